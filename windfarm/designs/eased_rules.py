"""The rules that can hold a design back, each with one step by which it might be eased."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from windfarm.project.evaluation import Evaluation
from windfarm.project.losses import EXPORT_LIMIT
from windfarm.project.project import Project, rules_of
from windfarm.rules.noise import Noise
from windfarm.rules.placement import Clearance
from windfarm.rules.turbulence import Turbulence
from windfarm.site.land import KeepAway
from windfarm.turbines.turbine import Turbine

TIP_HEIGHT, WIND_CLASS = "tip-height", "wind-class"
_TALLER_M, _LOUDER_DB, _STEEPER_DEG, _NEARER_M, _LARGER = 25, 2, 3, 100, 1.2


@dataclass(frozen=True)
class Easing:
    """`binds` says whether it may be worth a trial, and `eased` takes the `step`."""

    rule: str
    step: str
    binds: Callable[[Evaluation], object]
    eased: Callable[[Project], Project]


def sturdier(turbine: Turbine) -> Turbine:
    wind, category = turbine.design_class
    return turbine.replace(iec_class=wind[1:] + category) if wind in ("II", "III") else turbine


def _site(project: Project, **changes: Any) -> Project:
    return project.replace(site=project.site.replace(**changes))


def _goal(project: Project, **changes: Any) -> Project:
    return project.replace(goal=project.goal.replace(**changes))


def _touches(result: Evaluation, shape: shapely.Geometry, away_m: float = 0.0) -> bool:
    return bool(shapely.dwithin(shape, shapely.points(result.layout.points_m), away_m + 5).any())


def _is_crowded(result: Evaluation) -> bool:
    rules = rules_of(result.project)
    points_m = result.layout.points_m @ rules.squeeze
    return bool((KDTree(points_m).query(points_m, 2)[0][:, 1] < 1.01 * rules.spacing_m(result.layout)).any())


def _is_loud(result: Evaluation) -> bool:
    rule = Noise(rules_of(result.project))
    return rule.applies and bool((rule.room_beside(result.layout) < 0.1 * rule.allowed).any())


def _is_at_clearance(result: Evaluation) -> bool:
    return any(
        _touches(
            result,
            shapely.GeometryCollection(list(each.shapes)),
            float(each.distance_m(result.project.turbine.tip_height_m)),
        )
        for each in Clearance(rules_of(result.project)).berths.values()
    )


def _with_louder_limits(project: Project) -> Project:
    homes = [each.replace(limit_dba=min(each.limit_dba + _LOUDER_DB, 90)) for each in project.site.dwellings]
    return _site(project, dwellings=homes)


def _is_at_buffer(result: Evaluation) -> bool:
    site = result.project.site
    if any(each.tip_heights for each in site.keep_away) and _is_at_clearance(result):
        return True
    if any(each.distance_m for each in site.keep_away) or any(each.buffer_m for each in site.dwellings):
        return _touches(result, site.excluded)
    return any(each.buffer_m and _touches(result, each.area) for each in site.exclusions)


def _with_narrower_buffers(project: Project) -> Project:
    site = project.site
    return _site(
        project,
        exclusions=[each.replace(buffer_m=0.75 * each.buffer_m) for each in site.exclusions],
        dwellings=[each.replace(buffer_m=0.75 * each.buffer_m) for each in site.dwellings],
        keep_away=[
            KeepAway(each.kind, 0.75 * each.distance_m, 0.75 * each.tip_heights) for each in site.keep_away
        ],
    )


# Saved projects hold these keys.
EASINGS = {
    TIP_HEIGHT: Easing(
        "the limit on tip height",
        f"With {_TALLER_M} m more",
        lambda result: result.project.site.max_tip_height_m,
        lambda p: _site(p, max_tip_height_m=min((p.site.max_tip_height_m or 1000) + _TALLER_M, 1000)),
    ),
    "capacity": Easing(
        "the cap on capacity",
        "With a fifth more",
        lambda result: (
            result.capacity_mw + result.project.turbine.rated_kw / 1000
            > (result.project.goal.max_capacity_mw or np.inf)
        ),
        lambda p: _goal(
            p, max_capacity_mw=p.goal.max_capacity_mw and min(_LARGER * p.goal.max_capacity_mw, 1e6)
        ),
    ),
    "capital": Easing(
        "the cap on capital",
        "With a fifth more",
        lambda result: (
            result.capital_cost * (1 + 1 / result.count) > (result.project.goal.max_capital or np.inf)
        ),
        lambda p: _goal(p, max_capital=p.goal.max_capital and min(_LARGER * p.goal.max_capital, 1e16)),
    ),
    "export": Easing(
        "the export limit",
        "With a fifth more",
        lambda result: any(loss.name == EXPORT_LIMIT for loss in result.losses),
        lambda p: p.replace(
            market=p.market.replace(
                export_limit_mw=p.market.export_limit_mw and _LARGER * p.market.export_limit_mw
            )
        ),
    ),
    "noise": Easing(
        "the limit on noise", f"With {_LOUDER_DB} dB more at every dwelling", _is_loud, _with_louder_limits
    ),
    "turbulence": Easing(
        "the class's limit on turbulence",
        "If the maker accepted closer turbines",
        lambda result: np.nan_to_num(Turbulence(rules_of(result.project)).ratios(result.layout)).max() > 0.98,
        lambda p: _site(p, keep_turbulence_limit=False),
    ),
    WIND_CLASS: Easing(
        "the classes' limit on mean wind",
        "If makers approved their machines for one class more",
        lambda result: max(each.mean_speed_ms for each in result.turbines) > 7.1,
        lambda p: p,
    ),
    "flicker": Easing(
        "the limit on shadow flicker",
        "With stops at those times",
        lambda result: (
            result.project.site.flicker.remedy != "stop"
            and any(each.flicker_hours for each in result.dwellings)
        ),
        lambda p: _site(p, flicker=p.site.flicker.replace(remedy="stop")),
    ),
    "spacing": Easing(
        "the least spacing",
        "With a fifth less",
        _is_crowded,
        lambda p: _site(
            p,
            spacing_diameters=max(0.8 * p.site.spacing_diameters, 1),
            downwind_spacing_diameters=p.site.downwind_spacing_diameters
            and max(0.8 * p.site.downwind_spacing_diameters, 1),
        ),
    ),
    "buffers": Easing(
        "the distance from exclusions and dwellings",
        "With a quarter less",
        _is_at_buffer,
        _with_narrower_buffers,
    ),
    "clearance": Easing(
        "the clearance from dwellings and substations",
        "With a quarter less",
        lambda result: result.project.site.clearance_m and _is_at_clearance(result),
        lambda p: _site(p, clearance_m=p.site.clearance_m and 0.75 * p.site.clearance_m),
    ),
    "slope": Easing(
        "the limit on slope",
        f"With {_STEEPER_DEG}° more",
        lambda result: _touches(result, result.project.site.too_steep),
        lambda p: _site(
            p, max_slope_deg=p.site.max_slope_deg and min(p.site.max_slope_deg + _STEEPER_DEG, 89)
        ),
    ),
    "setback": Easing(
        "the setback from the boundary",
        f"With up to {_NEARER_M} m less",
        lambda result: (
            result.project.site.setback_m
            and _touches(
                result, result.project.site.boundary.geometry.boundary, result.project.site.setback_m
            )
        ),
        lambda p: _site(p, setback_m=max(p.site.setback_m - _NEARER_M, 0)),
    ),
}
