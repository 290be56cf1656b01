"""Named shapes, whatever file they came from."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.formats.tables import cells, names
from windfarm.formats.tables.cells import to_number

_NESTING = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}
# Among them, the references of parcels in INSPIRE's form, and in England and Germany.
_NAME_KEYS = (
    "name",
    "title",
    "nationalcadastralreference",
    "inspireid",
    "flstkennz",
    "label",
    "nom",
    "nombre",
    "id",
)


@dataclass(frozen=True)
class Feature:
    """`group` is the folder or layer that it came in. Property names are in lower case."""

    name: str
    geometry: BaseGeometry
    properties: dict[str, str]
    group: str = ""


Layer = tuple[list[Feature], str | None]


def numbers_of(features: list[Feature], pattern: str, notes: list[Note], otherwise: str) -> np.ndarray:
    """Each feature's length or level in the property of such a name, or NaN.

    `otherwise` says what is used where it cannot be read.
    """
    keys = dict.fromkeys(key for feature in features for key in feature.properties)
    keys = {key: None for key in keys if names.has(pattern, names.words(key))}
    found = [
        next(((key, f.properties[key]) for key in keys if key in f.properties), ("", "")) for f in features
    ]
    known = {
        (key, text): to_number(re.sub(r"[.,](\d+)$", r".\g<1>0", text))
        * (names.FOOT_M if names.has("ft|feet", names.words(f"{key} {text}")) else 1.0)
        for key, text in set(found)
    }
    values = np.array([known[each] for each in found])
    failed = [
        text for (_, text), value in zip(found, values.tolist(), strict=True) if text and math.isnan(value)
    ]
    if said := cells.unreadable_words(next(iter(keys), ""), failed):
        notes.append(Kind.UNREADABLE.serious(f"{said} {otherwise}"))
    return values


def level_of(heights: Any) -> dict[str, float]:
    """A line that keeps to one height is a contour, and gets that height as a property."""
    return {"z": heights[0]} if len(heights) > 1 and heights[0] and min(heights) == max(heights) else {}


def shapes_of(features: list[Feature]) -> np.ndarray:
    return np.fromiter((feature.geometry for feature in features), object, len(features))


def with_shapes(features: list[Feature], shapes: np.ndarray) -> list[Feature]:
    return [Feature(f.name, shape, f.properties, f.group) for f, shape in zip(features, shapes, strict=True)]


def features_of(geometry: BaseGeometry, properties: dict[str, Any], group: str) -> list[Feature]:
    texts = {str(key).lower(): str(value)[:200] for key, value in properties.items() if value is not None}
    name = next(filter(None, map(texts.get, _NAME_KEYS)), "")
    return [] if geometry.is_empty else [Feature(name, geometry, texts, group)]


def simple_shapes(paths: list[Any], is_area: np.ndarray) -> np.ndarray:
    """Points, lines and polygons without holes, all at once: one by one takes most of a map's time."""
    sizes = np.fromiter(map(len, paths), np.int64, len(paths))
    input_limits.check_limit("vertices", sizes.sum(), input_limits.MAP_VERTICES)
    points = positions([at for path in paths for at in path])
    owners, shapes = np.repeat(np.arange(len(paths)), sizes), np.full(len(paths), None, object)
    shapes[sizes == 1] = shapely.points(points[sizes[owners] == 1])
    for rows, make in ((is_area, shapely.linearrings), ((sizes > 1) & ~is_area, shapely.linestrings)):
        if rows.any():
            make(points[rows[owners]], indices=owners[rows[owners]], out=shapes)
    if is_area.any():
        shapes[is_area] = shapely.polygons(shapes[is_area])
    return shapes


def geometries_of(mappings: list[dict[str, Any]]) -> np.ndarray:
    """From GeoJSON's form."""
    paths = [_simple_path(each["type"], each.get("coordinates")) for each in mappings]
    is_area = np.array(
        [bool(path) and each["type"] == "Polygon" for path, each in zip(paths, mappings, strict=True)], bool
    )
    shapes = simple_shapes(paths, is_area)
    for row in (row for row, path in enumerate(paths) if not path):
        shapes[row] = geometry_of(mappings[row], 0)
    return shapes


def _simple_path(kind: str, given: Any) -> Any:
    if not isinstance(given, list | tuple) or not given:
        return ()
    if kind == "Polygon" and len(given) == 1 and len(ring := given[0]) > 3:
        return ring if ring[0] != ring[1] != ring[2] != ring[0] else ()
    if kind == "LineString" and len(given) > 1:
        return given if given[0] != given[1] else ()
    return [given] if kind == "Point" else ()


def geometry_of(mapping: dict[str, Any], depth: int) -> BaseGeometry:
    input_limits.check_limit("nested collections", depth, input_limits.DOCUMENT_NESTING)
    kind = mapping["type"]
    if kind == "GeometryCollection":
        return collected([geometry_of(part, depth + 1) for part in mapping["geometries"]])
    if kind not in _NESTING:
        raise InputError(f"The geometry type {str(kind)[:40]!r} is not known.")
    parts = mapping["coordinates"] if kind.startswith("Multi") else [mapping["coordinates"]]
    if kind.endswith("Polygon"):
        return collected([polygon([positions(ring) for ring in part]) for part in parts if part])
    if kind.endswith("Point"):
        return collected([shapely.Point(positions([part])[0]) for part in parts if part])
    return collected([line_of(positions(part)) for part in parts if part])


def positions(positions: Any) -> np.ndarray:
    try:
        points = np.array([position[:2] for position in positions], dtype=float).reshape(len(positions), 2)
    except (TypeError, ValueError, OverflowError, KeyError):
        raise InputError("A position is not a pair of numbers.") from None
    if not (np.abs(points) <= input_limits.COORDINATE_M).all():
        raise InputError("A coordinate is missing or absurdly large.")
    return points


def line_of(points: np.ndarray) -> BaseGeometry:
    return shapely.linestrings(points) if _has_distinct(points, 2) else shapely.MultiPoint(points[:1])


def _has_distinct(points: np.ndarray, count: int) -> bool:
    return any(len(set(map(tuple, part.tolist()))) >= count for part in (points[:count], points))


def polygon(rings: list[np.ndarray]) -> BaseGeometry:
    if not rings or not _has_distinct(rings[0], 3):
        raise InputError("A polygon has fewer than three different corners.")
    holes = [hole for hole in rings[1:] if _has_distinct(hole, 3)]
    return shapely.Polygon(rings[0], holes) if holes else shapely.polygons(rings[0])


def collected(parts: list[BaseGeometry]) -> BaseGeometry:
    if len(parts) == 1 and isinstance(parts[0], shapely.Polygon | shapely.LineString | shapely.Point):
        return parts[0]
    flat = [part for part in shapely.get_parts(parts) if not part.is_empty] if parts else []
    return flat[0] if len(flat) == 1 else shapely.GeometryCollection(flat)
