"""Loading or compiling a search's kernels before they are needed."""

from functools import cache

import numpy as np

from windfarm.exchange.examples import mosetti
from windfarm.project.compilation import compile_evaluation, compile_models
from windfarm.search.kernels import calls, region_kernels
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import limits_alone


def compile_everything() -> None:
    compile_models()
    compile_search()


@cache
def compile_search() -> None:
    """Before any clock starts, so that a first search gets its whole budget."""
    compile_evaluation()
    surrogate = limits_alone(Problem(mosetti("", 1)), 2)
    space, state, one = surrogate.space, surrogate.state(), np.zeros(1, np.int64)
    calls.score_kw(space, state, 1)
    region_kernels.pack(state.farm.placement, 0, 0, space.region.spots, one, one)
    region_kernels.jostle(space.region, state.farm.placement, 0, 0, 0)
