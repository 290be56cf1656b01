"""Shapes from a table: the corners of outlines, or a list of places."""

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.files import File
from windfarm.formats.maps import points as point_tables
from windfarm.formats.maps.features import Feature, Layer, polygon
from windfarm.formats.maps.points import Axes, column_named, has_positions, place, read_points, texts
from windfarm.formats.maps.sorting import EXCLUSION, SITE, kind_named
from windfarm.formats.tables.reader import read_tables
from windfarm.formats.tables.sheet import IGNORED, Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.tables.vocabulary import mentions, term
from windfarm.site.land import DWELLING

_LABEL, _ROLE, _BUFFER, _LIMIT = "name of the shape", "role of the shape", "buffer", "noise limit"
_COLUMNS = point_tables.ROLES | dict.fromkeys((_LABEL, _ROLE, _BUFFER, _LIMIT), ())
_SHAPE_NAMES = r"polygon\w*|^(?:part|area|zone|ring|shape|parcel|region|feature)(?: id| name)?$"


def lists_houses(table: Table, file_name: str) -> bool:
    """By its columns, its first names, or else its own name."""
    if (
        column_named(table, rf"polygon\w*|vertex|corner|turbines?|wtg|{term('hub_height', 'rotor')}")
        is not None
    ):
        return False
    worded = [table.sample(c) for c in range(min(len(table.names), 12)) if not table.is_numeric(c)]
    if any(cell.lower() in (SITE, EXCLUSION) for cells in worded for cell in cells):
        return False
    return (
        column_named(table, term("dwelling", "building", "address")) is not None
        or any(cells and all(mentions(cell, "dwelling") for cell in cells[:20]) for cells in worded)
        or (kind_named(file_name) == DWELLING and not mentions(file_name, "site", "exclusion"))
    )


def table_layer(
    file: File, given: Axes, site_crs: str | None, wanted: str, notes: list[Note], sheet: Sheet
) -> Layer:
    """Rows that share a `polygon` are its corners. One row alone is a point, and two are a line."""
    tables = read_tables(file)
    table = next(filter(has_positions, tables), tables[0])
    sheet.open(table, _COLUMNS)
    are_houses = wanted == DWELLING or lists_houses(table, file.stem)
    points = read_points(table, input_limits.MAP_FEATURES, "rows", given, sheet, may_be_unplaced=are_houses)
    corners_m, crs = place(points, given.crs, site_crs, may_be_far=wanted != SITE)
    notes += points.notes

    def cells_of(role: str, pattern: str) -> list[str] | None:
        return texts(table, sheet.pick(table, role, column_named(table, pattern)), points.rows)

    roles = cells_of(_ROLE, "^(?:role|kind|type)$") or [""] * len(corners_m)
    extras = {"buffer_m": cells_of(_BUFFER, "buffer"), "limit_dba": cells_of(_LIMIT, "limit")}

    def properties(row: int) -> dict[str, str]:
        return {"role": roles[row]} | {key: cells[row] for key, cells in extras.items() if cells}

    # A parcel or a region is an address's, and joins no houses into an outline.
    labels = cells_of(_LABEL, r"polygon\w*" if are_houses else _SHAPE_NAMES)
    if are_houses and (labels is None or len(set(labels)) == len(labels)):
        names = (
            labels or cells_of(_LABEL, "^name$") or cells_of(_LABEL, f"{term('dwelling', 'address')}|^id$")
        )
        places = np.ravel(shapely.points(corners_m))
        return [
            Feature(names[i] if names else "", at, properties(i), "Dwelling") for i, at in enumerate(places)
        ], crs
    if labels is None and (labels := cells_of(_LABEL, "^(?:name|id)$")):
        each_corner = len(set(labels)) > len(labels) / 2 and not any(
            mentions(text, "dwelling") for text in {*labels, *roles}
        )
        if each_corner and column_named(table, "limit|buffer") is None:
            why = "it names each corner, not each shape"
            sheet.mark(table, column_named(table, "^(?:name|id)$") or 0, IGNORED, why)
            labels = None
    groups: dict[tuple[str, str], list[int]] = {}
    for row, key in enumerate(zip(labels or [""] * len(corners_m), roles, strict=True)):
        groups.setdefault(key, []).append(row)
    if wanted == EXCLUSION and len(groups) == 1 and not labels and _are_scattered(corners_m):
        text = (
            "The rows make no outline, so each is a point to keep away from. If they are houses, "
            "import them as such."
        )
        notes.append(Kind.MAP_FILE.serious(text))
        return [
            Feature("", at, properties(i)) for i, at in enumerate(np.ravel(shapely.points(corners_m)))
        ], crs
    features = []
    for (label, _), rows in groups.items():
        for corners in _rings(corners_m[rows]):
            shape = (
                polygon([corners])
                if len(corners) > 2 and corners.max() <= input_limits.COORDINATE_M
                else shapely.MultiPoint(corners).convex_hull
            )
            features.append(Feature(label, shape, properties(rows[0])))
    return features, crs


def _are_scattered(corners_m: Floats) -> bool:
    """Joined in order, they cross their own path. Two corners that were swapped do so too, but only once."""
    if len(corners_m) < 5 or len(_rings(corners_m)) > 1:
        return False
    path = shapely.LineString(np.r_[corners_m[:200], corners_m[:1]])
    return len(shapely.get_parts(shapely.polygonize([shapely.node(path)]))) > 2


def _rings(corners_m: Floats) -> list[Floats]:
    """An outline that returns to its first corner is complete, and any rows after it begin another."""
    starts, corners = [0], corners_m.tolist()
    for row in range(len(corners) - 3):
        if row >= starts[-1] + 3 and corners[row] == corners[starts[-1]]:
            starts.append(row + 1)
    return np.split(corners_m, starts[1:])
