"""The default search: many starts, improved side by side, with the field narrowed round by round."""

import math
from functools import partial

import numpy as np

from windfarm.core.values import Floats
from windfarm.search.annealing import correction, tasks
from windfarm.search.annealing.budget import MoveBudget, Task
from windfarm.search.annealing.grafts import graft
from windfarm.search.annealing.images import images_of
from windfarm.search.annealing.lattices import Candidate
from windfarm.search.annealing.melts import can_afford_melts, is_enough_for_a_melt, melted_starts
from windfarm.search.annealing.tasks import NUDGE, POLISH, QUENCH, Schedule, by_score
from windfarm.search.run import Run
from windfarm.search.surrogate.model import Surrogate, build_surrogate

# Shares of the budget at which the lattices and the melts are ready, and at which the polish begins.
_WITH_MELTS, _WITHOUT_MELTS = (0.18, 0.66, 0.89), (0.3, 0.3, 0.82)
_ROUNDS = 8
_LEAST_MOVES_EACH = 60
_REHEATS, _REBUILDS = 0.35, 0.25  # shares of the attempts; the rest are grafts
_WIDEST_FIELD = 256
_FINALISTS, _DONORS = 2, 8
_MOST_TURNED, _IMAGES, _SETTLING_MOVES_EACH, _TURNING_SHARE = 4, 2, 20, 0.25
_CORRECTION_SHARE, _MOST_CORRECTIONS = 0.08, 2


def anneal(run: Run, count: int, starts_m: list[Floats], until: float = 1.0) -> None:
    """Search for one count, from legal `starts_m` among others, up to a fraction of the budget."""
    surrogate, began = build_surrogate(run.problem, count), run.fraction
    if not surrogate.movable or until <= began:
        return
    budget, free = MoveBudget(run, surrogate, starts_m[0]), not surrogate.space.region.on_grid
    melting = can_afford_melts(budget, surrogate, until)
    lattices_ready, melts_ready, polish_begins = _WITH_MELTS if melting else _WITHOUT_MELTS
    field = [Candidate(surrogate.score_kw(places_m), places_m) for places_m in starts_m]
    field += _lattice_starts(budget, surrogate, began + lattices_ready * (until - began))
    surrogate = _reweighed(run, count, max(field, key=by_score), fine=False)
    field = [
        Candidate(surrogate.score_kw(each.places_m), each.places_m)
        for each in _best(field, _WIDEST_FIELD, surrogate)
    ]
    melts_lead = False
    if melting:
        melts = melted_starts(budget, surrogate, field[0], began + melts_ready * (until - began))
        melts_lead = any(each.score_kw > field[0].score_kw for each in melts)
        field = _best(field + melts, _WIDEST_FIELD, surrogate)
    spent_on_one = correction.cost_in_moves(run.problem, surrogate) / budget.total / (until - began)
    corrections = min(int(_CORRECTION_SHARE / spent_on_one), _MOST_CORRECTIONS) if free else 0
    # Each is followed by a polish that takes about as long.
    step = (until - began) * (spent_on_one + max(spent_on_one, 0.02)) if corrections else 0.0
    polished = until - corrections * step
    rounds_end = began + (polish_begins if free else 1.0) * (polished - began)
    # Reheating and then cooling faster than a melt did only spoils what that found.
    reheats = not melts_lead or is_enough_for_a_melt(
        budget.moves(rounds_end, _ROUNDS * _FINALISTS), surrogate
    )
    field = _rounds(budget, surrogate, field, rounds_end, not melting, reheats)
    if free and run.fraction < until:
        fine = _reweighed(run, count, field[0], fine=True)
        field = budget.share_out(
            polished, [partial(tasks.cool, fine, each.places_m, POLISH) for each in (field * 2)[:_FINALISTS]]
        )
    run.offer(field[0].places_m)
    for finalist in field[1 : 2 * _FINALISTS]:
        run.show(finalist.places_m)
    for left in range(corrections)[::-1]:
        if run.fraction < until - (left + 0.5) * step and count in run.by_count:
            _polish_on_exact_model(budget, fine, count, until - left * step)


def _polish_on_exact_model(budget: MoveBudget, fine: Surrogate, count: int, until: float) -> None:
    run = budget.run
    places_m = run.problem.places_of(run.by_count[count].layout)
    surrogate = correction.corrected(run, fine, count, places_m)
    run.spend(correction.cost_in_moves(run.problem, fine))
    for found in budget.share_out(until, [partial(tasks.cool, surrogate, places_m, NUDGE)] * _FINALISTS):
        run.offer(found.places_m)


def _lattice_starts(budget: MoveBudget, surrogate: Surrogate, until: float) -> list[Candidate]:
    """In two stages, so that there is soon something to show."""
    run, found = budget.run, []
    for end in (run.soon(run.fraction + (until - run.fraction) / 4), until):
        batches = 2 * max(1, min(12, budget.moves(end) // (600 * surrogate.movable)))
        for batch in budget.share_out(end, [partial(tasks.quenched_lattices, surrogate)] * batches):
            found += batch
        if found:
            run.show(max(found, key=by_score).places_m)
    run.lattices[surrogate.movable] = [
        each.lattice for each in sorted(found, key=by_score, reverse=True) if each.lattice is not None
    ]
    return found


def _rounds(
    budget: MoveBudget,
    surrogate: Surrogate,
    field: list[Candidate],
    until: float,
    with_new_starts: bool,
    reheats: bool,
) -> list[Candidate]:
    """Each round has the same budget for fewer layouts, so the last few are annealed for longest."""
    run, began = budget.run, budget.run.fraction
    attempts = budget.moves(until) / (_LEAST_MOVES_EACH * surrogate.movable)
    rounds = max(1, min(_ROUNDS, int(attempts / _FINALISTS)))
    widest = min(max(attempts / rounds, _FINALISTS), _WIDEST_FIELD)
    starts = field[:_DONORS]  # they stay different, while the field comes to be one layout's kin
    turned: set[float] = set()
    for number in range(1, rounds + 1):
        if run.fraction >= until:
            break
        width = 2 * round(widest * (_FINALISTS / widest) ** min(number / max(rounds - 1, 1), 1) / 2)
        field = _best(field, max(width, 4), surrogate)
        batch = [
            _attempt(
                run.random,
                surrogate,
                field,
                starts + field[:_DONORS],
                rank,
                anew=with_new_starts and number <= 2 and rank % 3 == 2,
                reheats=reheats,
            )
            for rank in range(width)
        ]
        end = began + (until - began) * number / rounds
        field += _turned(budget, surrogate, field[: max(width // 2, 2)], turned, end)
        field = _best(field + budget.share_out(end, batch), _WIDEST_FIELD, surrogate)
        run.show(field[0].places_m)
    return field


def _turned(
    budget: MoveBudget, surrogate: Surrogate, leaders: list[Candidate], done: set[float], until: float
) -> list[Candidate]:
    """The best images of the leaders whose scores are not `done`, in a part of the budget up to `until`."""
    run, moves = budget.run, _SETTLING_MOVES_EACH * surrogate.movable
    if surrogate.space.region.on_grid or surrogate.is_uneven:
        return []
    most = min(int(_TURNING_SHARE * budget.moves(until) / (_IMAGES * moves)), _MOST_TURNED)
    fresh = [each for each in leaders[:most] if each.score_kw not in done]
    done.update(each.score_kw for each in fresh)
    images = [image for each in fresh for image in images_of(run.problem, surrogate, each.places_m)[:_IMAGES]]
    deadline = run.deadline(until)
    found = run.map(
        tasks.cool, [(surrogate, each.places_m, QUENCH, moves, run.seed(), deadline) for each in images]
    )
    run.spend(moves * len(images))
    return found


def _attempt(
    random: np.random.Generator,
    surrogate: Surrogate,
    field: list[Candidate],
    donors: list[Candidate],
    rank: int,
    anew: bool,
    reheats: bool,
) -> Task[Candidate]:
    """One try at beating the layout of a rank: reheat it, rebuild parts of it, graft on it, or start anew."""
    parent, loss = field[rank % len(field)], tasks.loss_share(surrogate, field[0])
    hottest, coldest = loss * math.exp(random.uniform(math.log(0.04), math.log(0.25))), loss * 4e-4
    choice = random.uniform(0.0 if reheats else _REHEATS, 1.0)
    if anew:
        return partial(tasks.cool, surrogate, np.empty((0, 2)), Schedule(loss * 0.2, coldest))
    if choice < _REHEATS:
        return partial(tasks.cool, surrogate, parent.places_m, Schedule(hottest, coldest))
    if choice < _REHEATS + _REBUILDS or surrogate.space.region.on_grid:
        return partial(tasks.rebuild, surrogate, parent, hottest / 2)
    return partial(graft, surrogate, parent, donors)


def _reweighed(run: Run, count: int, best: Candidate, fine: bool) -> Surrogate:
    """A surrogate that weighs cables and land against energy as the objective does near the best layout."""
    problem, known = run.problem, run.by_count.get(count)
    layout = known.layout if known else problem.layout_at(best.places_m)
    return build_surrogate(problem, count, fine, layout)


def _best(field: list[Candidate], most: int, surrogate: Surrogate) -> list[Candidate]:
    """The best few that differ. One that stands where a better one does is the same layout."""
    kept: list[Candidate] = []
    for candidate in sorted(field, key=by_score, reverse=True):
        if len(kept) == most or not math.isfinite(candidate.score_kw):
            break
        rivals = (
            each for each in kept[-12:] if each.score_kw - candidate.score_kw < 0.05 * surrogate.free_kw
        )
        if not any(_farthest_apart_m(rival, candidate) < surrogate.diameter_m / 2 for rival in rivals):
            kept.append(candidate)
    return kept


def _farthest_apart_m(a: Candidate, b: Candidate) -> float:
    """Turbines are compared by their order from west to east, and from south to north."""
    return float(np.abs(np.sort(a.places_m, axis=0) - np.sort(b.places_m, axis=0)).max())
