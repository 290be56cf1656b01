"""Starts that owe nothing to a lattice: melted layouts, cooled slowly through their freezing range.

Above that range turbines hop about at random, and below it none leaves its place, so time spent outside it is
wasted. It lies five times higher on some sites than on others, and is measured for each.
"""

import math
from functools import partial

import numpy as np

from windfarm.core.values import Floats
from windfarm.search.annealing import tasks
from windfarm.search.annealing.budget import MoveBudget
from windfarm.search.annealing.lattices import Candidate
from windfarm.search.annealing.tasks import Schedule, by_score
from windfarm.search.kernels import calls
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import Surrogate

_TEMPERATURES = np.geomspace(0.35, 0.004, 16)  # as shares of the loss
_MOLTEN_HOPS, _FROZEN_HOPS = 0.045, 0.002  # as shares of the moves
_PROBING_MOVES, _JUMP_SHARE = 400, 0.4
# For each turbine: in the whole search, for melts to be worth trying; and the range for one melt.
_LEAST_MOVES, _MOVES_IN_A_MELT = 1_500, (300, 800)
_ENOUGH_MELTS = 30
_TRIAL_SHARE, _SETTLING_SHARE = 0.16, 0.08
_NOWHERE = np.empty((0, 2))


def can_afford_melts(budget: MoveBudget, surrogate: Surrogate, until: float) -> bool:
    return not surrogate.space.region.on_grid and budget.moves(until) >= _LEAST_MOVES * surrogate.movable


def is_enough_for_a_melt(moves: int, surrogate: Surrogate) -> bool:
    return moves >= _MOVES_IN_A_MELT[0] * surrogate.movable


def melted_starts(budget: MoveBudget, surrogate: Surrogate, best: Candidate, until: float) -> list[Candidate]:
    """A few first, and more up to `until` only if those might beat the `best` so far."""
    run, each = budget.run, surrogate.movable
    schedule = _freezing_range(budget, surrogate, best)
    found: list[Candidate] = []
    for end in (run.fraction + _TRIAL_SHARE * (until - run.fraction), until):
        moves_each = budget.moves(end) / each
        melts = 2 * math.ceil(moves_each / (2 * np.clip(moves_each / _ENOUGH_MELTS, *_MOVES_IN_A_MELT)))
        found += budget.share_out(end, [partial(_melt, surrogate, schedule)] * melts)
        scores_kw = [one.score_kw for one in found if math.isfinite(one.score_kw)]
        if not scores_kw or max(scores_kw) + 3 * np.std(scores_kw) < best.score_kw:
            break
        run.show(max(found, key=by_score).places_m)
    return found


def _freezing_range(budget: MoveBudget, surrogate: Surrogate, best: Candidate) -> Schedule:
    run, temperatures = budget.run, _TEMPERATURES * tasks.loss_share(surrogate, best)
    probes = [(surrogate, best.places_m, temperatures, run.seed(), run.deadline(1.0)) for _ in range(2)]
    hops = np.sum(run.map(_hops, probes), axis=0)
    run.spend(2 * _PROBING_MOVES * int(np.count_nonzero(hops)))
    rarity = -np.log(np.minimum.accumulate((hops + 0.5) / (2 * _PROBING_MOVES)))
    hottest, coldest = np.interp(-np.log([_MOLTEN_HOPS, _FROZEN_HOPS]), rarity, temperatures).tolist()
    return Schedule(hottest, coldest, jump_share=_JUMP_SHARE)


def _hops(
    surrogate: Surrogate, places_m: Floats, temperatures: Floats, seed: int, deadline: Deadline
) -> Floats:
    """At each temperature in turn, until no turbine hops."""
    state, hops, spent = surrogate.state(places_m, seed), np.zeros(len(temperatures)), deadline.start()
    anneal = partial(calls.anneal, surrogate.space, state, surrogate.count, tasks.movable_slots(surrogate))
    calls.score_kw(surrogate.space, state, surrogate.count)
    schedule = Schedule(temperatures[0], temperatures[-1], jump_share=_JUMP_SHARE)
    anneal(5 * surrogate.movable, schedule.steps(surrogate, 3 * temperatures[0]))
    for rung, temperature in enumerate(temperatures.tolist()):
        hops[rung] = anneal(_PROBING_MOVES, schedule.steps(surrogate, temperature))
        if not hops[rung] or spent() >= 1:
            break
    return hops


def _melt(surrogate: Surrogate, schedule: Schedule, moves: int, seed: int, deadline: Deadline) -> Candidate:
    settling = int(_SETTLING_SHARE * moves)
    frozen = tasks.cool(
        surrogate, _NOWHERE, schedule, moves - settling, seed, deadline.share(1 - _SETTLING_SHARE)
    )
    still = Schedule(schedule.coldest / 2, min(schedule.coldest / 20, tasks.QUENCH.coldest))
    return tasks.cool(surrogate, frozen.places_m, still, settling, seed, deadline.share(_SETTLING_SHARE))
