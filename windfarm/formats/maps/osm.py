"""OpenStreetMap's XML, and Overpass's XML and JSON. Tags become properties."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.documents.xml_stream import visit_elements
from windfarm.formats.files import File
from windfarm.formats.maps.features import Layer, features_of, line_of, positions, simple_shapes
from windfarm.site.coordinates import LONGITUDE_LATITUDE

GROUP = "OpenStreetMap"
# A closed way with one of these is still a line, as a roundabout is.
_LINEAR = ("highway", "railway", "barrier", "waterway")
Item = dict[str, Any]
Path = list[tuple[float, float]]


def osm_xml(file: File) -> Layer:
    """Its elements become what Overpass writes for them in JSON."""
    items: list[Item] = [{"type": ""}]
    places: dict[str, Any] = {}

    def visit(name: str, said: Item) -> None:
        if name == "nd":
            holder = (
                (_listed(items[-1], "members") or [items[-1]])[-1]
                if items[-1]["type"] == "relation"
                else items[-1]
            )
            key, value = ("geometry", said) if "lat" in said else ("nodes", said.get("ref"))
            _listed(holder, key).append(value)
        elif name in ("node", "way", "relation"):
            if name == "node":
                places[said.get("id", "")] = said.get("lon"), said.get("lat")
            if items[-1]["type"] == "node" and "tags" not in items[-1]:
                items.pop()  # most are only the corners of ways
            said["type"] = name
            items.append(said)
        elif name == "tag":
            if not isinstance(items[-1].get("tags"), dict):
                items[-1]["tags"] = {}
            items[-1]["tags"][said.get("k")] = said.get("v")
        elif name == "member":
            _listed(items[-1], "members").append({"type": said.get("type"), "ref": said.get("ref")})
        elif name == "center":
            items[-1]["center"] = said

    visit_elements(file, visit)
    return _layer(items[1:], places)


def _listed(item: Item, key: str) -> list[Any]:
    if not isinstance(item.get(key), list):
        item[key] = []
    found: list[Any] = item[key]
    return found


def overpass(document: Item) -> Layer:
    return _layer(document["elements"], {})


def _layer(items: list[Item], places: dict[str, Any]) -> Layer:
    def path(item: Item) -> Path:
        """An extract leaves out the nodes beyond its edge."""
        if "geometry" in item or "nodes" in item:
            own = [_place(each) for each in item.get("geometry", ()) if each]
            found = own or list(filter(None, map(places.get, map(str, item.get("nodes", ())))))
        else:
            found = [_place(item)] if "lat" in item else []
        return found or ([_place(item["center"])] if "center" in item else [])

    try:
        places = {key: (float(lon), float(lat)) for key, (lon, lat) in places.items() if lat} or {
            str(item.get("id")): _place(item) for item in items if item["type"] == "node" and "lat" in item
        }
        ways = {str(item.get("id")): item for item in reversed(items) if item["type"] == "way"}
        tagged = [item for item in items if item.get("tags") and item.get("action") != "delete"]
        input_limits.check_limit("features", len(tagged), input_limits.MAP_FEATURES)
        shapes, vertices = _shapes([path(item) for item in tagged], [item["tags"] for item in tagged]), 0
        for row, item in enumerate(tagged):
            if item["tags"].get("type") in ("multipolygon", "boundary"):
                members = (each for each in item.get("members", ()) if each["type"] == "way")
                paths = [
                    path(each if "geometry" in each else ways.get(str(each["ref"]), {})) for each in members
                ]
                input_limits.check_limit(
                    "vertices", vertices := vertices + sum(map(len, paths)), input_limits.MAP_VERTICES
                )
                shapes[row] = _enclosed([positions(each) for each in paths]) if any(paths) else shapes[row]
        features = [
            feature
            for item, shape in zip(tagged, shapes, strict=True)
            if shape is not None
            for feature in features_of(shape, item["tags"], GROUP)
        ]
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError, shapely.errors.ShapelyError):
        raise InputError(
            "The OpenStreetMap file is damaged: an element lacks its type or its place."
        ) from None
    if tagged and not features:
        raise InputError(
            "The OpenStreetMap file has ways without their places. In Overpass, end with 'out geom'."
        )
    return features, LONGITUDE_LATITUDE


def _place(item: Item) -> tuple[float, float]:
    return float(item["lon"]), float(item["lat"])


def _shapes(paths: list[Path], tags: list[Item]) -> np.ndarray:
    paths = [path if len(set(path)) > 1 else path[:1] for path in paths]
    is_area = [len(p) > 3 and p[0] == p[-1] and _is_area(t) for p, t in zip(paths, tags, strict=True)]
    return simple_shapes(paths, np.array(is_area, bool))


def _is_area(tags: Item) -> bool:
    is_line = any(key in tags for key in _LINEAR) or tags.get("power") in ("line", "minor_line")
    return tags.get("area") == "yes" or tags.get("waterway") == "riverbank" or not is_line


def _enclosed(paths: list[np.ndarray]) -> BaseGeometry:
    """The ways of a relation, joined into rings. If the extract cuts them, they stay lines."""
    lines = shapely.union_all([line_of(each) for each in paths if len(each)])
    area = shapely.build_area(lines)
    return lines if area.is_empty else area
