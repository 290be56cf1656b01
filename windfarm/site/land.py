"""The land or sea on which turbines may stand."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice, check_range
from windfarm.core.field_rules import (
    Accepts,
    InfiniteIfNone,
    OptionalPoint,
    Switch,
    Text,
    ZeroIfNone,
    default,
)
from windfarm.core.values import Floats, Value
from windfarm.site import coordinates
from windfarm.site.land_cover import LandCover
from windfarm.site.resource_map import ResourceMap
from windfarm.site.shapes import (
    Circle,
    Outline,
    Rectangle,
    Shape,
    check_point,
    edges_of,
    polygons_of,
    rings_of,
)
from windfarm.site.terrain import Terrain, steep_area

FLICKER_REMEDIES = {
    "warn": "Only warn",
    "stop": "Stop the turbines at those times",
    "avoid": "Have the search keep away",
}
INTERIM, SIMPLE = "interim", "simple"
NOISE_METHODS = {INTERIM: "Octave bands, as in German permits", SIMPLE: "One band, over porous ground"}
DWELLING, ROAD, RAILWAY, POWER_LINE, WATER, OTHER = (
    "dwelling",
    "road",
    "railway",
    "power-line",
    "water",
    "other",
)
KINDS = {DWELLING: "Dwellings", ROAD: "Roads", RAILWAY: "Railways", POWER_LINE: "Power lines", WATER: "Water"}
FARMLAND_M = 0.03
LINE_BUFFER_M = 100.0  # for a point or line whose file gives no distance
_SHAPES = (Rectangle, Circle, Shape, BaseGeometry, str)
_LAND = ("excluded", "too_steep", "unmapped", "buildable")
_ARC_SEGMENTS, _MANY_PARTS = 32, 300
# A buffer's arcs are chords. This much more distance puts the chords outside the true arc.
_CHORD_ALLOWANCE = 1 / math.cos(1.5 * math.pi / 4 / _ARC_SEGMENTS)


class Exclusion(Value):
    """No turbine may stand in the shape, or within `buffer_m` of it.

    Cables and roads go round a `barrier`, but may cross its buffer. The site's distance for its `kind`
    counts too.
    """

    name: Text
    shape: Outline
    buffer_m: ZeroIfNone = default(0.0)
    barrier: Switch = default(False)
    kind: str = default(OTHER)

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls("Exclusion", given) if isinstance(given, _SHAPES) else None

    def _check(self) -> None:
        check_range("An exclusion's buffer", self.buffer_m, 0, 50_000, "m")
        check_choice("An exclusion's kind", self.kind, (*KINDS, OTHER))

    @cached_property
    def area(self) -> BaseGeometry:
        if not self.buffer_m:
            area = polygons_of(self.shape.geometry)
            return area if area.is_valid else shapely.union_all(shapely.get_parts(area))
        return surroundings(self.shape.geometry, self.buffer_m)


class Dwelling(Value):
    """No turbine may stand within `buffer_m` of it."""

    name: Text
    x_m: float
    y_m: float
    limit_dba: float = 45.0
    buffer_m: ZeroIfNone = default(0.0)

    def _check(self) -> None:
        check_range("The distance from a dwelling", self.buffer_m, 0, 50_000, "m")
        check_point("A dwelling's coordinate", self.x_m, self.y_m)
        check_range("A noise limit", self.limit_dba, 20, 90, "dB(A)")


class KeepAway(Value):
    """The distance from all things of a kind: `distance_m` or so many of a turbine's tip heights, if that
    is more.
    """

    kind: str
    distance_m: ZeroIfNone = default(0.0)
    tip_heights: ZeroIfNone = default(0.0)

    def _check(self) -> None:
        check_choice("The kind to keep away from", self.kind, KINDS)
        check_range(f"The distance from {KINDS[self.kind].lower()}", self.distance_m, 0, 50_000, "m")
        check_range(f"The distance from {KINDS[self.kind].lower()}", self.tip_heights, 0, 30, "tip heights")

    @property
    def words(self) -> str:
        return distance_words(self.distance_m, self.tip_heights) or "none"


def distance_words(distance_m: float, tip_heights: float) -> str:
    tips = "the tip height" if tip_heights == 1 else f"{tip_heights:g} tip heights"
    return " or ".join([f"{distance_m:g} m"] * bool(distance_m) + [tips] * bool(tip_heights))


class Parcel(Value):
    """A named part of the site, which may be switched off."""

    name: Text
    shape: Outline
    is_used: Switch = default(True)


class FlickerLimit(Value):
    """The worst-case shadow flicker that each dwelling may get, and the `remedy` for more.

    The defaults are those of Germany's LAI guideline. With no `reach_m`, it goes by the rotor's size.
    """

    remedy: str = "warn"
    hours_a_year: float = 30.0
    minutes_a_day: float = 30.0
    reach_m: float | None = None

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls(given) if isinstance(given, str) else None

    def _check(self) -> None:
        check_choice("The remedy for shadow flicker", self.remedy, FLICKER_REMEDIES)
        check_range("The yearly limit on shadow flicker", self.hours_a_year, 0, 8760, "hours")
        check_range("The daily limit on shadow flicker", self.minutes_a_day, 0, 1440, "minutes")
        check_range("The reach of shadow flicker", self.reach_m, 10, 10_000, "m")


class Site(Value):
    """The boundary and the rules of placement.

    With `cell_m`, searches use only the centres of square cells. `crs` ties the coordinates to the
    Earth. Without `substation_m`, the substation stands as near to the middle as one may build.
    `mast_m` is where the wind was measured, from which a `resource` map or else the `terrain` carries it.
    With `keep_turbulence_limit`, searches keep the turbulence that the turbines' class allows.
    A turbine keeps `clearance_m`, or else its own tip height, from every dwelling and substation.
    No blade may reach above `max_tip_height_m`. With `substation_may_move`, a search chose its place.
    With `parcels`, the boundary is that of those in use. Without a `roughness_m`, the ground is open
    farmland.
    """

    boundary: Outline
    exclusions: Accepts[tuple[Exclusion, ...], Iterable[Exclusion | BaseGeometry]] = default(())
    setback_m: ZeroIfNone = default(0.0)
    spacing_diameters: float = 2.0
    downwind_spacing_diameters: float | None = None
    cell_m: float | None = None
    roughness_m: InfiniteIfNone = default(None)
    dwellings: Accepts[tuple[Dwelling, ...], Iterable[Dwelling]] = default(())
    substation_m: OptionalPoint = default(None)
    crs: coordinates.OptionalCrs = default(None)
    terrain: Terrain | None = None
    resource: ResourceMap | None = None
    mast_m: OptionalPoint = default(None)
    max_slope_deg: float | None = None
    more_substations_m: Accepts[tuple[tuple[float, float], ...], ArrayLike] = default(())
    keep_turbulence_limit: Switch = default(False)
    flicker: Accepts[FlickerLimit, str] = default(FlickerLimit())
    clearance_m: float | None = None
    noise_method: str = INTERIM
    max_tip_height_m: float | None = None
    substation_may_move: Switch = default(False)
    keep_away: Accepts[tuple[KeepAway, ...], Iterable[KeepAway]] = default(())
    parcels: Accepts[tuple[Parcel, ...], Iterable[Parcel]] = default(())
    land_cover: LandCover | None = None
    roughness_is_known: bool | None = None

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        return cls(given) if isinstance(given, _SHAPES) else None

    def replace(self, **changes: Any) -> Self:
        """A substation that is given a place stays there, and another boundary ends the parcels."""
        implied: dict[str, Any] = {"substation_may_move": False} if "substation_m" in changes else {}
        if self.parcels and changes.get("boundary", self.boundary) != self.boundary:
            implied["parcels"] = ()
        if "roughness_m" in changes:
            implied["roughness_is_known"] = None
        return super().replace(**implied | changes)

    def without_parcels(self, names: Iterable[str]) -> Self:
        """These are switched off, and all others on."""
        off = {names} if isinstance(names, str) else set(names)
        if unknown := off - {parcel.name for parcel in self.parcels}:
            known = ", ".join(f"'{parcel.name}'" for parcel in self.parcels[:10]) or "none"
            raise InputError(f"The site has no parcel named '{min(unknown)}'. It has {known}.")
        parcels = [parcel.replace(is_used=parcel.name not in off) for parcel in self.parcels]
        if not (used := [parcel.shape.geometry for parcel in parcels if parcel.is_used]):
            raise InputError("At least one parcel must stay in the site.")
        return self.replace(boundary=Shape.of(shapely.union_all(used)), parcels=parcels)

    def without_ground(self) -> Self:
        """Flat again. A roughness that came from its land cover goes too."""
        ended: dict[str, Any] = dict.fromkeys(("terrain", "resource", "land_cover", "mast_m"))
        return self.replace(**ended | ({"roughness_m": None} if self.land_cover else {}))

    def keeping_away(self, kind: str, distance_m: float = 0.0, tip_heights: float = 0.0) -> Self:
        """With this distance for a kind. It takes the place of the default one round its lines and points."""
        rules = {rule.kind: rule for rule in (*self.keep_away, KeepAway(kind, distance_m, tip_heights))}
        exclusions = [
            each.replace(buffer_m=0.0) if (each.kind, each.buffer_m) == (kind, LINE_BUFFER_M) else each
            for each in self.exclusions
        ]
        return self.replace(keep_away=[rules[each] for each in KINDS if each in rules], exclusions=exclusions)

    def shapes_of(self, kind: str) -> np.ndarray:
        """All points, lines and areas of a kind."""
        homes = [shapely.Point(each.x_m, each.y_m) for each in self.dwellings] if kind == DWELLING else []
        shapes = [*homes, *(each.shape.geometry for each in self.exclusions if each.kind == kind)]
        return np.asarray(shapely.get_parts(shapes)) if shapes else np.empty(0, object)

    def within(self, shapes: np.ndarray, distance_m: float) -> BaseGeometry:
        """The land within a distance of these shapes, where that touches the site."""
        near = shapely.STRtree(shapes).query(self.boundary.geometry, "dwithin", 1.01 * distance_m)
        return surroundings(shapely.GeometryCollection(list(shapes[np.sort(near)])), distance_m)

    def _check(self) -> None:
        if self.roughness_is_known is None:
            self._set("roughness_is_known", self.roughness_m != math.inf)
        if self.roughness_m == math.inf:
            self._set("roughness_m", FARMLAND_M)
        check_range("The limit on tip height", self.max_tip_height_m, 1, 1000, "m")
        check_range("The setback", self.setback_m, 0, 50_000, "m")
        check_range("The clearance", self.clearance_m, 0, 50_000, "m")
        check_choice("The noise method", self.noise_method, NOISE_METHODS)
        check_range("The least spacing", self.spacing_diameters, 1, 50, "rotor diameters")
        check_range("The spacing along the wind", self.downwind_spacing_diameters, 1, 50, "rotor diameters")
        check_range("The cell size", self.cell_m, 1, 50_000, "m")
        check_range("The roughness length", self.roughness_m, 0.00001, 3, "m")
        input_limits.check_limit("exclusions", len(self.exclusions), input_limits.FEATURES)
        input_limits.check_limit("parcels", len(self.parcels), input_limits.FEATURES)
        input_limits.check_limit("dwellings", len(self.dwellings), input_limits.DWELLINGS)
        input_limits.check_limit("substations", 1 + len(self.more_substations_m), input_limits.SUBSTATIONS)
        for place_m in filter(None, (self.substation_m, *self.more_substations_m)):
            check_point("The substation's coordinate", *place_m)
        if self.mast_m:
            check_point("The mast's coordinate", *self.mast_m)
        check_range("The steepest slope", self.max_slope_deg, 0.1, 89, "degrees")
        if self.boundary.geometry.geom_type not in ("Polygon", "MultiPolygon"):
            raise InputError("A site's boundary must enclose an area.")
        if self.crs and not coordinates.parse_crs(self.crs).is_projected:
            raise InputError("A site's coordinate system must be in metres, not degrees.")

    @cached_property
    def excluded(self) -> BaseGeometry:
        areas = [exclusion.area for exclusion in self.exclusions]
        areas += [
            self.within(self.shapes_of(each.kind), each.distance_m)
            for each in self.keep_away
            if each.distance_m
        ]
        for buffer_m in sorted({each.buffer_m for each in self.dwellings} - {0.0}):
            homes = shapely.points(
                [(each.x_m, each.y_m) for each in self.dwellings if each.buffer_m == buffer_m]
            )
            areas.append(self.within(np.asarray(homes), buffer_m))
        return shapely.union_all(areas)

    @cached_property
    def too_steep(self) -> BaseGeometry:
        if not (self.terrain and self.max_slope_deg):
            return shapely.MultiPolygon()
        slope = math.tan(math.radians(self.max_slope_deg))
        return steep_area(self.terrain, slope, self.boundary.geometry.bounds)

    @cached_property
    def unmapped(self) -> BaseGeometry:
        """Where the wind is not known, because the ground heights or the resource map end."""
        boxes = [shapely.box(*each.grid.bounds) for each in (self.terrain, self.resource) if each]
        return (
            self.boundary.geometry.difference(shapely.intersection_all(boxes))
            if boxes
            else shapely.MultiPolygon()
        )

    @cached_property
    def buildable(self) -> BaseGeometry:
        """The boundary less its setback, exclusions, and ground too steep or unmapped. It may be empty."""
        area = self.boundary.geometry
        if self.setback_m:
            # Straight edges need no allowance, so it is taken round the corners alone.
            corners = shapely.multipoints(_inward_corners(area))
            discs = surroundings(corners, self.setback_m)
            edges = shapely.union_all(shapely.buffer(_edges(area), self.setback_m, cap_style="flat"))
            area = area.difference(edges.union(discs))
        for barred in (self.excluded, self.too_steep, self.unmapped):
            area = area if barred.is_empty else area.difference(barred)
        return polygons_of(area)

    @property
    def has_local_wind(self) -> bool:
        return bool(self.terrain or self.resource or self.land_cover)

    @property
    def area_km2(self) -> float:
        """The area on which turbines may stand."""
        return float(self.buildable.area) / 1e6

    @cached_property
    def centre_m(self) -> tuple[float, float]:
        centre = self.boundary.geometry.centroid
        return float(centre.x), float(centre.y)

    @property
    def placed_substations_m(self) -> tuple[tuple[float, float], ...]:
        first = [self.substation_m] if self.substation_m and not self.substation_may_move else []
        return (*first, *self.more_substations_m)

    @property
    def is_substation_placed(self) -> bool:
        return bool(self.substation_m) and not self.substation_may_move

    def with_substations(self, places_m: Sequence[ArrayLike]) -> "Site":
        """With none, there is one in the middle."""
        return self.replace(substation_m=next(iter(places_m), None), more_substations_m=places_m[1:])

    def with_movable_substation(self, place_m: ArrayLike) -> "Site":
        moved = self.replace(substation_m=place_m, substation_may_move=True)
        # The land is the same, and slow to work out again.
        moved.__dict__.update({name: known for name, known in vars(self).items() if name in _LAND})
        return moved

    @property
    def latitude_longitude(self) -> tuple[float, float] | None:
        """Of its middle, if it has a place on the Earth."""
        return coordinates.middle_in_degrees(np.array([self.centre_m]), self.crs)

    @property
    def true_north_deg(self) -> float:
        """The map bearing of true north (grid convergence); zero for a site with no place on the Earth."""
        return coordinates.true_north_deg(self.crs, *self.centre_m) if self.crs else 0.0


def surroundings(shape: BaseGeometry, distance_m: float) -> BaseGeometry:
    """All that is within a distance of a shape, and a hair more."""
    if shapely.get_num_geometries(shape) > _MANY_PARTS and distance_m > 0:
        # One wide buffer round a whole town takes minutes. A narrow one first joins its houses up.
        first_m = min(distance_m / 8, 40.0)
        shape = shapely.union_all(shapely.buffer(shapely.get_parts(shape), 1.1 * first_m, quad_segs=3))
        shape, distance_m = shape.simplify(first_m / 50), distance_m - first_m
    return shape.buffer(distance_m * _CHORD_ALLOWANCE, quad_segs=_ARC_SEGMENTS)


def _edges(area: BaseGeometry) -> np.ndarray:
    return np.asarray(shapely.linestrings(edges_of(area)))


def _inward_corners(area: BaseGeometry) -> Floats:
    corners = []
    for ring in rings_of(shapely.remove_repeated_points(area)):
        leaving = np.diff(ring, axis=0)
        arriving = np.roll(leaving, 1, axis=0)
        corners.append(ring[:-1][arriving[:, 0] * leaving[:, 1] < arriving[:, 1] * leaving[:, 0]])
    return np.concatenate(corners)
