"""Searches in the background: a bounded pool that all visitors share, with a queue."""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.processes import give_way
from windfarm.project.project import Project
from windfarm.search.run import WORKER_NAME, Progress
from windfarm.ui import compiling
from windfarm.ui.page_queue import PAGE_QUEUE

# Browsers slow a hidden tab's timers to one a minute, and that must not look like leaving.
ABANDONED_AFTER_S = 150.0
FORGOTTEN_AFTER_S = 3600.0
_JOB_NAME = "windfarm-job"
_LEAST_WORK_S = 0.005


class _Stop(threading.Event):
    """A search's workers look at this every few milliseconds, which is their chance to let pages go first."""

    _own = threading.local()

    def is_set(self) -> bool:
        is_searching = threading.current_thread().name.startswith((WORKER_NAME, _JOB_NAME))
        if is_searching and time.monotonic() > getattr(self._own, "works_until", 0.0):
            PAGE_QUEUE.give_way()
            self._own.works_until = time.monotonic() + _LEAST_WORK_S
        return super().is_set()


@dataclass(eq=False)
class Job:
    """`work` gets the arguments that let `optimize` report and stop.

    `project` is the one that it was asked of.
    """

    label: str
    project: Project
    work: Callable[..., Any]
    brief: bool = False
    stop: threading.Event = field(default_factory=_Stop)
    state: str = "queued"  # then "preparing", "running" and "done"
    progress: Progress | None = None
    result: Any = None
    error: str = ""
    collected: bool = False
    seen_at: float = field(default_factory=time.monotonic)

    @property
    def done(self) -> bool:
        return self.state == "done"


class Board:
    """Brief jobs that a page starts by itself have a lane of their own, so no long search holds them up."""

    def __init__(self, slots: int) -> None:
        self._slots = {False: slots, True: 1}
        self._jobs: dict[tuple[str, str], Job] = {}
        self._queue: list[Job] = []
        self._running: list[Job] = []
        self._lock = threading.RLock()

    def submit(self, owner: str, kind: str, job: Job) -> None:
        """An owner has one job of each kind; a new one ends the old."""
        with self._lock:
            self.tidy()
            input_limits.check_limit(
                "searches waiting on this server", len(self._queue) + 1, input_limits.QUEUED_SEARCHES
            )
            self.forget(owner, kind)
            self._jobs[owner, kind] = job
            self._queue.append(job)
            self._start_next()

    def of(self, owner: str) -> dict[str, Job]:
        """An owner's jobs by kind. Asking shows that someone is still there."""
        with self._lock:
            jobs = {kind: job for (whose, kind), job in self._jobs.items() if whose == owner}
            for job in jobs.values():
                job.seen_at = time.monotonic()
            self.tidy()
            return jobs

    def place_in_queue(self, job: Job) -> int:
        """1 for the next to start; 0 if it is not waiting."""
        with self._lock:
            lane = [waiting for waiting in self._queue if waiting.brief == job.brief]
            return lane.index(job) + 1 if job in lane else 0

    def end(self, job: Job) -> None:
        with self._lock:
            job.stop.set()
            if job in self._queue:
                self._queue.remove(job)
                job.state = "done"

    def forget(self, owner: str, kind: str) -> None:
        with self._lock:
            if job := self._jobs.pop((owner, kind), None):
                self.end(job)

    def tidy(self) -> None:
        """End the jobs that nobody watches. What they found waits a while for its owner."""
        with self._lock:
            for key, job in list(self._jobs.items()):
                unseen_s = time.monotonic() - job.seen_at
                if unseen_s > FORGOTTEN_AFTER_S:
                    self.forget(*key)
                elif unseen_s > ABANDONED_AFTER_S and not job.done:
                    self.end(job)

    def _start_next(self) -> None:
        for job in list(self._queue):
            if sum(running.brief == job.brief for running in self._running) < self._slots[job.brief]:
                self._queue.remove(job)
                self._running.append(job)
                job.state = "preparing"
                threading.Thread(target=self._run, args=(job,), daemon=True, name=_JOB_NAME).start()

    def _run(self, job: Job) -> None:
        def note(progress: Progress) -> None:
            if job.brief and job.stop.is_set():  # nobody wants its result, and summing it up takes seconds
                raise CancelledError
            job.progress = progress
            self.tidy()

        give_way()
        try:
            compiling.wait()
            job.state = "running"
            job.result = job.work(stop=job.stop, on_progress=note)
        except InputError as error:
            job.error = str(error)
        except Exception:
            if not job.stop.is_set():  # stopped work may lack the parts that its summary needs
                logging.getLogger("windfarm").exception("A search failed")
                job.error = (
                    "The search failed unexpectedly, and your project is unchanged. "
                    "The server's log has the details."
                )
        finally:
            with self._lock:
                job.state = "done"
                self._running.remove(job)
                self._start_next()


def _slots() -> int:
    setting = os.environ.get("WINDFARM_SEARCHES", "")
    return int(setting) if setting.isdecimal() and int(setting) else 2


BOARD = Board(_slots())
