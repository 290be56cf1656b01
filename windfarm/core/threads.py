"""Splitting one calculation over the machine's cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from itertools import pairwise
from typing import cast

from threadpoolctl import ThreadpoolController

from windfarm.core.errors import InputError

_POOL = ThreadPoolExecutor(max_workers=os.cpu_count(), thread_name_prefix="windfarm-wakes")


def thread_count() -> int:
    """`WINDFARM_THREADS`, or else the cores that this process may use."""
    if setting := os.environ.get("WINDFARM_THREADS") or os.environ.get("NUMBA_NUM_THREADS"):
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(f"WINDFARM_THREADS must be a whole number of at least 1, not {setting!r}.")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def single_threaded_blas() -> AbstractContextManager[object]:
    """After each small product, BLAS's own threads spin on every core, which ours need.

    It holds from this call on, or to the end of a `with`.
    """
    return cast(AbstractContextManager[object], _blas().limit(limits=1, user_api="blas"))


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def run_in_parts(work: Callable[[int, int], None], count: int, least_per_part: int) -> None:
    """Call `work(start, stop)` over `range(count)`, with one part on the calling thread."""
    parts = max(1, min(thread_count(), count // max(1, least_per_part)))
    own, *others = pairwise(count * part // parts for part in range(parts + 1))
    futures = [_POOL.submit(work, *span) for span in others]
    work(*own)
    for span, future in zip(others, futures, strict=True):
        if future.cancel():  # the pool is busy with someone else's farm
            work(*span)
        else:
            future.result()


def run_together(work: Callable[[], None], most_threads: int) -> None:
    """Call `work` here and on other threads. Each call takes whatever is still to do, until nothing is."""
    futures = [_POOL.submit(work) for _ in range(min(thread_count(), most_threads) - 1)]
    work()
    for future in futures:
        if not future.cancel():
            future.result()
