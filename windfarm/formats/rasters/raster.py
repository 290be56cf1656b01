"""One file's grid, whatever its format, in its own coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Note
from windfarm.core.values import Floats, Ints

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048}
# What writers put in a hole without saying so.
_HOLE_CODES = (-999.0, -9999.0, -32767.0, -32768.0, -99999.0, 32767.0, 65535.0)
_ABSURD = 1e5
_ON_GRID = 0.15  # of a step


@dataclass(frozen=True)
class Raster:
    """`west` and `south` are the centre of the first cell, and rows run north.

    `read(rows, columns)` gives (band, row, column), with NaN for holes. `unit` is what the file says its
    heights are in, if it does. `layer` is what it calls these values, and `notes` are its reader's.
    `skim` gives a window's nearest values in a smaller shape, where the format can do that quickly.
    """

    name: str
    crs: str | None
    west: float
    south: float
    step_east: float
    step_north: float
    rows: int
    columns: int
    read: Callable[[slice, slice], Floats]
    unit: str | None = None
    layer: str = ""
    is_bytes: bool = False
    notes: tuple[Note, ...] = ()
    skim: Callable[[slice, slice, tuple[int, int]], Floats] | None = None

    def __post_init__(self) -> None:
        if min(self.rows, self.columns) < 2:
            raise InputError("A grid needs at least two rows and two columns.")
        numbers = (*self.bounds, self.step_east, self.step_north)
        if (
            not all(abs(number) < 1e9 for number in numbers)
            or not min(self.step_east, self.step_north) > 1e-9
        ):
            raise InputError("The grid's position or cell size is not a usable number.")

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        west, south = self.west - self.step_east / 2, self.south - self.step_north / 2
        return west, south, west + self.columns * self.step_east, south + self.rows * self.step_north

    @property
    def is_plainly_in_degrees(self) -> bool:
        west, south, east, north = self.bounds
        return -181 <= west < east <= 361 and -91 <= south < north <= 91 and self.step_east < 0.2


def with_holes(values: Floats, no_data: float | None = None) -> Floats:
    """The values as floats, with NaN for the file's own code for a hole and for the customary ones."""
    holes = np.isin(values, _HOLE_CODES) | ~(np.abs(values.astype(float)) < _ABSURD)
    return np.where(holes if no_data is None else holes | (values == no_data), np.nan, values).astype(float)


def raster_of(name: str, values: Floats, corner: tuple[float, float], steps: tuple[float, float]) -> Raster:
    """From values in memory, shaped (band, row, column)."""
    rows, columns = values.shape[1:]
    return Raster(name, None, *corner, *steps, rows, columns, lambda rows, columns: values[:, rows, columns])


def raster_of_points(name: str, x: Floats, y: Floats, values: Floats) -> Raster | None:
    """Points in any order, with `values` shaped (band, point). None if they do not lie on a grid."""
    across, up = _axis(x), _axis(y)
    if across is None or up is None:
        return None
    (west, step_east, columns), (south, step_north, rows) = across, up
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    if math.prod(shape) > 20 * len(x):
        return None
    input_limits.check_limit(
        "cells in the grid", math.prod(shape) * len(values), 4 * input_limits.TEXT_GRID_CELLS
    )
    gridded = np.full((len(values), *shape), np.nan)
    gridded[:, rows, columns] = values
    return raster_of(name, gridded, (west, south), (step_east, step_north))


def _axis(coordinates: Floats) -> tuple[float, float, Ints] | None:
    """The first coordinate, the step, and each point's index. Writers round, so steps are not exact."""
    distinct = np.unique(coordinates)
    if len(distinct) < 2:
        return None
    gaps = np.diff(distinct)
    typical = float(np.quantile(gaps, 0.75, method="lower"))
    steps = np.round(gaps / float(np.median(gaps[gaps > typical / 100]))).sum()
    step = float(distinct[-1] - distinct[0]) / max(steps, 1)
    places = (coordinates - distinct[0]) / step
    if np.abs(places - np.round(places)).max() > _ON_GRID:
        return None
    return float(distinct[0]), step, np.round(places).astype(np.int64)
