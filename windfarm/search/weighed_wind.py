"""The wind as a search for money sees it: each direction and speed counts by what its power earns."""

from dataclasses import replace

import numpy as np

from windfarm.energy.conditions import Conditions
from windfarm.project.losses import (
    kept_while_running,
    listed_losses,
)
from windfarm.search.priced_wind import LEAST_WORTH
from windfarm.search.problem import Problem
from windfarm.turbines.layout import Layout

_LIMIT_SHARPNESS = 8.0


def weighed_conditions(problem: Problem, near: Layout | None = None) -> Conditions:
    """The conditions with each wind counted by what more power in it would earn.

    That is next to nothing where a farm like `near` is already at the export limit.
    """
    limit_mw, priced = problem.project.market.export_limit_mw, problem.priced_conditions
    if not (problem.weighs_money and limit_mw and near):
        return priced
    net_kw = problem.energy(near).farm_kw * kept_while_running(listed_losses(problem.project))
    by_speed = np.clip(0.5 + _LIMIT_SHARPNESS * (1 - net_kw / 1000 / limit_mw), LEAST_WORTH, 1).mean(axis=0)
    return replace(priced, table=priced.table.replace(probability=priced.table.probability * by_speed))
