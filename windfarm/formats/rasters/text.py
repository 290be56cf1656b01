"""ESRI `.asc`, Surfer `.grd` and `.xyz` grids.

These are read here, since GDAL takes a cell that is not a number for zero, and knows one encoding only.
"""

import re
import warnings
from dataclasses import replace

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.areas import is_on
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.core.words import counted
from windfarm.formats.files import File
from windfarm.formats.maps.points import column_named
from windfarm.formats.rasters.raster import Raster, raster_of, raster_of_points, with_holes
from windfarm.formats.tables.reader import read_tables

_ESRI_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)[ \t;]+(\S+?);*[ \t]*\n", re.I
)


def is_esri(text: str) -> bool:
    return bool(_ESRI_LINE.match(text))


def is_surfer(text: str) -> bool:
    return text.lstrip().startswith("DSAA")


def read_esri(name: str, text: str) -> Raster:
    header, at = {}, 0
    while match := _ESRI_LINE.match(text, at):
        header[match[1].lower()], at = float(_numbers(match[2])[0]), match.end()
    try:
        steps = (header["cellsize"],) * 2 if "cellsize" in header else (header["dx"], header["dy"])
        west, south = (
            header[f"{axis}llcenter"] if f"{axis}llcenter" in header else header[f"{axis}llcorner"] + step / 2
            for axis, step in zip("xy", steps, strict=True)
        )
        values = _cells(text[at:], header["nrows"], header["ncols"])
    except KeyError as missing:
        raise InputError(f"The grid's header has no {missing.args[0]}.") from None
    return raster_of(
        name, with_holes(values[:, ::-1], header.get("nodata_value")), (west, south), (steps[0], steps[1])
    )


def read_surfer(name: str, text: str) -> Raster:
    *header, body = text.split(maxsplit=9)[1:] or [""]
    if len(header) < 8:
        raise InputError("The Surfer grid is cut short.")
    columns, rows, west, east, south, north = _numbers(" ".join(header))[:6].tolist()
    values = with_holes(_cells(body, rows, columns))
    return raster_of(
        name, values, (west, south), ((east - west) / (columns - 1), (north - south) / (rows - 1))
    )


def _cells(text: str, rows: float, columns: float) -> Floats:
    if not (rows >= 2 and columns >= 2):
        raise InputError("A grid needs at least two rows and two columns.")
    input_limits.check_limit("cells in the grid", rows * columns, input_limits.TEXT_GRID_CELLS)
    values = _numbers(text)
    if len(values) != int(rows) * int(columns):
        raise InputError(
            f"The header promises {rows:,.0f} rows of {columns:,.0f} cells, "
            f"but there are {len(values):,} cells in "
            "all. The file is damaged or cut short."
        )
    return values.reshape(1, int(rows), int(columns))


def _numbers(text: str) -> Floats:
    """A comma is the decimal mark if space separates the cells, and otherwise it does."""
    head = text[:5000].strip()
    decimal = "." not in head and not re.search(r",\d+,|,\s", head)
    text = text.replace(",", "." if decimal else " ").replace(";", " ")
    try:
        with warnings.catch_warnings(action="error", category=DeprecationWarning):  # older numpy only warns
            return np.fromstring(text, sep=" ") if head else np.empty(0)
    except (ValueError, DeprecationWarning):
        odd = re.search(
            r"(?<!\S)(?!(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan)(?!\S))\S{1,30}", text, re.I
        )
        raise InputError(
            f"The grid holds {repr(odd[0]) if odd else 'text'}, which is not a number."
        ) from None


def read_xyz(file: File) -> Raster:
    """Rows of east, north and height, on a grid or scattered."""
    table = read_tables(file)[0]
    numeric = [column for column in range(len(table.names)) if table.is_numeric(column)]
    patterns = r"^x|east|^lon", r"^y|north|^lat", r"^z|height|elev|alti|hohe"
    named = [column_named(table, pattern) for pattern in patterns] if table.has_header else []
    columns = [column for column in named if column is not None]
    if len(set(columns)) < 3:
        if len(numeric) != 3:
            raise InputError(f"Ground heights need three columns: east, north and height. {table.listing}")
        columns = numeric
    x, y, heights = (table.numbers(column) for column in columns)
    placed = np.isfinite(x) & np.isfinite(y)
    x, y, heights = x[placed], y[placed], with_holes(heights[placed])
    if (unread := table.overlong_rows + int((~placed).sum())) > 0.01 * len(placed):
        raise InputError(f"The east or north of {counted(unread, 'row')} cannot be read as a number.")
    if len(x) < 4:
        raise InputError("Ground heights need at least four rows, each with an east, a north and a height.")
    raster = raster_of_points(file.name, x, y, heights[np.newaxis]) or _triangulated(file.name, x, y, heights)
    in_feet = re.search(r"(?<![a-z])(ft|feet|foot)(?![a-z])", table.label(columns[2]), re.I)
    return replace(raster, unit="ft" if in_feet else None, layer=table.label(columns[2]) * table.has_header)


def _triangulated(name: str, x: Floats, y: Floats, heights: Floats) -> Raster:
    input_limits.check_limit("scattered points", len(x), input_limits.SCATTERED_POINTS)
    known, west, south = np.isfinite(heights), float(x.min()), float(y.min())
    step = max(float(np.sqrt(np.ptp(x) * np.ptp(y) / len(x))), float(max(np.ptp(x), np.ptp(y))) / 2000, 1e-9)
    across, up = (np.linspace(0, np.ptp(axis), max(2, round(np.ptp(axis) / step) + 1)) for axis in (x, y))
    values = surface_through(np.column_stack([x - west, y - south])[known], heights[known], across, up)
    return raster_of(name, values[np.newaxis], (west, south), (across[1], up[1]))


def surface_through(points: Floats, heights: Floats, across: Floats, up: Floats) -> Floats:
    """Flat triangles between the points, at the nodes of a grid. Beyond them it is NaN."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    try:
        surface, (east, north) = LinearNDInterpolator(points, heights), np.meshgrid(across, up)
    except (QhullError, ValueError):
        raise InputError("The points lie on one line, so they describe no ground.") from None
    # For a node outside, SciPy may try every triangle.
    inside = is_on(shapely.convex_hull(shapely.linestrings(points)), east, north)
    found = np.full(east.shape, np.nan)
    found[inside] = surface(east[inside], north[inside])
    return found
