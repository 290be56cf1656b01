"""The site and the layout of a windIO plant, or of a FLORIS farm, as shapes."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.formats.documents import windio
from windfarm.formats.documents.yaml_files import array_of, expecting
from windfarm.formats.maps.features import (
    Feature,
    Layer,
    polygon,
    positions,
)
from windfarm.site import coordinates
from windfarm.site.shapes import Circle


def site_layer(document: dict[str, Any]) -> Layer:
    site = windio.required(document, "site boundary", "boundaries")[0]
    with expecting("windIO site"):
        features = [
            Feature(name, shape, {"role": role})
            for key, name, role in (
                ("boundaries", str(site.get("name", "Site")), "site"),
                ("exclusions", "Exclusion", "exclusion"),
            )
            if key in site
            for shape in _areas(site[key])
        ]
        return features, windio.crs_of(document)


def _areas(given: dict[str, Any]) -> list[BaseGeometry]:
    if "circle" in given:
        circle = given["circle"]
        return [
            Circle(
                float(circle["radius"]), float(circle["center"]["x"]), float(circle["center"]["y"])
            ).geometry
        ]
    return [polygon([_points(each)]) for each in given["polygons"]]


def _points(given: dict[str, Any], x: str = "x", y: str = "y") -> np.ndarray:
    return positions(np.column_stack([array_of(given[x]), array_of(given[y])]))


def layout_layer(document: dict[str, Any]) -> Layer:
    farm = windio.required(document, "layout", "layouts", "layout_x")[0]
    with expecting("layout"):
        if "layout_x" in farm:
            return [
                Feature("", shapely.Point(each), {}) for each in _points(farm, "layout_x", "layout_y")
            ], None
        layout = windio.first_layout(farm)
        points = _points(layout["coordinates"])
        input_limits.check_limit("turbines", len(points), input_limits.TURBINES)
        features = [
            Feature("", shapely.Point(point), _about(machine))
            for point, machine in zip(points, machines_of(farm, len(points)), strict=True)
        ]
        for station in farm.get("electrical_substations", []):
            place = _points(station["electrical_substation"]["coordinates"])[0]
            features.append(Feature("Substation", shapely.Point(place), {}))
        return features, windio.crs_of(document)


def machines_of(farm: dict[str, Any], count: int) -> list[Any]:
    """Each turbine's description."""
    if kinds := windio.first_layout(farm).get("turbine_types"):
        return [farm["turbine_types"][kind] for kind in kinds]
    return [farm.get("turbines")] * count


def _about(machine: Any) -> dict[str, str]:
    if not isinstance(machine, dict):
        return {}
    return {"type": str(machine["name"]), "hub_height_m": str(machine["hub_height"])}


def true_north_deg(document: dict[str, Any]) -> float:
    """The map bearing of true north at the middle of the plant's site."""
    crs = windio.crs_of(document)
    if not (crs and windio.holders(document, "boundaries") and coordinates.parse_crs(crs).is_projected):
        return 0.0
    areas = [each.geometry for each in site_layer(document)[0] if each.properties["role"] == "site"]
    middle = shapely.GeometryCollection(areas).centroid
    return coordinates.true_north_deg(crs, middle.x, middle.y)
