"""The ground's heights, and where it is steep."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core.field_rules import Accepts, Array, Text, default, note_of
from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value
from windfarm.site.grid import Bounds, Grid
from windfarm.site.shapes import polygons_of

LOWEST_M, HIGHEST_M = -12_000.0, 8_900.0


class Terrain(Value):
    """Heights above sea level for a site and a margin round it, with no holes."""

    name: Text
    grid: Grid
    heights_m: Array
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.TERRAIN)], ...], Iterable[str]] = default(())

    def _check(self) -> None:
        self._freeze("heights_m", ndim=2)
        self.grid.check_holds("The ground's height", self.heights_m, LOWEST_M, HIGHEST_M, "m")

    @cached_property
    def slopes(self) -> Floats:
        """Rise over run at each cell's centre, by central differences."""
        return np.hypot(*np.gradient(self.heights_m, self.grid.cell_m))


@memo(16)
def steep_area(terrain: Terrain, slope: float, bounds: Bounds) -> BaseGeometry:
    """The ground within some bounds that rises more than `slope`, as rise over run.

    It is made of the squares between cell centres. One counts if it, or any corner of it, is that steep.
    """
    grid, window = terrain.grid.window(bounds)
    steep = terrain.slopes[window] > slope
    north, east = (np.diff(terrain.heights_m[window], axis=axis) / grid.cell_m for axis in (0, 1))
    squares = np.hypot(north[:, 1:] + north[:, :-1], east[1:] + east[:-1]) / 2 > slope
    squares |= steep[1:, 1:] | steep[1:, :-1] | steep[:-1, 1:] | steep[:-1, :-1]
    if not squares.any():
        return shapely.MultiPolygon()
    from rasterio import features  # slow to import, and gentle sites never need it

    # One more square all round reaches the grid's outer edge, half a cell beyond the last centres.
    squares = np.pad(squares, 1, "edge")
    found = features.shapes(squares.astype(np.uint8), squares, connectivity=4)
    parts = shapely.make_valid([shapely.geometry.shape(shape) for shape, _ in found])
    corner_m = np.array([grid.west_m, grid.south_m]) - grid.cell_m
    return shapely.transform(
        polygons_of(shapely.union_all(parts)), lambda cells: corner_m + grid.cell_m * cells
    )
