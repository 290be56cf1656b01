"""Plain staggered grids, which need no search and so can be shown at once."""

import math
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core.areas import is_within
from windfarm.core.memo import memo
from windfarm.project.design_options import with_machine
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.origins import LAYOUT, MISSING, TURBINE, Origin
from windfarm.project.project import Project, conditions_of, rules_of, without_money
from windfarm.rules.turbulence import REACH_DIAMETERS
from windfarm.search.problem import Problem
from windfarm.turbines.catalogue import find_turbine
from windfarm.turbines.layout import Layout

_STAND_INS = ("Generic 4.5 MW, 136 m", "V90-3.0", "V80 2 MW", "V47")
_USUAL_DIAMETERS = 5.0
_MOST_TURBINES = 100
_MOST_POINTS = 200_000
_SPACINGS, _WIDENING = 14, 1.05


def with_plain_grid(project: Project) -> Project:
    """A plain grid, marked as a stand-in. Until a turbine is chosen, it is of one that passes the checks."""
    bare = project.replace(
        layout=project.layout.take(project.layout.locked), goal=project.goal.replace(counts=None)
    )
    tried, limit_m = [], project.site.max_tip_height_m or math.inf
    stand_ins = map(find_turbine, _STAND_INS) if project.source_of(TURBINE) == MISSING else ()
    typed = [
        with_machine(bare, each).with_origins(Origin(TURBINE, MISSING))
        for each in stand_ins
        if each.tip_height_m <= limit_m
    ]
    for empty in typed or [bare]:
        each = empty.replace(layout=first_grid(empty)).with_origins(Origin(LAYOUT, MISSING))
        tried.append(each)
        if len(each.layout) and all(check.passed is not False for check in evaluate_cached(each).checks):
            return each
    return next((each for each in tried if len(each.layout)), tried[0])


def first_grid(project: Project) -> Layout:
    """A legal grid at an ordinary spacing, or a wider one on a site too large for 100 turbines."""
    step_m = max(_USUAL_DIAMETERS * project.turbine.diameter_m, _least_step_m(project))
    return _grid(project, _calm_step_m(project, step_m))


def _calm_step_m(project: Project, step_m: float) -> float:
    """Widened until the grid keeps the turbulence limit, if that is on."""
    rules = rules_of(project)
    while step_m < REACH_DIAMETERS * project.turbine.diameter_m and project.site.keep_turbulence_limit:
        if not any(breach.rule == "turbulence" for breach in rules.over_limits(_placed(project, step_m))):
            break
        step_m *= _WIDENING
    return step_m


def grid_frontier(project: Project) -> tuple[Layout, ...]:
    """Grids from the sparsest to the densest, one for each count, to stand in until a search ends."""
    locked = project.layout.take(project.layout.locked)
    return _grid_frontier(without_money(project).replace(layout=locked))


@memo(16)
def _grid_frontier(project: Project) -> tuple[Layout, ...]:
    least_m = _calm_step_m(project, _least_step_m(project))
    steps_m = np.geomspace(least_m, max(math.sqrt(project.site.buildable.area), least_m), _SPACINGS)
    grids = {len(grid): grid for grid in (_grid(project, step_m) for step_m in steps_m.tolist()) if len(grid)}
    return tuple(grids[count] for count in sorted(grids))


def _least_step_m(project: Project) -> float:
    site = project.site
    spacing_m = max(site.spacing_diameters, site.downwind_spacing_diameters or 0) * project.turbine.diameter_m
    return max(spacing_m + 0.5, math.sqrt(site.buildable.area / _MOST_TURBINES / 0.866))


def _area(project: Project) -> BaseGeometry:
    return Problem(project.replace(layout=project.layout.take(project.layout.locked))).room.area


def _placed(project: Project, step_m: float) -> Layout:
    """Rows lie across the prevailing wind."""
    if (area := _area(project)).is_empty:
        return Layout()
    conditions, (west, south, east, north) = conditions_of(project), area.bounds
    angle = math.radians(conditions.table.prevailing_deg + conditions.true_north_deg)
    basis_m = step_m * np.array([(math.cos(a), -math.sin(a)) for a in (angle, angle + math.pi / 3)])
    reach = min(
        math.ceil(1.2 * math.hypot(east - west, north - south) / step_m), math.isqrt(_MOST_POINTS) // 2
    )
    steps = np.arange(-reach, reach + 1)
    origin_m = shapely.get_coordinates(area.point_on_surface())[0]
    points_m = (np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) @ basis_m + origin_m).round(1)
    points_m = points_m[is_within(area, *points_m.T)][: 2 * _MOST_TURBINES]
    return Layout(*points_m[np.argsort(points_m[:, 0], kind="stable")].T)


def _grid(project: Project, step_m: float) -> Layout:
    """Locked turbines stay, and those that would break a rule are left out."""
    layout, locked = _placed(project, step_m), project.layout.take(project.layout.locked)
    rules = replace(rules_of(project), neighbours=project.neighbours.join(locked))
    while broken := {index for violation in rules.violations(layout) for index in violation.turbines}:
        layout = layout.take(~np.isin(np.arange(len(layout)), list(broken)))
    # A new turbine may put a locked one over its limit, too.
    while len(layout) and len(locked) and rules_of(project).over_limits(locked.join(layout)):
        layout = layout.take(
            np.argsort(np.hypot(*(layout.points_m[:, None] - locked.points_m).T).min(axis=0))[1:]
        )
    return locked.join(layout)
