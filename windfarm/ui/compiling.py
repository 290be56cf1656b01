"""Compiling kernels in a second process, which fills the cache on disk while pages stay quick.

The server compiles only the wake model of its first page. This module imports little, so that the second
process is under way while the server still loads the rest.
"""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache

from windfarm.core.garbage import collect_seldom
from windfarm.core.jit import cache_folder
from windfarm.core.processes import give_way, start_python

_COMPLETE = "complete"
_USUAL_S, _LONGEST_PAUSE_S = 15.0, 30.0
_ready, _first_page = threading.Event(), threading.Event()


@cache
def start() -> float:
    """Begin, once. Returns when that was."""
    threading.Thread(target=_compile, daemon=True, name="windfarm-compile").start()
    return time.monotonic()


def fill_cache() -> None:
    """The second process's work, in the order of need.

    The end of its input says that the first page is drawn, and a line of its output that the search is ready.
    """
    collect_seldom()
    from windfarm.project.compilation import compile_evaluation, compile_models

    compile_evaluation()
    sys.stdin.read()
    give_way()
    from windfarm.search.compilation import compile_search

    compile_search()
    with suppress(OSError):  # the server may have gone
        os.write(sys.stdout.fileno(), b"\n")
    compile_models()
    (cache_folder() / _COMPLETE).touch()


def _compile() -> None:
    process = _second_process()
    try:
        _first_page.wait(_LONGEST_PAUSE_S)
        if process and process.stdin and process.stdout:
            process.stdin.close()
            process.stdout.readline()
        _first_page.wait()
        from windfarm.search.compilation import compile_search

        compile_search()
    finally:
        _ready.set()
        if process:
            process.wait()


def _second_process() -> subprocess.Popen[bytes] | None:
    """None if it has nothing to do, or nowhere to leave its work."""
    folder = cache_folder()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK) and not (folder / _COMPLETE).exists():
            return start_python(fill_cache)
    return None


def load_search() -> None:
    """Let the server take up the search's kernels, which would have held up its first page."""
    start()
    _first_page.set()


def is_search_ready() -> bool:
    load_search()
    return _ready.is_set()


def wait() -> None:
    load_search()
    _ready.wait()


def share_done() -> float:
    """A guess, since numba tells nothing. It slows down and never reaches the end."""
    elapsed_s = time.monotonic() - start()
    return elapsed_s / (elapsed_s + _USUAL_S / 3)
