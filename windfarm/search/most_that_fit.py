"""How many turbines fit within the limits on turbulence, noise and flicker, with a layout as the proof."""

import math
from collections.abc import Iterator

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.rules.rule import Violation
from windfarm.search.annealing import tasks
from windfarm.search.annealing.lattices import search_lattices
from windfarm.search.problem import Problem
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import limits_alone
from windfarm.search.surrogate.packing import densest

# Moves for each turbine, and the first temperature. Most counts are settled by the first.
_EFFORTS = ((12, 0.01), (150, 1.0), (600, 2.0))
_MOST_PAIRS = 6e6
_HOPELESS = 3.0  # turbines' worth of breach for each turbine
_FIRST_RUNG, _GROWTH = 4, 1.5
_LAST_TRIES, _LAST_GAIN = 4, 1.1


def limit_words(breaches: list[Violation]) -> str:
    names = list(dict.fromkeys(breach.rule for breach in breaches))
    return f"{' and '.join(names)} limit{'s' * (names != ['turbulence'])}"


def check_locked_within_limits(problem: Problem) -> None:
    if breaches := problem.rules.over_limits(problem.locked):
        how = "too loud" if breaches[0].rule == "noise" else f"over the {limit_words(breaches[:1])}"
        raise InputError(f"The turbines that cannot move are already {how}. {breaches[0].message}")


def most_within_limits(problem: Problem, packed_m: Floats, fewest: int = 0) -> tuple[Floats, list[Violation]]:
    """Places for as many of these movable turbines as can be, and what one more would break.

    It tries harder before it gives fewer than `fewest`.
    """
    check_locked_within_limits(problem)
    if not len(packed_m) or not (breaches := problem.rules.over_limits(problem.layout_at(packed_m))):
        return packed_m, []
    best_m, ladder = _best_known_m(problem, len(packed_m)), _ladder(problem, fewest)
    while len(best_m) < len(packed_m) and (rung := next(ladder, None)):
        best_m, breaches = max(best_m, rung[0], key=len), rung[1] or breaches
    return best_m[: len(packed_m)], breaches


def _best_known_m(problem: Problem, most: int) -> Floats:
    found_m = [np.empty((0, 2))]
    for known in problem.known_layouts:
        layout = problem.layout_at(places_m := problem.places_of(known)[:most])
        if problem.could_place(layout) and not problem.rules.over_limits(layout):
            found_m.append(places_m)
    return max(found_m, key=len)


def _ladder(problem: Problem, fewest: int) -> Iterator[tuple[Floats, list[Violation]]]:
    """The largest legal layout so far, and what the last try broke: by growing steps, and then by halving.

    The count that was asked for decides only when the tries end, and part of a legal layout is legal. So a
    count is refused just when every larger one is.
    """
    best_m, has_failed = np.empty((0, 2)), False
    high = input_limits.TURBINES - len(problem.project.neighbours) - len(problem.locked)
    while len(best_m) < high:
        growing = min(max(math.ceil(_GROWTH * len(best_m)), _FIRST_RUNG), high)
        trying = (len(best_m) + high + 1) // 2 if has_failed else growing
        found_m, breaches = _eased(problem, best_m, trying)
        if breaches or len(found_m) < trying:
            high, has_failed = len(found_m) - bool(breaches), True
        if not breaches:
            best_m = max(best_m, found_m, key=len)
        yield best_m, breaches
    tries = iter(range(1, _LAST_TRIES + 1) if fewest <= _LAST_GAIN * len(best_m) + 1 else ())
    while len(best_m) < fewest and (seed := next(tries, None)):
        while len(best_m) < fewest:
            found_m, breaches = _eased(problem, best_m, len(best_m) + 1, seed)
            if breaches or len(found_m) <= len(best_m):
                break
            yield (best_m := found_m), breaches


def _eased(problem: Problem, fewer_m: Floats, movable: int, seed: int = 0) -> tuple[Floats, list[Violation]]:
    """So many turbines, or all that have room, moved until they break no limit; and else what they break."""
    packed_m = densest(problem, len(problem.locked) + movable)
    if not (breaches := problem.rules.over_limits(problem.layout_at(packed_m))):
        return packed_m, []
    surrogate = limits_alone(problem, len(problem.locked) + len(packed_m))
    lattices = search_lattices(
        surrogate, max(8, min(200, int(_MOST_PAIRS / surrogate.count**2))), 1, False, seed, Deadline()
    )
    starts = [*lattices, tasks.cool(surrogate, packed_m, tasks.QUENCH, 1, seed, Deadline())]
    if len(fewer_m):
        starts.append(tasks.cool(surrogate, fewer_m, tasks.QUENCH, 1, seed, Deadline()))
    found = max(starts, key=tasks.by_score)
    for moves_each, hottest in _EFFORTS:
        moves, schedule = (
            int(min(moves_each * len(packed_m), _MOST_PAIRS / surrogate.count)),
            tasks.Schedule(hottest, 1e-3, 6.0, 0.2),
        )
        found = max(
            found,
            tasks.cool(surrogate, found.places_m, schedule, moves, seed, Deadline()),
            key=tasks.by_score,
        )
        breaches = problem.rules.violations(problem.layout_at(found.places_m))
        if not breaches or found.score_kw < -_HOPELESS * surrogate.free_kw * len(packed_m):
            break
    return found.places_m, breaches
