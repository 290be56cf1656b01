"""How a process frees memory. Python's collector would go over the same objects again and again."""

import ctypes
import gc
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_M_ARENA_MAX = -8  # from glibc's malloc.h


@contextmanager
def collector_paused() -> Iterator[None]:
    """Of two threads that overlap here, the first ends the pause for both."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def collect_seldom() -> None:
    """For a process of our own. Python's default has it spend a fifth of its start on collecting."""
    gc.set_threshold(50_000)


@cache
def tune_for_serving() -> None:
    """For a process that lives long and starts a thread for every page or search."""
    collect_seldom()
    if platform.libc_ver()[0] == "glibc":  # which gives each thread a heap that keeps what it once held
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
