"""The ground on which a search may put its turbines: the site's, less what these machines must keep off."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core.memo import memo
from windfarm.core.values import Floats
from windfarm.energy.conditions import Conditions
from windfarm.energy.farm import mean_speeds_ms
from windfarm.network.substations import cut_off
from windfarm.project.project import Project, lone_conditions, rules_of
from windfarm.rules.placement import Clearance
from windfarm.rules.wind_class import MeanWind
from windfarm.site.grid import aligned_grid
from windfarm.site.land import Site
from windfarm.site.shapes import polygons_of
from windfarm.turbines.turbine import Turbine

_NODES, _SPARE_SHARE, _TRIES = 12_000, 3e-4, 4
TOO_WINDY = "wind too strong for the turbine's class"


@dataclass(frozen=True)
class Room:
    """`causes` name what took ground from the site's own.

    `wind_rules` hold on all of it, but for the `exempt` pairs of a rule and a machine that passes it nowhere.
    """

    site: Site
    area: BaseGeometry
    causes: tuple[str, ...] = ()
    wind_rules: tuple[str, ...] = ()
    exempt: tuple[tuple[str, Turbine], ...] = ()

    def without(self, barred: BaseGeometry, cause: str) -> "Room":
        if barred.is_empty or not barred.intersects(self.area):
            return self
        causes = tuple(dict.fromkeys((*self.causes, cause)))
        return replace(self, area=polygons_of(self.area.difference(barred)), causes=causes)


@memo(64)
def room_for(
    project: Project, machines: tuple[Turbine, ...], substations_m: Floats, wind_rules: tuple[str, ...]
) -> Room:
    """`wind_rules` are let go from the first that no place passes: no layout could mend that."""
    site, rules = project.site, rules_of(project)
    room = Room(site, site.buildable)
    if project.network.routed:
        room = room.without(cut_off(site, substations_m), "barriers that no cable gets round")
    if berths := Clearance(rules).berths:
        tip_m = max(each.tip_height_m for each in machines)
        near = [site.within(each.shapes, float(each.distance_m(tip_m))) for each in berths.values()]
        names = " and ".join(f"{name}s".replace("body of waters", "water") for name in berths)
        room = room.without(shapely.union_all(near), f"the clearance from {names}")
    for rule in (each for each in rules.of_wind() if each.title in wind_rules):
        exempt = []
        for turbine in machines:
            calm = _calm_part(room, lone_conditions(project, turbine), rule, turbine)
            exempt += [(rule.title, turbine)] * calm.area.is_empty
            room = room if calm.area.is_empty else calm
        if len(exempt) == len(machines):
            break
        room = replace(room, wind_rules=(*room.wind_rules, rule.title), exempt=(*room.exempt, *exempt))
    return room


def _calm_part(room: Room, conditions: Conditions, rule: MeanWind, turbine: Turbine) -> Room:
    windiest_ms, hub_m = rule.windiest_ms(turbine), turbine.hub_height_m
    if np.isinf(windiest_ms) or room.area.is_empty:
        return room
    if not conditions.local:
        return room if conditions.table.mean_speed_ms <= windiest_ms else room.without(room.area, TOO_WINDY)
    x_m, y_m, speeds_ms = _speed_map(conditions, room.site)
    level_ms, calm = windiest_ms, room
    for _ in range(_TRIES):  # a contour is straight across each cell, and the wind's own is not quite
        level_ms *= 1 - _SPARE_SHARE
        calm = room.without(_above(x_m, y_m, speeds_ms, level_ms), TOO_WINDY)
        if calm is room or calm.area.is_empty:
            break
        edge_m = shapely.get_coordinates(shapely.segmentize(calm.area.boundary, x_m[1] - x_m[0]))
        if (
            excess_ms := mean_speeds_ms(conditions, edge_m[:, 0], edge_m[:, 1], hub_m).max()
            - windiest_ms * (1 - _SPARE_SHARE)
        ) <= 0:
            break
        level_ms -= excess_ms
    return calm


@memo(16)
def _speed_map(conditions: Conditions, site: Site) -> tuple[Floats, Floats, Floats]:
    """One more node all round holds the edge's wind, so that the map reaches past the site."""
    assert conditions.local
    grid = aligned_grid(conditions.local.grid, site.boundary.geometry.bounds, _NODES)
    speeds_ms = mean_speeds_ms(conditions, *grid.nodes_m, conditions.climate.hub_height_m)
    beyond_m = max(grid.cell_m, conditions.local.grid.cell_m)
    x_m, y_m = (np.r_[axis[0] - beyond_m, axis, axis[-1] + beyond_m] for axis in (grid.x_m, grid.y_m))
    return x_m, y_m, np.pad(speeds_ms.reshape(grid.rows, grid.columns), 1, "edge")


def _above(x_m: Floats, y_m: Floats, values: Floats, level: float) -> BaseGeometry:
    if values.max() <= level:
        return shapely.MultiPolygon()
    import contourpy

    contours: Any = contourpy.contour_generator(x_m, y_m, values, fill_type="OuterOffset")
    corners, ends = contours.filled(level, np.inf)
    rings = (
        np.split(np.asarray(own), np.asarray(offsets)[1:-1])
        for own, offsets in zip(corners, ends, strict=True)
    )
    areas = [shapely.make_valid(shapely.Polygon(outer, holes)) for outer, *holes in rings]
    return polygons_of(shapely.union_all(areas)).simplify((x_m[2] - x_m[1]) / 25)
