"""Turbine positions from a table or a GIS file."""

from dataclasses import dataclass

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.garbage import collector_paused
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Flags, Floats, Ints
from windfarm.core.words import counted
from windfarm.formats.files import File, errors_about, unpack
from windfarm.formats.maps import gis, osm, registers
from windfarm.formats.maps.features import numbers_of, shapes_of, with_shapes
from windfarm.formats.maps.points import (
    REGISTER_ROWS,
    ROLES,
    Axes,
    Points,
    column_named,
    has_positions,
    length_unit,
    place,
    read_points,
    texts,
)
from windfarm.formats.maps.vicinity import Vicinity, cropping_notes
from windfarm.formats.tables import cells, names
from windfarm.formats.tables.reader import read_tables
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table, unreadable_words
from windfarm.formats.tables.vocabulary import is_term, mentions, term
from windfarm.site import coordinates

_TYPE, _HUB_HEIGHT, _LOCKED = "turbine type", "hub height", "locked"
_ROTOR, _TIP, _RATING, _STATUS, _REMOVAL = (
    "rotor diameter",
    "tip height",
    "rated power",
    "status",
    "date of removal",
)
_COLUMNS = (
    ROLES
    | {_TYPE: (), _HUB_HEIGHT: ("m", "ft"), _LOCKED: ()}
    | {
        _ROTOR: ("m", "ft"),
        _TIP: ("m", "ft"),
        _RATING: tuple(registers.KW_PER_UNIT),
        _STATUS: (),
        _REMOVAL: (),
    }
)
# A shapefile cuts its fields' names to ten letters.
_TYPE_WORDS = rf"^(?:turbine |wtg |t )?(?:{term('turbine_type')})$"
_OWN_TOWER = "Those turbines get their type's own hub height."
_ESTIMATED = "Those sizes are estimated."
# On land, wakes from farther off cost less than a thousandth.
_LAND_REACH_M, _SEA_REACH_M = 10_000.0, 50_000.0
_OWN_REACH_M, _MOST_NEAR = 1_000.0, 1_500


@dataclass(frozen=True)
class Positions:
    """A layout as its file has it, in the metres of `crs`.

    Sizes are NaN, and type names empty, if unknown.
    """

    points_m: Floats
    crs: str | None
    type_names: list[str]
    hub_heights_m: Floats
    diameters_m: Floats
    ratings_kw: Floats
    locked: Flags
    substations_m: list[list[float]]
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class _Rows:
    """`texts` and `numbers` are by role, for those that the file has."""

    points: Points
    labels: list[str]
    texts: dict[str, list[str]]
    numbers: dict[str, Floats]
    crs: str | None


def parse_layout(
    files: list[File],
    given: Axes | None = None,
    around: Vicinity | None = None,
    sheet: Sheet | None = None,
    are_neighbours: bool = False,
) -> Positions:
    """Of neighbours, or of more turbines than a farm has, only those `around` the site are kept."""
    given, sheet, notes = given or Axes(), sheet or Sheet(), list[Note]()
    with errors_about(files[0].name), collector_paused():
        members = unpack(files)
        if gis.is_gis(members):
            found = _from_gis(members, given, are_neighbours, notes)
        else:
            tables = read_tables(members[0])
            found = _from_table(
                next(filter(has_positions, tables), tables[0]), given, sheet, are_neighbours, notes
            )
        sheet.check_choices()
        count, notes = len(found.labels), [*notes, *found.points.notes]
        is_cropped = bool(around) and (are_neighbours or count > input_limits.TURBINES)
        points_m, crs = place(
            found.points,
            found.crs,
            around.crs if around else None,
            is_cropped or count > input_limits.TURBINES,
        )
        substation, turbine = _substations_and_turbines(found.labels, notes)
        stands = registers.standing(
            found.texts.get(_STATUS), found.texts.get(_REMOVAL), are_neighbours, notes
        )
        rows = np.flatnonzero(turbine if stands is None else turbine & stands)
        if not rows.size:
            raise InputError("Every turbine in the file is listed as taken down.")
        if around and is_cropped and (around.crs or not crs):
            rows = rows[_near(points_m[rows], around, are_neighbours, notes)]
        is_register = are_neighbours or stands is not None or count > REGISTER_ROWS
        rows = rows[_distinct(points_m[rows], is_register, notes)]
        hubs_m, tips_m, diameters_m, ratings_kw = (
            np.where(each > 0, each, np.nan)[rows]
            for each in (
                found.numbers.get(role, np.zeros(count)) for role in (_HUB_HEIGHT, _TIP, _ROTOR, _RATING)
            )
        )
        type_names, locks = (found.texts.get(role) or [""] * count for role in (_TYPE, _LOCKED))
        return Positions(
            points_m=points_m[rows],
            crs=crs,
            type_names=[type_names[row] for row in rows],
            hub_heights_m=np.where(np.isnan(hubs_m), tips_m - diameters_m / 2, hubs_m),
            diameters_m=diameters_m,
            ratings_kw=ratings_kw,
            locked=np.array([bool(locks[row]) and is_term("yes", locks[row]) for row in rows], bool),
            substations_m=points_m[substation][: input_limits.SUBSTATIONS].tolist(),
            notes=tuple(notes),
        )


def _substations_and_turbines(labels: list[str], notes: list[Note]) -> tuple[Flags, Flags]:
    none = np.zeros(len(labels), bool)
    if len(labels) > input_limits.TURBINES:  # a register lists neither, but names places after them
        return none, ~none
    substation = np.array([mentions(label, "substation") for label in labels])
    turbine = ~substation & np.array([not mentions(label, "mast") for label in labels])
    if not turbine.any():
        return none, ~none
    if not turbine.all():
        others = ", ".join(f"'{labels[row].split(chr(10))[0][:30]}'" for row in np.flatnonzero(~turbine)[:5])
        notes.append(Kind.MAP_FILE.minor(f"Not counted as turbines: {others}."))
    return substation, turbine


def _near(points_m: Floats, around: Vicinity, are_neighbours: bool, notes: list[Note]) -> Flags:
    """A short list was chosen by someone, so all of it counts that could at sea."""
    gaps_m = around.gaps_m(np.ravel(shapely.points(points_m)))
    reach_m = _SEA_REACH_M if around.at_sea or len(points_m) <= REGISTER_ROWS else _LAND_REACH_M
    if not are_neighbours:
        reach_m = _OWN_REACH_M
        input_limits.check_limit("turbines", (gaps_m <= reach_m).sum(), input_limits.TURBINES)
    elif (gaps_m <= reach_m).sum() > _MOST_NEAR and len(points_m) > input_limits.TURBINES:
        reach_m = float(np.floor(np.sort(gaps_m)[_MOST_NEAR] / 100) * 100)
    notes += cropping_notes(gaps_m, gaps_m <= reach_m, "turbine", reach_m)
    return gaps_m <= reach_m


def _distinct(points_m: Floats, is_register: bool, notes: list[Note]) -> Ints:
    """Of a register's rows for one spot, the last is the newest."""
    _, first, which = np.unique(points_m, axis=0, return_index=True, return_inverse=True)
    repeats = np.flatnonzero(first[which] != np.arange(len(points_m)))
    if repeats.size and not is_register:
        raise InputError(
            f"Turbines {first[which[repeats[0]]] + 1} and {repeats[0] + 1} stand on the same spot."
        )
    if repeats.size:
        notes.append(
            Kind.LEFT_OUT.minor(f"Left out {counted(repeats.size, 'row')} on the same spot as a later one.")
        )
    return np.sort(len(points_m) - 1 - np.unique(points_m[::-1], axis=0, return_index=True)[1])


def _from_table(table: Table, given: Axes, sheet: Sheet, are_neighbours: bool, notes: list[Note]) -> _Rows:
    sheet.open(table, _COLUMNS)
    columns = _columns(table, sheet, notes)
    is_register = are_neighbours or _STATUS in columns or _REMOVAL in columns or len(table) > REGISTER_ROWS
    points = read_points(table, input_limits.MAP_FEATURES, "turbines", given, sheet, is_register)
    said = {role: texts(table, column, points.rows) or [] for role, column in columns.items()}
    numbers = {}
    for role in (each for each in (_HUB_HEIGHT, _TIP, _ROTOR) if each in columns):
        column = columns[role]
        unit = sheet.unit(
            table, column, length_unit(f"{table.label(column)} {''.join(table.sample(column)[:1])}")
        )
        numbers[role] = table.numbers(column)[points.rows] * (names.FOOT_M if unit == "ft" else 1.0)
        if words := unreadable_words(table, column, points.rows):
            notes.append(
                Kind.UNREADABLE.weighed(
                    f"{words} {_OWN_TOWER if role == _HUB_HEIGHT else _ESTIMATED}", role == _HUB_HEIGHT
                )
            )
    if (rating := columns.get(_RATING)) is not None:
        unit = sheet.unit(table, rating, registers.power_unit(table.label(rating)))
        numbers[_RATING] = registers.ratings_kw(
            said[_RATING], table.numbers(rating)[points.rows], unit, numbers.get(_ROTOR)
        )
    unclear = [cell for cell in said.get(_LOCKED, ()) if not is_term("yes", cell) and not is_term("no", cell)]
    if words := cells.unreadable_words(_LOCKED, unclear):
        notes.append(Kind.UNREADABLE.minor(f"{words} Those turbines are not locked."))
    if (many := column_named(table, term("how_many"))) is not None and (table.numbers(many) > 1).any():
        text = (
            f"Its rows are whole farms, going by '{table.names[many][:40]}', "
            "but each is taken as one turbine."
        )
        notes.append(Kind.MAP_FILE.serious(text))
    return _Rows(points, _labels(table, points.rows), said, numbers, given.crs)


def _columns(table: Table, sheet: Sheet, notes: list[Note]) -> dict[str, int]:
    """A name of one letter counts only if its values fit."""

    def fitting(pattern: str, low: float, high: float) -> int | None:
        column = column_named(table, pattern)
        if column is None or not np.isfinite(values := table.numbers(column)).any():
            return None
        return column if low <= np.nanmedian(values) <= high else None

    guesses = {
        _HUB_HEIGHT: column_named(table, term("hub_height")),
        _TYPE: column_named(table, _TYPE_WORDS),
        _LOCKED: column_named(table, "^(?:locked|fixed)$"),
        _ROTOR: fitting(f"{term('rotor')}|^d(?: m)?$", 2, 1000),
        _TIP: fitting(term("tip_height"), 5, 1500),
        _RATING: column_named(table, term("rating")),
        _STATUS: column_named(table, registers.STATUS),
        _REMOVAL: column_named(table, registers.REMOVAL),
    }
    if guesses[_HUB_HEIGHT] is None and (short := fitting("^h(?: m)?$", 15, 250)) is not None:
        guesses[_HUB_HEIGHT] = short
        if not sheet.choice(table, short).role:
            notes.append(
                Kind.MAP_FILE.minor(f"The column '{table.names[short]}' is taken as the hub height.")
            )
    picked = {role: sheet.pick(table, role, guess) for role, guess in guesses.items()}
    return {role: column for role, column in picked.items() if column is not None}


def _labels(table: Table, rows: Flags) -> list[str]:
    """A column that names each turbine's substation would make every row look like one."""
    worded = [
        c
        for c, name in enumerate(table.names[: 50 * (rows.sum() <= input_limits.TURBINES)])
        if not table.is_numeric(c) and not mentions(name, "substation")
    ]
    columns = [table.text(c).filter(rows).to_pylist() for c in worded]
    columns = [
        each for each in columns if 2 * sum(mentions(cell, "substation") for cell in each) <= len(each)
    ]
    return ["\n".join(row) for row in zip(*columns, strict=True)] or [""] * int(rows.sum())


def _from_gis(members: list[File], given: Axes, are_neighbours: bool, notes: list[Note]) -> _Rows:
    features, crs = gis.read_features(members, given, of_turbines=True)
    if generators := [each for each in features if each.properties.get("generator:source") == "wind"]:
        features = with_shapes(generators, shapely.centroid(shapes_of(generators)))
    features = [
        each
        for each in features
        if each.properties.get("role") not in ("dwelling", "exclusion", "neighbour")
        and (generators or each.group != osm.GROUP)
    ]
    parts, owners = shapely.get_parts(shapes_of(features), return_index=True)
    is_point = shapely.get_type_id(parts) == shapely.GeometryType.POINT
    if not is_point.any():
        raise InputError("The file has no points to take as turbines.")
    features = [features[owner] for owner in owners[is_point]]
    places, rows = shapely.get_coordinates(parts[is_point]), np.ones(len(features), bool)
    in_degrees = crs is not None and coordinates.parse_crs(crs).is_geographic
    points = Points(None, places, rows, ()) if in_degrees else Points(places, None, rows, ())
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    patterns = {
        _TYPE: _TYPE_WORDS,
        _LOCKED: "^locked$",
        _STATUS: registers.STATUS,
        _REMOVAL: registers.REMOVAL,
        _RATING: term("rating"),
    }
    named = {role: key for role, pattern in patterns.items() if (key := registers.key_named(keys, pattern))}
    said = {role: [each.properties.get(key, "") for each in features] for role, key in named.items()}
    numbers = {
        _HUB_HEIGHT: numbers_of(features, f"{term('hub_height')}|^height hub$", notes, _OWN_TOWER),
        _ROTOR: numbers_of(features, term("rotor"), notes if are_neighbours else [], _ESTIMATED),
        _TIP: numbers_of(features, term("tip_height"), [], _ESTIMATED),
    }
    if _RATING in said:
        bare = numbers_of(features, term("rating"), [], _ESTIMATED)
        numbers[_RATING] = registers.ratings_kw(
            said[_RATING], bare, registers.power_unit(named[_RATING]), numbers[_ROTOR]
        )
    return _Rows(points, [each.name for each in features], said, numbers, crs)
