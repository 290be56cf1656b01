"""Sending a search's independent tasks to a Dask cluster."""

import io
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, cast

import numpy as np

from windfarm.core.errors import InputError

_CONNECT_SECONDS = 10
_LARGE_BYTES = 16_384


class _SendingOnce(Executor):
    """Each large array becomes a task of its own, which workers keep, and fetch again if one of them dies."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._sent: dict[int, tuple[np.ndarray, Any]] = {}

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        stream, needed = io.BytesIO(), []

        def stand_in(value: object) -> int | None:
            if not isinstance(value, np.ndarray) or value.nbytes < _LARGE_BYTES:
                return None
            if id(value) not in self._sent:  # the array is kept too, so that its id stays its own
                self._sent[id(value)] = (
                    value,
                    self._client.submit(pickle.loads, pickle.dumps(value), pure=False),
                )
            needed.append(self._sent[id(value)][1])
            return len(needed) - 1

        pickler = type("Pickler", (pickle.Pickler,), {"persistent_id": staticmethod(stand_in)})(stream)
        pickler.dump((task, arguments))
        return cast(Future[Any], self._executor.submit(_run, stream.getvalue(), *needed))


def _run(payload: bytes, *arrays: np.ndarray) -> Any:
    unpickler = type("Unpickler", (pickle.Unpickler,), {"persistent_load": staticmethod(arrays.__getitem__)})
    task, arguments = unpickler(io.BytesIO(payload)).load()
    return task(*arguments)


@contextmanager
def cluster(address: str | None) -> Iterator[tuple[Executor | None, int | None]]:
    """An executor, and how many tasks it runs at once. With no address both are None, for this machine."""
    if not address:
        yield None, None
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install windfarm with its `cluster` extra.") from None
    from windfarm.search.compilation import compile_search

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
        yield _SendingOnce(client), max(1, sum(client.nthreads().values()))
