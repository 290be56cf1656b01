"""Tables of positions, in metres or degrees: layouts, boundary corners, dwellings."""

import math
import re
from dataclasses import dataclass

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Flags, Floats, Ints
from windfarm.core.words import counted
from windfarm.formats.tables import cells, names
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.tables.vocabulary import term
from windfarm.site import coordinates

_AXES = {axis: term(axis) for axis in ("x", "y", "longitude", "latitude")}
_LENGTHS_M = {"m": 1.0, "ft": names.FOOT_M, "km": 1000.0}
ROLES = {"x": tuple(_LENGTHS_M), "y": tuple(_LENGTHS_M), "longitude": (), "latitude": ()}
_OTHER_AXIS = {"x": "y", "y": "x", "longitude": "latitude", "latitude": "longitude"}
_LARGEST_FARM_DEG = 5.0
REGISTER_ROWS = 200
UNNAMED_DEGREES = Kind.COORDINATES.minor(
    "The unnamed columns are taken as longitude, then latitude. Swap them if it is the other way."
)


@dataclass(frozen=True)
class Points:
    """Rows of a table as (east, north) and as (longitude, latitude); at least one is given.

    `metres_per_unit` is of the unit that the table stated, if it did.
    """

    metres: Floats | None
    degrees: Floats | None
    rows: Flags
    notes: tuple[Note, ...]
    metres_per_unit: float | None = None


@dataclass(frozen=True)
class Axes:
    """What a user says of a file's coordinates: their system, and whether they are the other way round.

    `latitude_first` only settles the order of unnamed columns of degrees.
    """

    crs: str | None = None
    swapped: bool = False
    latitude_first: bool | None = None


def column_named(table: Table, pattern: str) -> int | None:
    if not table.has_header:
        return None
    return next((c for c, name in enumerate(table.names) if names.has(pattern, names.words(name))), None)


def has_positions(table: Table) -> bool:
    found = {axis for axis, pattern in _AXES.items() if column_named(table, pattern) is not None}
    return {"x", "y"} <= found or {"longitude", "latitude"} <= found


def read_points(
    table: Table, most: int, what: str, given: Axes, sheet: Sheet, may_be_unplaced: bool = False
) -> Points:
    """The sheet is already open, with `ROLES` among its own. A register has rows that `may_be_unplaced`."""
    input_limits.check_limit(what, len(table), most)
    if table.overlong_rows:
        raise InputError(
            f"{counted(table.overlong_rows, 'row')} of the table have more cells than its header."
        )
    columns = {axis: sheet.pick(table, axis, column_named(table, pattern)) for axis, pattern in _AXES.items()}
    notes: list[Note] = []
    metres = degrees = unit = None
    if columns["longitude"] is not None and columns["latitude"] is not None:
        axes = (columns["longitude"], columns["latitude"])
        degrees = np.column_stack([cells.to_degrees(table.text(c), table.decimal_mark) for c in axes])
        degrees = degrees if np.isfinite(degrees).any() else None
    if columns["x"] is not None and columns["y"] is not None:
        axes = (columns["x"], columns["y"])
        units = [sheet.unit(table, column, length_unit(table.label(column))) for column in axes]
        unit = units[0] or units[1]
        metres = np.column_stack(
            [table.numbers(c) * _LENGTHS_M[own or unit or "m"] for c, own in zip(axes, units, strict=True)]
        )
        if degrees is None and not unit and _could_be_degrees(metres):
            metres, degrees = None, metres
            notes.append(Kind.COORDINATES.minor("The x and y columns are taken as longitude and latitude."))
    elif degrees is None:
        metres, degrees = _unnamed(table, given.latitude_first, notes, sheet)
    if given.swapped:
        for shown in sheet.columns.values():
            shown.role = _OTHER_AXIS.get(shown.role, shown.role)
        metres, degrees = (None if points is None else points[:, ::-1] for points in (metres, degrees))
    first = metres if metres is not None else degrees
    assert first is not None
    rows: Flags = np.asarray(np.isfinite(first).all(axis=1))
    inside = np.maximum.accumulate(rows) & np.maximum.accumulate(rows[::-1])[::-1]
    filled = _filled_cells(table, columns)
    broken = ~rows & (np.isfinite(first).any(axis=1) | (filled > np.where(inside, 0, 1)))
    if may_be_unplaced:
        if rows.any() and np.abs(first[rows]).mean() > (1e5 if first is metres else 0):
            rows = rows & first.any(axis=1)  # a register's 0, 0 is no place
        if (
            degrees is not None
            and metres is None
            and rows.any()
            and np.mean(np.abs(degrees[rows, 1]) <= 90) > 0.9
        ):
            rows = rows & (np.abs(degrees) <= (360, 90)).all(axis=1)
        if not rows.all():
            lost = (
                f"Left out {counted(int((~rows).sum()), 'row')} with no usable place, "
                f"first row {np.argmin(rows) + 1}."
            )
            notes.append(Kind.LEFT_OUT.weighed(lost, bool(broken.any()) and len(table) < REGISTER_ROWS))
    elif broken.any():
        raise InputError(f"Row {np.argmax(broken) + 1} of the table has a missing or unreadable coordinate.")
    if not rows.any():
        raise InputError("The table has no coordinates.")
    if degrees is not None and metres is not None and np.isnan(degrees[rows]).any():
        degrees = None
    if degrees is not None:
        check_latitudes(degrees[rows])
        check_range("A longitude", float(np.abs(degrees[rows, 0]).max()), 0, 360, "degrees")
    metres, degrees = (None if points is None else points[rows] for points in (metres, degrees))
    return Points(metres, degrees, rows, tuple(notes), _LENGTHS_M.get(unit or ""))


def _filled_cells(table: Table, columns: dict[str, int | None]) -> Ints:
    """How many of each row's coordinate cells hold something other than a repeat of the header."""
    filled = np.zeros(len(table), np.int64)
    for column in set(columns.values()):
        if column is not None:
            filled += [cell not in ("", table.names[column]) for cell in table.text(column).to_pylist()]
    return filled


def length_unit(label: str) -> str | None:
    words = {"km": "km", "ft": "ft|feet|foot|(?:us)?ft(?:us)?", "m": "m|met(?:er|re)s"}
    return next((unit for unit, pattern in words.items() if names.has(pattern, names.words(label))), None)


def _could_be_degrees(points: Floats) -> bool:
    """No farm is a few metres across."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points) or not (points % 1).any():
        return False
    span = np.ptp((points - points[0] + 180) % 360, axis=0).max()
    return bool(np.abs(points).max() <= 180 and (span < _LARGEST_FARM_DEG or len(points) > REGISTER_ROWS))


def _unnamed(
    table: Table, latitude_first: bool | None, notes: list[Note], sheet: Sheet
) -> tuple[Floats | None, Floats | None]:
    """The first two columns of numbers, passing over one that numbers the rows."""
    columns = [
        c for c in range(min(len(table.names), 12)) if table.is_numeric(c) and not sheet.choice(table, c).role
    ]
    numeric = [table.numbers(c) for c in columns]
    if (
        len(numeric) > 2
        and numeric[0][0] < 1000
        and (len(table) == 1 or np.median(np.diff(numeric[0])) in (0, 1))
    ):
        numeric = numeric[1:] if numeric[0].any() and not (numeric[0] % 1).any() else numeric
    elif len(numeric) > 2 and (numeric[0] < 1e4).all() and (np.minimum(*numeric[1:3]) > 1e4).all():
        numeric = numeric[1:]  # turbine numbers beside map coordinates
    if len(numeric) < 2 or table.has_header:
        raise InputError(
            f"Positions need columns named x_m and y_m, or latitude and longitude. {table.listing}"
        )
    points = np.column_stack(numeric[:2])
    first, second = columns[-len(numeric) :][:2]
    if not _could_be_degrees(points):
        sheet.mark(table, first, "x")
        sheet.mark(table, second, "y")
        return points, None
    beyond_pole = np.nanmax(np.abs(points), axis=0) > 90
    if latitude_first is None and not beyond_pole.any():
        notes.append(UNNAMED_DEGREES)
    turned = beyond_pole[1] or (latitude_first and not beyond_pole[0])
    sheet.mark(table, first, "latitude" if turned else "longitude")
    sheet.mark(table, second, "longitude" if turned else "latitude")
    return None, points[:, ::-1] if turned else points


def check_latitudes(degrees: Floats) -> None:
    if (largest := float(np.abs(degrees[:, 1]).max())) > 90:
        raise InputError(
            f"A latitude must be from 0 to 90 degrees north or south, not {largest:g}. "
            "Swap latitude and longitude if they are the other way round."
        )


def place(
    points: Points, source_crs: str | None, site_crs: str | None, may_be_far: bool = False
) -> tuple[Floats, str | None]:
    """The points in the site's metres, and their coordinate system: the site's, or else one of their own."""
    if points.metres is not None and source_crs and coordinates.parse_crs(source_crs).is_projected:
        own = points.metres
        if stated_m := points.metres_per_unit:  # a table's feet are its system's, of whichever kind
            system_m = coordinates.metres_per_unit(source_crs)
            own = own / (stated_m if math.isclose(stated_m, system_m, rel_tol=1e-4) else system_m)
        crs = site_crs or coordinates.working_crs(own, source_crs)
        return coordinates.transform(own, source_crs, crs, may_be_far), crs
    if points.degrees is None or (points.metres is not None and not site_crs):
        assert points.metres is not None
        return points.metres, site_crs
    geographic = (
        source_crs
        if source_crs and coordinates.parse_crs(source_crs).is_geographic
        else coordinates.LONGITUDE_LATITUDE
    )
    crs = site_crs or coordinates.working_crs(points.degrees, geographic)
    projected = coordinates.transform(points.degrees, geographic, crs, may_be_far)
    # Our own downloads have both. Where they agree, the metres are the exact ones.
    if points.metres is not None and np.abs(projected - points.metres).max() < 1:
        return points.metres, crs
    return projected, crs


def texts(table: Table, column: int | None, rows: Flags) -> list[str] | None:
    """A column's cells, less the mark that guards them in a spreadsheet."""
    if column is None:
        return None
    return [re.sub(r"^'(?=[=+\-@])", "", cell) for cell in table.text(column).filter(rows).to_pylist()]


def typed_pair(text: str, expected: str) -> tuple[float, float]:
    """Two numbers with a comma, a semicolon or a space between them. With a semicolon, commas are decimal."""
    bare = text.replace("−", "-").strip("()[] ")
    parts = bare.replace(",", ".").split(";") if ";" in bare else re.split(r"\s*,\s*|\s+", bare)
    try:
        first, second = map(float, parts)
    except ValueError:
        raise InputError(f"{expected}; not '{text[:60]}'.") from None
    return first, second
