"""Sending a search's independent tasks to a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from windfarm.core.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str | None) -> Iterator[tuple[Executor | None, int | None]]:
    """An executor and how many tasks it runs at once; with no address, None for both, which means this
    machine.
    """
    if not address:
        yield None, None
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install windfarm with its `cluster` extra.") from None
    from windfarm.search.optimizer import compile_search

    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        # As a task, so that a worker that dies while it compiles is no error.
        client.gather(
            [
                client.submit(compile_search, workers=[name], allow_other_workers=True, pure=False)
                for name in client.nthreads()
            ]
        )
        yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))
