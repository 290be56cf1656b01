"""Outlines in a site's coordinates, and their parts."""

import math
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import shapely
from pydantic import BeforeValidator
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.areas import is_within
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Accepts
from windfarm.core.values import Floats, Value

_CIRCLE_SAG_M = 0.0005


def check_point(label: str, x_m: float, y_m: float) -> None:
    for value in (x_m, y_m):
        check_range(label, value, -input_limits.COORDINATE_M, input_limits.COORDINATE_M, "m")


class Rectangle(Value):
    """`x_m`, `y_m` is the south-west corner."""

    width_m: float
    height_m: float
    x_m: float = 0.0
    y_m: float = 0.0

    def _check(self) -> None:
        check_range("The site's width", self.width_m, 1, input_limits.SITE_SPAN_M, "m")
        check_range("The site's height", self.height_m, 1, input_limits.SITE_SPAN_M, "m")
        check_point("The site's corner", self.x_m, self.y_m)

    @cached_property
    def geometry(self) -> BaseGeometry:
        return shapely.box(self.x_m, self.y_m, self.x_m + self.width_m, self.y_m + self.height_m)


class Circle(Value):
    """`x_m`, `y_m` is the centre."""

    radius_m: float
    x_m: float = 0.0
    y_m: float = 0.0

    def _check(self) -> None:
        check_range("The site's radius", self.radius_m, 1, input_limits.SITE_SPAN_M / 2, "m")
        check_point("The site's centre", self.x_m, self.y_m)

    @cached_property
    def geometry(self) -> BaseGeometry:
        quarter = math.ceil(math.pi / 4 / math.acos(1 - _CIRCLE_SAG_M / self.radius_m))
        return shapely.Point(self.x_m, self.y_m).buffer(self.radius_m, quad_segs=min(quarter, 2048))


def _as_wkt(given: Any) -> Any:
    if not isinstance(given, BaseGeometry):
        return given
    return shapely.to_wkt(given, rounding_precision=-1, output_dimension=2)


class Shape(Value):
    """Points, lines or polygons in site coordinates, as well-known text (WKT)."""

    wkt: Accepts[Annotated[str, BeforeValidator(_as_wkt)], BaseGeometry]

    def _check(self) -> None:
        input_limits.check_limit("vertices", self.wkt.count(",") + 1, input_limits.VERTICES)
        input_limits.check_limit(
            "nested collections", self.wkt.upper().count("COLLECTION"), input_limits.DOCUMENT_NESTING
        )
        if self.geometry.is_empty:
            raise InputError("The shape is empty.")
        if not self.geometry.is_valid:
            raise InputError(f"The shape is not valid: {shapely.is_valid_reason(self.geometry)}.")
        west, south, east, north = self.geometry.bounds
        check_point("A corner", west, south)
        check_range("The shape's extent", max(east - west, north - south), 0, input_limits.SITE_SPAN_M, "m")

    @classmethod
    def of(cls, geometry: BaseGeometry) -> "Shape":
        """From a shapely geometry."""
        return cls(geometry)

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls(given) if isinstance(given, BaseGeometry | str) else None

    @cached_property
    def geometry(self) -> BaseGeometry:
        try:
            return shapely.from_wkt(self.wkt)
        except (shapely.errors.ShapelyError, NotImplementedError, UnicodeError) as error:
            raise InputError(f"The shape cannot be read: {error}") from None


def polygons_of(geometry: BaseGeometry) -> BaseGeometry:
    """The parts of a geometry that have an area."""
    parts = [p for p in shapely.get_parts(shapely.get_parts(geometry)) if p.geom_type == "Polygon" and p.area]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def rings_of(area: BaseGeometry) -> list[Floats]:
    """Each closed ring's corners: outer rings anticlockwise, holes clockwise."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    return [shapely.get_coordinates(ring) for ring in rings]


def edges_of(area: BaseGeometry) -> Floats:
    """Every edge of an area, shaped (edge, end, east or north)."""
    return np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings_of(area)])


Outline = Accepts[Rectangle | Circle | Shape, BaseGeometry | str]


def points_within(area: BaseGeometry, count: int) -> Floats:
    """Evenly spread places in an area: about `count` if it is compact, and at least one in each part."""
    west, south, east, north = area.bounds
    step_m = max(
        math.sqrt(area.area / count), math.sqrt((east - west) * (north - south) / (50 * count)), 0.01
    )
    axes = (np.arange(low + step_m / 2, high, step_m) for low, high in ((west, east), (south, north)))
    points_m = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    middles_m = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(area)[:count]))
    return np.concatenate([points_m[is_within(area, *points_m.T)], middles_m])
