"""The best regular grid, against which a search's gain is measured."""

from concurrent.futures import Executor

import numpy as np

from windfarm.project.goal import Goal
from windfarm.search.methods.grid import regular_layouts
from windfarm.search.run import Run
from windfarm.search.surrogate.model import build_surrogate
from windfarm.turbines.layout import Layout

IMPROVING = ("anneal", "sweep")
# A weak grid would flatter the gain. The improving methods hand theirs the lattices that they found.
_SHARE, _SHARE_WITH_LATTICES, _LONGEST_S = 0.2, 0.07, 4.0
_GRIDS_PER_ITERATION, _MOST_GRIDS = 0.05, 40_000
_MOST_SCORED_TURBINES = 400


def grid_seconds(goal: Goal) -> float:
    share = 0.0 if goal.method == "grid" else _SHARE_WITH_LATTICES if goal.method in IMPROVING else _SHARE
    return min(goal.seconds * share, _LONGEST_S)


def best_grid(run: Run, count: int, executor: Executor) -> Layout | None:
    """It is searched for even after a stop, but only briefly."""
    problem = run.problem
    seconds = min(grid_seconds(problem.project.goal), 0.5 if run.stop.is_set() else np.inf)
    iterations = run.iterations and min(max(1, int(run.iterations * _GRIDS_PER_ITERATION)), _MOST_GRIDS)
    side = Run(problem, seconds, 1 if run.stop.is_set() and iterations else iterations, executor, run.workers)
    side.lattices = run.lattices
    grids = [
        grid
        for grid in regular_layouts(side, [build_surrogate(problem, count)], 1.0)
        if not problem.rules.over_limits(grid)
    ]
    rivals = grids[: _MOST_SCORED_TURBINES // count]
    return max(rivals, key=problem.score) if rivals[1:] else next(iter(grids), None)
