"""Drawing one visitor's page at a time.

Python runs one thread at once anyway. Pages that take turns within a run wait for each other at every message
that they send, so all end late. In a queue, most end at once.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_TURN_S, _REST_S = 0.15, 0.05
_MANY_TURNS, _WITHIN_S = 20, 10.0


class PageQueue:
    """A turn that runs long, such as a report's, goes on beside the next."""

    def __init__(self) -> None:
        self._waiting: deque[threading.Condition] = deque()
        self._lock, self._since = threading.Lock(), -math.inf
        self._holder: object = None
        self._recent: deque[float] = deque(maxlen=_MANY_TURNS)

    @contextmanager
    def take(self) -> Iterator[None]:
        with self._lock:
            self._waiting.append(ticket := threading.Condition(self._lock))
            while self._waiting[0] is not ticket or self._left_s > 0:
                ticket.wait(self._left_s if self._waiting[0] is ticket else None)
            self._holder, self._since = self._waiting.popleft(), time.monotonic()
            self._recent.append(self._since)
            self._wake_next()
        try:
            yield
        finally:
            with self._lock:
                if self._holder is ticket:
                    self._since = -math.inf
                    self._wake_next()

    def _wake_next(self) -> None:
        """Only that one, or a long queue would spend its time on waking."""
        if self._waiting:
            self._waiting[0].notify()

    def give_way(self) -> None:
        """For work in the background: rest a moment if a page is waiting for its turn."""
        if self._waiting:
            time.sleep(_REST_S)

    @property
    def is_busy(self) -> bool:
        """Whether pages are being asked for faster than a few visitors would."""
        with self._lock:
            return len(self._recent) == _MANY_TURNS and time.monotonic() - self._recent[0] < _WITHIN_S

    @property
    def _left_s(self) -> float:
        return self._since + _LONGEST_TURN_S - time.monotonic()


PAGE_QUEUE = PageQueue()
