"""Ground between contour lines: a WAsP `.map`, or a GIS file of lines with heights."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind
from windfarm.core.values import Floats
from windfarm.formats.files import File, decode
from windfarm.formats.maps import gis
from windfarm.formats.maps.features import Feature, numbers_of
from windfarm.formats.maps.points import Axes
from windfarm.formats.rasters.raster import Raster
from windfarm.formats.rasters.text import surface_through
from windfarm.formats.tables import names
from windfarm.formats.tables.vocabulary import term

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_WASP_HEAD = re.compile(
    rf"[^\n]*\n(?:[ \t]*(?:{_NUMBER}[ \t]+){{3}}{_NUMBER}[ \t]*\n){{2}}[ \t]*{_NUMBER}[ \t]+{_NUMBER}[ \t]*\n"
)
_CELLS_ACROSS, _MOST_POINTS, _MARGIN = 1200, 150_000, 0.15
_NOTE = Kind.TERRAIN.minor(
    "The ground is taken to slope evenly between the contours, and to be level above the highest."
)


def is_wasp_map(file: File) -> bool:
    try:
        return bool(_WASP_HEAD.match(decode(file.data[:4000])))
    except InputError:
        return False


class MapLine(NamedTuple):
    """`roughnesses_m` are on its left and its right."""

    places_m: Floats
    height_m: float | None
    roughnesses_m: tuple[float, float] | None


def wasp_lines(file: File) -> tuple[list[MapLine], str | None]:
    """With their coordinate system.

    A line's header has two roughnesses, a height or both, and then its length.
    """
    title, *rest = decode(file.data).split("\n")
    input_limits.check_limit("vertices", len(rest), input_limits.MAP_VERTICES)
    rows, lines = (words for row in rest if (words := row.split())), []
    try:
        # Two places, each in the file's own coordinates and in metres.
        (own, metric), (other_own, other_metric) = (np.array(next(rows), float).view(complex) for _ in "12")
        scale, offset = map(float, next(rows))
        for header in rows:
            numbers: list[str] = []
            while len(numbers) < 2 * float(header[-1]):
                numbers += next(rows)
            if len(header) in (2, 3, 4) and numbers:
                with np.errstate(all="ignore"):
                    places = metric + (np.array(numbers, float).view(complex) - own) * (
                        other_metric - metric
                    ) / (other_own - own)
                height_m = None if len(header) == 3 else scale * (float(header[-2]) + offset)
                sides_m = None if len(header) == 2 else (float(header[0]), float(header[1]))
                lines.append(MapLine(np.column_stack([places.real, places.imag]), height_m, sides_m))
    except (ValueError, StopIteration):
        raise InputError("The WAsP map is damaged or cut short.") from None
    if not all((np.abs(line.places_m) < input_limits.COORDINATE_M).all() for line in lines):
        raise InputError("A coordinate is missing or absurdly large.")
    return lines, title.partition("|")[0].strip() if title.startswith("+proj") else None


def read_wasp_map(file: File) -> Raster:
    every, crs = wasp_lines(file)
    if not (lines := [line for line in every if line.height_m is not None]):
        raise InputError("This WAsP map has lines of roughness only. Give it as land cover.")
    shapes = [shapely.LineString(at) if len(at) > 1 else shapely.Point(at[0]) for at, _, _ in lines]
    return _between(file.name, np.array(shapes), np.array([line.height_m for line in lines]), crs)


def _height_key(features: list[Feature]) -> str | None:
    keys = dict.fromkeys(key for feature in features[:200] for key in feature.properties)
    named = (key for key in keys if names.has(term("contour"), names.words(key)))
    return next((key for key in named if len({each.properties.get(key) for each in features}) > 2), None)


def are_contours(features: list[Feature]) -> bool:
    lines = shapely.get_dimensions([feature.geometry for feature in features]) == 1
    return bool(lines.mean() > 0.8 and _height_key(features))


def read_contours(members: list[File]) -> Raster:
    features, crs = gis.read_features(members, Axes())
    if not (key := _height_key(features)):
        raise InputError(
            "No heights were found with these shapes. Contours need a field such as 'elevation'."
        )
    heights = numbers_of(features, f"^{re.escape(names.words(key))}$", [], "")
    shapes = np.array([feature.geometry for feature in features])
    shapes = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    raster = _between(members[0].name, shapes, heights, crs)
    # `numbers_of` has turned a field in feet into metres.
    return replace(raster, unit="m" if names.has("ft|feet|m", names.words(key)) else None)


def _between(name: str, shapes: np.ndarray, heights: Floats, crs: str | None) -> Raster:
    shapes, heights = shapes[np.isfinite(heights)], heights[np.isfinite(heights)]
    west, south, east, north = shapely.total_bounds(shapes) if len(shapes) else np.zeros(4)
    if not min(east - west, north - south) > 0:
        raise InputError("The contours enclose no ground.")
    step = max(east - west, north - south) / _CELLS_ACROSS
    # Points far apart along a line would join across the lines beside it.
    spacing = max(2 * step, float(np.nansum(shapely.length(shapes))) / input_limits.MAP_VERTICES)
    points, line_of = shapely.get_coordinates(shapely.segmentize(shapes, spacing), return_index=True)
    # Three points in a row make a triangle with no area, and SciPy then searches all for every node.
    points += np.random.default_rng(0).uniform(-0.02, 0.02, points.shape) * step - (west, south)

    def read(rows: slice, columns: slice) -> Floats:
        across, up = (step * np.arange(span.start, span.stop) for span in (columns, rows))
        low, high = np.array([across[0], up[0]]), np.array([across[-1], up[-1]])
        margin = _MARGIN * _CELLS_ACROSS * step
        near = np.flatnonzero(((points >= low - margin) & (points <= high + margin)).all(axis=1))
        near = near if len(near) > _MOST_POINTS / 3 else np.arange(len(points))
        near = near[:: 1 + len(near) // _MOST_POINTS]
        return surface_through(points[near], heights[line_of[near]], across, up)[np.newaxis]

    rows, columns = (int(span / step) + 1 for span in (north - south, east - west))
    return Raster(name, crs, west, south, step, step, rows, columns, read, notes=(_NOTE,))
