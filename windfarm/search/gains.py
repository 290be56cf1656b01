"""Whether an optimised layout's gain is real, and what one more turbine would add."""

from dataclasses import dataclass, replace

import numpy as np

from windfarm.core.areas import is_on
from windfarm.core.values import Floats
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import farm_energy
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.losses import kept_after
from windfarm.project.project import Project, conditions_of
from windfarm.search.kernels import calls
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import build_surrogate
from windfarm.turbines.layout import Layout
from windfarm.wakes.models import DEFAULT_MODEL
from windfarm.wakes.sum_kernels import GAUSSIAN, NIAYIFAR, TURBOPARK

TURN_DEG = 5.0


@dataclass(frozen=True)
class GridGain:
    """Waked energy over that of the best regular grid of the same count, as fractions.

    `turned` is the lesser gain with the rose turned 5° either way. `other_model` names the wake
    model under which the gain is `under_other_model`.
    """

    gain: float
    turned: float
    other_model: str
    under_other_model: float


def grid_gain(project: Project, grid: Layout) -> GridGain:
    def gain(conditions: Conditions) -> float:
        ours, regular = (
            farm_energy(conditions, each, project.neighbours).waked_mwh.sum()
            for each in (project.layout, grid)
        )
        return float(ours / regular - 1) if regular else 0.0

    own = conditions_of(project)
    other = "jensen" if own.wakes.preset.shape in (GAUSSIAN, TURBOPARK, NIAYIFAR) else DEFAULT_MODEL
    return GridGain(
        gain=gain(own),
        turned=min(gain(replace(own, table=own.table.turned(angle))) for angle in (-TURN_DEG, TURN_DEG)),
        other_model=other,
        under_other_model=gain(conditions_of(project.replace(wake=project.wake.renamed(other)))),
    )


def one_more_turbine_mwh(project: Project, x_m: Floats, y_m: Floats) -> Floats:
    """The net energy that one more turbine would add to the farm, shaped (y, x); NaN where none may stand."""
    site, count = project.site, len(project.layout)
    everything_locked = project.layout.replace(locked=np.ones(count, bool))
    problem = Problem(project.replace(layout=everything_locked))
    if problem.room.area.is_empty:
        return np.full((len(y_m), len(x_m)), np.nan)
    surrogate = build_surrogate(problem, count + 1)
    east_m, north_m = (axis.ravel() for axis in np.meshgrid(x_m, y_m))
    inside = is_on(problem.room.area, east_m, north_m)
    gains_kw, found_kw = np.full(len(east_m), np.nan), np.empty(int(inside.sum()))
    places_m = np.column_stack([east_m[inside], north_m[inside]]) - site.centre_m
    calls.gains_kw(surrogate.space, surrogate.state(), surrogate.space.fixed, places_m, found_kw)
    gains_kw[inside] = found_kw
    return gains_kw.reshape(len(y_m), len(x_m)) * MWH_PER_KW * kept_after(evaluate_cached(project).losses)
