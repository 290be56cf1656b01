"""Opening a NetCDF file that is in memory."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats.files import File

_MAGIC = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_one_at_a_time = threading.Lock()  # the C library is not safe for threads


def is_netcdf(file: File) -> bool:
    return file.data.startswith(_MAGIC)


@contextmanager
def opened(file: File) -> Iterator[Any]:
    with _one_at_a_time, warnings.catch_warnings(action="ignore"):
        import netCDF4

        try:
            # The name is only a label, and must never be the user's: the library would open an address.
            with netCDF4.Dataset("upload", memory=file.data) as dataset:
                yield dataset
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
            raise InputError("This NetCDF or HDF file is damaged, or is not one that we can read.") from None


def numbers(variable: Any, index: Any = ...) -> Floats:
    """Unpacked, with NaN for what is missing."""
    if index is ...:
        input_limits.check_limit("cells", variable.size, input_limits.CELLS)
    return np.ma.filled(np.ma.asarray(variable[index], dtype=float), np.nan)


def is_numeric(variable: Any) -> bool:
    return getattr(variable.dtype, "kind", "") in ("i", "u", "f")


def as_windio(file: File) -> dict[str, Any]:
    """As windIO writes the same in YAML: coordinates as lists, and other variables with their dimensions."""
    with opened(file) as dataset:
        input_limits.check_limit(
            "cells", sum(each.size for each in dataset.variables.values()), input_limits.CELLS
        )
        return {
            name: numbers(each)
            if name in dataset.dimensions
            else {"data": numbers(each), "dims": each.dimensions}
            for name, each in dataset.variables.items()
            if is_numeric(each)
        }
