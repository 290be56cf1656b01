"""GML 2 and 3, as land registries and WFS servers write it. No schema is fetched."""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.documents.xml_stream import children_of_root, local_name
from windfarm.formats.files import File
from windfarm.formats.maps.features import Feature, Layer, collected, features_of, line_of, polygon, positions
from windfarm.site import coordinates

_AREAS, _LINES = ("polygon", "polygonpatch"), ("linestring", "curve", "point")
_RINGS = ("exterior", "outerboundaryis", "interior", "innerboundaryis")
# Germany's registries name their systems by words of their own.
_ADV = re.compile(r"ETRS89_UTM(3[1-3])")


def is_gml(file: File) -> bool:
    return b"opengis.net/gml" in file.data[:50_000].replace(b"\0", b"")


def gml_layers(file: File) -> list[Layer]:
    """One for each coordinate system."""
    layers: dict[str, list[Feature]] = {}
    system = ""
    for number, member in enumerate(_members(file)):
        input_limits.check_limit("features", number, input_limits.MAP_FEATURES)
        properties: dict[str, str] = {}
        shapes: list[BaseGeometry] = []
        system = _gather(member, system, 2, properties, shapes)
        if shapes:
            # A parcel also gives a point for its label.
            most = max(map(shapely.get_dimensions, shapes)) if shapes[1:] else 0
            shape = collected([each for each in shapes if not most or shapely.get_dimensions(each) == most])
            own_id = next((value for key, value in member.attrib.items() if key.endswith("id")), None)
            layers.setdefault(system, []).extend(
                features_of(shape, {"id": own_id} | properties, local_name(member))
            )
    return [(features, _crs(name)[0]) for name, features in layers.items()]


def _members(file: File) -> Iterator[Element]:
    def within(element: Element) -> Iterator[Element]:
        name = local_name(element)
        if "member" in name or name.endswith("collection") or name in ("enthaelt", "additionalobjects"):
            for child in element:
                yield from within(child)
        else:
            yield element

    for child in children_of_root(file):
        yield from within(child)


def _gather(
    element: Element, system: str, size: int, properties: dict[str, str], shapes: list[BaseGeometry]
) -> str:
    """Collects what is under an element. A system holds from where it is named, and is returned."""
    name, system = local_name(element), element.get("srsName", system)
    size = 3 if element.get("srsDimension") == "3" else size
    if name in _AREAS:
        shapes.append(
            polygon([_points(ring, system, size) for ring in element if local_name(ring) in _RINGS])
        )
    elif name in _LINES:
        shapes.append(collected([line_of(_points(element, system, size))]))
    elif len(element):
        for child in element:
            system = _gather(child, system, size, properties, shapes)
    elif text := (element.text or "").strip():
        properties.setdefault(name, text)
    return system


def _points(element: Element, system: str, size: int) -> np.ndarray:
    """An arc is taken by its three points."""
    rows: list[list[str]] = []
    for each in element.iter():
        if not (words := (each.text or "").split()):
            continue
        if (name := local_name(each)) == "poslist":
            step = 3 if each.get("srsDimension", str(size)) == "3" else 2
            if len(words) % step:
                raise InputError("A list of positions is cut short.")
            rows += [words[start : start + 2] for start in range(0, len(words), step)]
        elif name in ("pos", "coordinates"):
            rows += [words] if name == "pos" else [word.split(",") for word in words]
    return positions(rows)[:, :: -1 if _crs(system)[1] else 1]


@lru_cache(maxsize=32)
def _crs(name: str) -> tuple[str | None, bool]:
    """The system, and whether north comes first. A URN or an OGC address keeps EPSG's order of axes."""
    if adv := _ADV.search(name):
        return f"EPSG:258{adv[1]}", False
    if not (code := re.search(r"(?i)epsg.*?(\d+)$", name[:200])):
        return (coordinates.LONGITUDE_LATITUDE if "CRS84" in name else name or None), False
    is_ordered = name.lower().startswith("urn:") or "/def/crs/" in name
    first = coordinates.parse_crs(f"EPSG:{code[1]}").axis_info[0].direction
    return f"EPSG:{code[1]}", is_ordered and first in ("north", "south")
