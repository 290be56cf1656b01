"""A WAsP map's lines of changing roughness, as a raster."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats.files import File
from windfarm.formats.rasters.contours import wasp_lines
from windfarm.formats.rasters.raster import Raster
from windfarm.wind.roughness_flow import REACH_M

_CELL_M, _STEP_M, _MOST_POINTS = 100.0, 50.0, 300_000


def read_roughness_lines(file: File) -> Raster:
    """A place has the roughness that the nearest line gives on its side."""
    every, crs = wasp_lines(file)
    lines = [line for line in every if line.roughnesses_m and np.ptp(line.places_m, axis=0).any()]
    if not lines:
        raise InputError("This WAsP map has no lines of roughness. Give it as ground heights.")
    shapes = np.array([shapely.LineString(line.places_m) for line in lines])
    west, south, east, north = shapely.total_bounds(shapes) + REACH_M * np.array([-1, -1, 1, 1])
    input_limits.check_limit(
        "metres across the map", max(east - west, north - south), 4 * input_limits.SITE_SPAN_M
    )
    step_m = max(_STEP_M, shapely.length(shapes).sum() / _MOST_POINTS)
    points_m, line_of = shapely.get_coordinates(shapely.segmentize(shapes, step_m), return_index=True)
    steps_m, is_edge = np.diff(points_m, axis=0), np.diff(line_of) == 0
    is_edge &= steps_m.any(axis=1)
    middles_m, left = (points_m[:-1] + steps_m / 2)[is_edge], steps_m[is_edge][:, ::-1] * (-1, 1)
    left /= np.hypot(*left.T)[:, None]
    sides_m = np.array([line.roughnesses_m for line in lines])[line_of[:-1][is_edge]].T.ravel()
    tree = KDTree(np.r_[middles_m + left, middles_m - left], compact_nodes=False, balanced_tree=False)

    def read(rows: slice, columns: slice) -> Floats:
        across, up = np.meshgrid(*(_CELL_M * np.arange(span.start, span.stop) for span in (columns, rows)))
        return np.asarray(sides_m[tree.query(np.stack([west + across, south + up], axis=-1))[1]])[np.newaxis]

    rows, columns = (int(span_m / _CELL_M) + 1 for span_m in (north - south, east - west))
    return Raster(file.name, crs, west, south, _CELL_M, _CELL_M, rows, columns, read, layer="roughness")
