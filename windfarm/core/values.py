"""Immutable values that compare and hash by content, so that they can key caches."""

import dataclasses
import hashlib
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from windfarm.core.errors import InputError

# numpy's own annotations lose track of the element type in ordinary arithmetic, so these names say it.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]

HOURS_PER_YEAR = 8760.0


@dataclasses.dataclass(frozen=True, eq=False)
class Value:
    """Base of every part of a project. Subclasses are `dataclass(frozen=True, eq=False)`."""

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def _digest(self) -> str:
        return digest(type(self).__name__, *(getattr(self, f.name) for f in dataclasses.fields(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and (self is other or self._digest == other._digest)

    def __hash__(self) -> int:
        return hash(self._digest)

    def _set(self, name: str, value: object) -> None:
        """Normalise a field during `__post_init__`."""
        object.__setattr__(self, name, value)

    def _freeze(self, name: str, dtype: DTypeLike = np.float64, ndim: int = 1) -> None:
        """Turn a field into a private, read-only array."""
        try:
            array = np.array(getattr(self, name), dtype=dtype, order="C")
        except (TypeError, ValueError):
            raise InputError(f"{name} must hold numbers only.") from None
        if array.ndim != ndim:
            raise InputError(f"{name} must be {'a list' if ndim == 1 else 'a table'} of numbers.")
        array.flags.writeable = False
        self._set(name, array)


def digest(*parts: object) -> str:
    """A fingerprint of every byte of values, arrays, numbers, text and tuples of these."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(f"{part.dtype}{part.shape}".encode())
            hasher.update(part.tobytes())
        elif isinstance(part, Value):
            hasher.update(part._digest.encode())
        elif isinstance(part, tuple | list):
            hasher.update(digest(*part).encode())
        else:
            hasher.update(ascii(float(part) if isinstance(part, Real) else part).encode())
        hasher.update(b"\0")
    return hasher.hexdigest()[:32]
