"""Values on square cells in a site's coordinates."""

import math

import numpy as np
from numpy.typing import ArrayLike

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.values import Flags, Floats, Value
from windfarm.site.shapes import check_point

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""
_FINEST_M = 20.0


class Grid(Value):
    """`west_m` and `south_m` are the centre of the first cell. Rows run north, and columns east."""

    west_m: float
    south_m: float
    cell_m: float
    rows: int
    columns: int

    def _check(self) -> None:
        check_point("A grid's corner", self.west_m, self.south_m)
        check_range("A grid's cell", self.cell_m, 0.1, 100_000, "m")
        if min(self.rows, self.columns) < 2:
            raise InputError("A grid needs at least two rows and two columns.")
        input_limits.check_limit("cells in a grid", self.rows * self.columns, input_limits.KEPT_GRID_CELLS)

    @property
    def x_m(self) -> Floats:
        return self.west_m + self.cell_m * np.arange(self.columns)

    @property
    def y_m(self) -> Floats:
        return self.south_m + self.cell_m * np.arange(self.rows)

    @property
    def nodes_m(self) -> tuple[Floats, Floats]:
        """East and north of every cell's centre, row by row."""
        east_m, north_m = np.meshgrid(self.x_m, self.y_m)
        return east_m.ravel(), north_m.ravel()

    @property
    def bounds(self) -> Bounds:
        """To the outer edges of the outer cells."""
        west, south = self.west_m - self.cell_m / 2, self.south_m - self.cell_m / 2
        return west, south, west + self.columns * self.cell_m, south + self.rows * self.cell_m

    def covers(self, x_m: ArrayLike, y_m: ArrayLike) -> Flags:
        (west, south, east, north), x, y = self.bounds, np.asarray(x_m), np.asarray(y_m)
        return (x >= west) & (x <= east) & (y >= south) & (y <= north)

    def sample(self, values: Floats, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
        """Bilinear in `values[..., row, column]`. Beyond the edge, the edge's values hold."""
        rows = (np.asarray(y_m) - self.south_m) / self.cell_m
        return bilinear(values, rows, (np.asarray(x_m) - self.west_m) / self.cell_m)

    def window(self, bounds: Bounds) -> tuple["Grid", tuple[slice, slice]]:
        """The part that holds some bounds, or that is nearest to them, and its rows and columns."""
        rows = _span(bounds[1] - self.south_m, bounds[3] - self.south_m, self.cell_m, self.rows)
        columns = _span(bounds[0] - self.west_m, bounds[2] - self.west_m, self.cell_m, self.columns)
        corner_m = self.west_m + columns.start * self.cell_m, self.south_m + rows.start * self.cell_m
        part = Grid(*corner_m, self.cell_m, rows.stop - rows.start, columns.stop - columns.start)
        return part, (rows, columns)

    def check_holds(self, label: str, values: Floats, low: float, high: float, unit: str = "") -> None:
        if values.shape[-2:] != (self.rows, self.columns) or not values.size:
            raise InputError(f"{label} needs one value for each cell of its grid.")
        for extreme in (np.min, np.max):
            check_range(label, float(extreme(values)), low, high, unit)


def _span(low_m: float, high_m: float, cell_m: float, count: int) -> slice:
    start = int(np.clip(np.floor(low_m / cell_m), 0, count - 2))
    return slice(start, int(np.clip(np.ceil(high_m / cell_m) + 1, start + 2, count)))


def bilinear(values: Floats, rows: Floats, columns: Floats) -> Floats:
    """`values[..., row, column]` at fractional rows and columns, held level beyond the edges."""
    top, right = values.shape[-2] - 1, values.shape[-1] - 1
    rows, columns = np.clip(rows, 0, top), np.clip(columns, 0, right)
    row, column = rows.astype(np.int64), columns.astype(np.int64)
    flat, corner = values.reshape(*values.shape[:-2], -1), row * (right + 1) + column
    above, beside, up, across = (row < top) * (right + 1), column < right, rows - row, columns - column
    lower, upper = (
        flat.take(start, axis=-1) * (1 - across) + flat.take(start + beside, axis=-1) * across
        for start in (corner, corner + above)
    )
    return lower + (upper - lower) * up


def widened(bounds: Bounds, margin_m: float) -> Bounds:
    west, south, east, north = bounds
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def aligned_grid(source: Grid, bounds: Bounds, most_nodes: float) -> Grid:
    """Whole parts or multiples of the source's cells, so that its ridges and kinks stay on the nodes."""
    part, _ = source.window(bounds)
    west, south, east, north = np.clip(
        bounds, (part.x_m[0], part.y_m[0]) * 2, (part.x_m[-1], part.y_m[-1]) * 2
    )
    wanted_m = max(
        math.sqrt((east - west) * (north - south) / most_nodes),
        max(east - west, north - south) / 2000,
        _FINEST_M,
    )
    ratio = part.cell_m / wanted_m
    cell_m = part.cell_m / math.floor(ratio) if ratio >= 1 else part.cell_m * math.ceil(1 / ratio - 1e-6)
    west, south = (
        start + (edge - start) // cell_m * cell_m
        for start, edge in ((part.west_m, west), (part.south_m, south))
    )
    rows, columns = (max(2, math.ceil(span_m / cell_m) + 1) for span_m in (north - south, east - west))
    return Grid(west, south, cell_m, rows, columns)
