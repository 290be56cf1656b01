"""Holding back Python's collector of cycles, which would go over the same objects again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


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
