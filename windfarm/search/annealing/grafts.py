"""Improving a layout with patches of others. Two good layouts have their flaws in different places."""

from collections.abc import Sequence

import numpy as np

from windfarm.core.values import Floats, Ints
from windfarm.search.annealing import tasks
from windfarm.search.annealing.lattices import Candidate
from windfarm.search.annealing.tasks import Schedule, by_score
from windfarm.search.kernels import calls
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import Surrogate

_MOST_PATCHES, _TURBINES_AT_ONCE = 24, 2000
_SETTLE = Schedule(1e-4, 1e-5, longest_step=1.5, jump_share=0.0)
_SETTLING_MOVES_EACH = 6
_TURBINES_PER_MOVE = 6  # scoring that many afresh takes about as long as one move


def graft(
    surrogate: Surrogate,
    start: Candidate,
    donors: Sequence[Candidate],
    moves: int,
    seed: int,
    deadline: Deadline,
) -> Candidate:
    """Again and again: try some patches of one donor, let the best of them settle, and keep it if better."""
    random, spent, best, state = np.random.default_rng(seed), deadline.start(), start, surrogate.state()
    count = surrogate.movable
    patches = min(max(_TURBINES_AT_ONCE // count, 2), _MOST_PATCHES)
    while moves > 0 and spent() < 1:
        moves -= 1 + patches * count // _TURBINES_PER_MOVE
        donor_m = donors[int(random.integers(len(donors)))].places_m
        both_m = np.concatenate([best.places_m, donor_m])
        is_new = np.hypot(*(both_m[:, None] - best.places_m).T).min(axis=0) > 2 * surrogate.diameter_m
        choices = np.array([_patched(both_m, random) for _ in range(patches)])
        scores_kw = np.empty(patches)
        calls.score_orders(surrogate.space, state, both_m, choices, np.full(patches, count), scores_kw)
        # A patch with no turbine in a new place needs no settling, and would crowd out those that do.
        differs, legal = is_new[choices].any(axis=1), np.isfinite(scores_kw)
        for rows, settling in ((legal & ~differs, 0), (legal & differs, _SETTLING_MOVES_EACH * count)):
            if rows.any():
                row = np.flatnonzero(rows)[scores_kw[rows].argmax()]
                trial = Candidate(float(scores_kw[row]), both_m[choices[row]])
                if settling:
                    trial = tasks.cool(
                        surrogate,
                        trial.places_m,
                        _SETTLE,
                        settling,
                        int(random.integers(2**63)),
                        deadline.share(max(1 - spent(), 1e-3)),
                    )
                best, moves = max(best, trial, key=by_score), moves - settling
    return best


def _patched(both_m: Floats, random: np.random.Generator) -> Ints:
    """One layout's worth of rows: the second half's round one or two places, and the first's elsewhere."""
    count = len(both_m) // 2
    centres_m = both_m[random.integers(2 * count, size=random.integers(1, 3))]
    nearest = np.argsort(np.hypot(*(both_m[:, None] - centres_m).T).min(axis=0), kind="stable")
    even = 1 + np.flatnonzero(np.cumsum(np.where(nearest < count, 1, -1)) == 0)
    inside, outside = np.split(nearest, [even[int((len(even) - 1) * random.random() ** 2)]])
    return np.concatenate([inside[inside >= count], outside[outside < count]]).astype(np.int64)
