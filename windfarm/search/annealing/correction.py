"""Bringing the search's tables into line with the exact model round one layout.

Under `niayifar` a wake depends on the wakes that its own turbine stands in, which no table of pairs can hold.
So the exact model's slope at each turbine is measured, and what the tables lack of it is added to them.
"""

from dataclasses import replace

import numpy as np

from windfarm.core.values import Floats
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import farm_energy
from windfarm.search.kernels.cost_kernels import PULL_COLUMNS
from windfarm.search.problem import Problem
from windfarm.search.run import Run
from windfarm.search.surrogate.lookup import ROUGH
from windfarm.search.surrogate.model import Surrogate, build_surrogate, without_costs
from windfarm.search.weighed_wind import weighed_conditions
from windfarm.turbines.layout import Layout
from windfarm.wakes.sum_kernels import NIAYIFAR
from windfarm.wind.table import evenly_spaced

_STEP_DIAMETERS, _REACH_DIAMETERS = 0.03, 0.3
_MOVES_PER_TURBINE_SCORED = 2


def cost_in_moves(problem: Problem, surrogate: Surrogate) -> float:
    """About what a correction takes. Infinite for a model whose tables need none."""
    if problem.conditions.wakes.preset.shape != NIAYIFAR:
        return np.inf
    return _MOVES_PER_TURBINE_SCORED * surrogate.count * 2 * surrogate.movable


def corrected(run: Run, surrogate: Surrogate, count: int, places_m: Floats) -> Surrogate:
    problem, step_m = run.problem, _STEP_DIAMETERS * surrogate.diameter_m
    # Both are scored in the same few directions, so that the coarseness of those cancels.
    coarse = without_costs(build_surrogate(problem, count, blocks=False))
    conditions = weighed_conditions(problem)
    if not conditions.mapped:
        conditions = replace(conditions, table=evenly_spaced(conditions.table, ROUGH.directions))
    trials_m = places_m + step_m * np.eye(places_m.size + 1, places_m.size).reshape(-1, *places_m.shape)
    layouts = [problem.layout_in_order(each_m) for each_m in trials_m]
    parts = np.array_split(np.arange(len(layouts)), run.workers)
    tasks = [
        (conditions, problem.project.neighbours, coarse, [layouts[row] for row in rows], trials_m[rows])
        for rows in parts
    ]
    *moved_kw, still_kw = np.concatenate(run.map(_missing_kw, tasks))
    pulls = np.zeros((surrogate.count, PULL_COLUMNS))
    slopes_kw_m = (np.reshape(moved_kw, (-1, 2)) - still_kw) / step_m
    reach_m = np.full(len(places_m), _REACH_DIAMETERS * surrogate.diameter_m)
    pulls[surrogate.space.fixed :] = np.column_stack([places_m, slopes_kw_m, reach_m])
    return replace(
        surrogate, space=surrogate.space._replace(costs=surrogate.space.costs._replace(pulls=pulls))
    )


def _missing_kw(
    conditions: Conditions, neighbours: Layout, surrogate: Surrogate, layouts: list[Layout], trials_m: Floats
) -> Floats:
    exact_kw = [farm_energy(conditions, each, neighbours).waked_mwh.sum() / MWH_PER_KW for each in layouts]
    return np.subtract(exact_kw, [surrogate.score_kw(each_m) for each_m in trials_m])
