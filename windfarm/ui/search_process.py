"""Searching in another process while the server is busy.

Much of a search is Python, and a process runs only one thread of that at once, so it would slow every page.
On a quiet server it stays in the process, which starts it seconds sooner and shares its caches.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from operator import call
from typing import IO, Any, TypeVar, cast

from windfarm.core.errors import InputError
from windfarm.core.garbage import tune_for_serving
from windfarm.core.processes import give_way, start_python
from windfarm.search.run import Progress
from windfarm.ui.page_queue import PAGE_QUEUE

T = TypeVar("T")
_PROGRESS, _RESULT, _REFUSAL, _FAILURE = range(4)
_STOP = None
_REPORT_EVERY_S = 0.3
# An idle process ends by itself, and gets no more work for a while before that.
_USABLE_FOR_S, _LIVES_FOR_S = 240.0, 300.0
_idle: queue.LifoQueue[tuple[float, subprocess.Popen[bytes]]] = queue.LifoQueue()


def where_there_is_room(search: Callable[..., T], *arguments: Any, **options: Any) -> T:
    """`search` takes `stop` and `on_progress`, which are among the options."""
    return (in_another_process if PAGE_QUEUE.is_busy else call)(search, *arguments, **options)


def in_another_process(
    search: Callable[..., T],
    *arguments: Any,
    stop: threading.Event,
    on_progress: Callable[[Progress], None],
    **options: Any,
) -> T:
    process, project, is_told = _free_process(), None, False
    assert process.stdin and process.stdout
    try:
        _send(process.stdin, (search, arguments, options))
        while (message := pickle.load(process.stdout))[0] == _PROGRESS:
            if progress := message[1]:
                project = progress.project or project
                on_progress(replace(progress, project=project))
            if stop.is_set() and not is_told:
                _send(process.stdin, _STOP)
                is_told = True
    except BaseException:
        _end(process)
        raise
    _idle.put((time.monotonic(), process))
    kind, value = message
    if kind == _RESULT:
        return cast(T, value)
    raise InputError(value) if kind == _REFUSAL else RuntimeError(f"In the search's own process:\n{value}")


def _free_process() -> subprocess.Popen[bytes]:
    while True:
        try:
            since, process = _idle.get_nowait()
        except queue.Empty:
            return start_python(serve)
        if process.poll() is None and time.monotonic() - since < _USABLE_FOR_S:
            return process
        _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:
        process.kill()


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def serve() -> None:
    """The other process's life: one search after another, until it is idle or the server has gone."""
    give_way()
    tune_for_serving()
    replies, requests = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Any]()
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    with suppress(queue.Empty, BrokenPipeError), ThreadPoolExecutor(1) as pool:
        while True:
            _answer(pool, replies, *requests.get(timeout=_LIVES_FOR_S))
    os._exit(0)


def _listen(requests: queue.SimpleQueue[Any]) -> None:
    stop = threading.Event()
    try:
        while True:
            if (request := pickle.load(sys.stdin.buffer)) is _STOP:
                stop.set()
            else:
                requests.put((*request, stop := threading.Event()))
    finally:
        os._exit(0)


def _answer(
    pool: Executor,
    replies: IO[bytes],
    search: Callable[..., Any],
    arguments: Any,
    options: Any,
    stop: threading.Event,
) -> None:
    latest, sent = deque[Progress](maxlen=1), None
    future = pool.submit(search, *arguments, **options, stop=stop, on_progress=latest.append)
    while wait([future], _REPORT_EVERY_S).not_done:
        progress = latest.pop() if latest else None
        if progress and progress.project is sent:  # it holds all of the wind's records
            progress = replace(progress, project=None)
        elif progress and progress.project:
            sent = progress.project
        _send(replies, (_PROGRESS, progress))
    try:
        _send(replies, (_RESULT, future.result()))
    except InputError as error:
        _send(replies, (_REFUSAL, str(error)))
    except Exception:
        _send(replies, (_FAILURE, traceback.format_exc()))
