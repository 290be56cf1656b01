"""The units of work of the default search. Each is a pure function of its arguments, and can run anywhere."""

import math
import time
from dataclasses import dataclass

import numpy as np

from windfarm.core.values import Floats, Ints
from windfarm.search.annealing.lattices import Candidate, search_lattices
from windfarm.search.kernels import calls
from windfarm.search.kernels.move_kernels import SearchState, StepSettings
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import Surrogate

FAILED = Candidate(-math.inf, np.empty((0, 2)))
_STAGES = 16
_STEP_RANGE = 100
_PAIRS_PER_CALL = 1e6  # pairs × directions: a few milliseconds between looks at the stop switch
_QUENCH_MOVES_EACH = 12
_GREEDY_TRIALS = 60


@dataclass(frozen=True)
class Schedule:
    """Temperatures are shares of one free turbine's power; steps are in rotor diameters."""

    hottest: float
    coldest: float
    longest_step: float = 4.0
    jump_share: float = 0.1

    def steps(self, surrogate: Surrogate, temperature: float) -> StepSettings:
        # A turbine at rest wanders as the root of the temperature, so far shorter or longer steps are wasted.
        shortest_m = min(2 * math.sqrt(temperature), self.longest_step / 4) * surrogate.diameter_m
        longest_m = min(self.longest_step * surrogate.diameter_m, _STEP_RANGE * shortest_m)
        return StepSettings(temperature * surrogate.free_kw, shortest_m, longest_m, self.jump_share)


QUENCH = Schedule(1e-3, 2e-5)
POLISH = Schedule(3e-4, 2e-8, longest_step=1.0, jump_share=0.02)
NUDGE = Schedule(3e-6, 2e-8, longest_step=0.3, jump_share=0.0)


def _anneal(
    surrogate: Surrogate,
    state: SearchState,
    slots: Ints,
    moves: int,
    schedule: Schedule,
    deadline: Deadline,
    stages: int = _STAGES,
) -> Candidate:
    spent, done = deadline.start(), 0
    chunk = max(
        1, min(moves // stages, int(_PAIRS_PER_CALL / surrogate.count / (8 + state.farm.squares.shape[1])))
    )
    while len(slots) and (progress := max(done / max(moves, 1), spent())) < 1:
        temperature = schedule.hottest * (schedule.coldest / schedule.hottest) ** progress
        calls.anneal(
            surrogate.space, state, surrogate.count, slots, chunk, schedule.steps(surrogate, temperature)
        )
        done += chunk
    return Candidate(calls.score_kw(surrogate.space, state, surrogate.count), surrogate.places_m(state))


def movable_slots(surrogate: Surrogate) -> Ints:
    return np.arange(surrogate.space.fixed, surrogate.count, dtype=np.int64)


def cool(
    surrogate: Surrogate, places_m: Floats, schedule: Schedule, moves: int, seed: int, deadline: Deadline
) -> Candidate:
    """Anneal a start, first dropping its worst turbines or adding some if it has the wrong number."""
    state = surrogate.state(places_m, seed)
    if not calls.resize(
        surrogate.space,
        state,
        surrogate.space.fixed + len(places_m),
        surrogate.count,
        60 if len(places_m) else 3,
    ):
        return FAILED
    return _anneal(surrogate, state, movable_slots(surrogate), moves, schedule, deadline)


def rebuild(
    surrogate: Surrogate, start: Candidate, hottest: float, moves: int, seed: int, deadline: Deadline
) -> Candidate:
    """Again and again: melt a few turbines among the frozen rest, let all settle, and keep it if better."""
    random, spent, best = np.random.default_rng(seed), deadline.start(), start
    slots, unhurried = movable_slots(surrogate), Deadline(stop=deadline.stop)
    while moves > 0 and spent() < 1:
        melted = min(surrogate.movable, int(random.integers(2, 9)))
        distances_m = np.hypot(*(best.places_m - random.choice(best.places_m)).T)
        chosen = np.argsort(distances_m if random.random() < 0.6 else random.random(surrogate.movable))[
            :melted
        ]
        state = surrogate.state(best.places_m, int(random.integers(2**63)))
        calls.score_kw(surrogate.space, state, surrogate.count)
        melting, settling = min(moves, 30 * melted), min(moves, 3 * surrogate.movable)
        trial = _anneal(
            surrogate,
            state,
            slots[chosen],
            melting,
            Schedule(4 * hottest, hottest / 30, 6.0, 0.25),
            unhurried,
            8,
        )
        moves -= melting + surrogate.movable // 4
        if (
            np.hypot(*(trial.places_m - best.places_m)[chosen].T) > surrogate.diameter_m
        ).any() and trial.score_kw > best.score_kw - 3 * hottest * surrogate.free_kw:
            trial = _anneal(
                surrogate,
                state,
                np.r_[slots, np.tile(slots[chosen], 3)],
                settling + 20 * melted,
                Schedule(1e-4, 1e-5, 1.5, 0.0),
                unhurried,
                4,
            )
            moves -= settling + 20 * melted
        best = trial if trial.score_kw > best.score_kw else best
    return best


def quenched_lattices(surrogate: Surrogate, moves: int, seed: int, deadline: Deadline) -> list[Candidate]:
    """The best of many lattices, each briefly annealed: their order often changes once they have settled."""
    quench_moves = _QUENCH_MOVES_EACH * surrogate.movable
    keep = max(1, min(24, moves // (2 * quench_moves)))
    tries = max(8, int(0.5 * moves / (1 + surrogate.movable / 12)))
    spent = deadline.start()
    found = search_lattices(
        surrogate, tries, keep, False, seed, deadline.share(0.3 if surrogate.is_uneven else 0.6)
    )
    if surrogate.is_uneven:  # neither hilltops nor a river's near bank follow a lattice
        found = _greedy(surrogate, keep, seed) + found[: (keep + 1) // 2]
    return [
        max(
            start,
            cool(
                surrogate,
                start.places_m,
                QUENCH,
                min(quench_moves, moves),
                seed + rank,
                deadline.share(max(1 - spent(), 1e-3)),
            ),
            key=by_score,
        )._replace(lattice=start.lattice)
        for rank, start in enumerate(found)
    ]


def _greedy(surrogate: Surrogate, count: int, seed: int) -> list[Candidate]:
    """Layouts built one turbine at a time, each at the best of some random places."""
    found = []
    for number in range(count):
        state = surrogate.state(seed=(seed + number) % 2**63)
        if calls.resize(surrogate.space, state, surrogate.space.fixed, surrogate.count, _GREEDY_TRIALS):
            score_kw = calls.score_kw(surrogate.space, state, surrogate.count)
            found.append(Candidate(score_kw, surrogate.places_m(state)))
    return found


def loss_share(surrogate: Surrogate, best: Candidate) -> float:
    """What wakes and costs take from each turbine. Layouts freeze at a temperature in step with it."""
    own = surrogate.count - surrogate.space.costs.first_own
    return min(max(1 - best.score_kw / (surrogate.free_kw * own), 0.005), 0.3)


def by_score(candidate: Candidate) -> float:
    return candidate.score_kw


def moves_per_second(surrogate: Surrogate, places_m: Floats) -> float:
    state, moves = surrogate.state(places_m), max(10, 8_000 // surrogate.count)
    calls.score_kw(surrogate.space, state, surrogate.count)
    began = time.perf_counter()
    calls.anneal(
        surrogate.space,
        state,
        surrogate.count,
        movable_slots(surrogate),
        moves,
        StepSettings(0.0, 1.0, 4 * surrogate.diameter_m, 0.1),
    )
    return moves / (time.perf_counter() - began)
