"""Searching over lattices: random ones first, then small changes to the best."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from windfarm.core.values import Floats
from windfarm.search.kernels import calls
from windfarm.search.kernels.move_kernels import (
    A_X,
    B_Y,
    COLUMNS,
    LATTICE_COLUMNS,
    ORIGIN_X,
    ORIGIN_Y,
    PULL,
    ROWS,
)
from windfarm.search.run import Deadline
from windfarm.search.surrogate.model import Surrogate

# A regular grid gets no annealing afterwards, so it needs more refining here.
_EXPLORING_SHARE = {False: 0.6, True: 0.4}
_SCREENED_FROM, _TURBINES_PER_SCREENED, _SCREENED_STEPS, _UNSCREENED_SHARE = 150, 3, 8, 0.2
_MOST_REPEATS, _GRIDS_RETURNED = 100, 2


class Candidate(NamedTuple):
    """The movable turbines' places, their score on the search's tables, and any lattice behind them."""

    score_kw: float
    places_m: Floats
    lattice: Floats | None = None


def search_lattices(
    surrogate: Surrogate,
    tries: int,
    keep: int,
    regular: bool,
    seed: int,
    deadline: Deadline,
    known: Sequence[Floats] = (),
) -> list[Candidate]:
    """The best few layouts, best first. A `regular` one has every turbine on its lattice.

    `known` lattices are tried first.
    """
    search = _among_cells if surrogate.space.region.on_grid else partial(_anywhere, known=known)
    found = search(surrogate, tries, keep, regular, np.random.default_rng(seed), deadline.start())
    return sorted(found, key=lambda candidate: -candidate.score_kw)[:keep]


def _anywhere(
    surrogate: Surrogate,
    tries: int,
    keep: int,
    regular: bool,
    random: np.random.Generator,
    spent: Callable[[], float],
    known: Sequence[Floats],
) -> list[Candidate]:
    state, exploring = surrogate.state(seed=int(random.integers(2**63))), _EXPLORING_SHARE[regular]
    batch = max(1, min(tries // 8, 50_000 // surrogate.count**2 + 1, 64))
    kept, kept_kw, done = np.empty((0, LATTICE_COLUMNS)), np.empty(0), 0

    def scored(lattices: Floats) -> Floats:
        scores_kw = np.empty(len(lattices))
        calls.score_lattices(surrogate.space, state, surrogate.count, lattices, regular, scores_kw)
        if regular:  # points that are too close would be left out unevenly
            steps_m = np.array([[1, 0], [0, 1], [1, 1], [1, -1]]) @ lattices[:, A_X : B_Y + 1].reshape(
                -1, 2, 2
            )
            scores_kw[np.linalg.norm(steps_m, axis=2).min(axis=1) < surrogate.room_m[-1]] = -np.inf
        return scores_kw

    while (progress := max(done / tries, spent())) < 1 or not done:
        if progress < exploring or not len(kept):
            lattices = _promising_lattices(surrogate, batch, regular, random)
            if given := known[done : done + batch]:
                lattices[: len(given)] = given
                lattices[: len(given), PULL] *= not regular
            scores_kw = scored(lattices)
            kept, kept_kw = np.concatenate([kept, lattices]), np.r_[kept_kw, scores_kw]
            best = np.argsort(-kept_kw, kind="stable")[: min(keep, np.isfinite(kept_kw).sum())]
            kept, kept_kw = kept[best], kept_kw[best]
        else:
            # Ever fewer of the best are refined. Each replaces only its own parent, so that they stay
            # different.
            leading = math.ceil(len(kept) ** max((1 - progress) / (1 - exploring), 0))
            parents = random.choice(np.argsort(-kept_kw, kind="stable")[:leading], batch)
            lattices = _nudged(surrogate, kept[parents], random)
            for parent, score_kw, lattice in zip(parents, scored(lattices), lattices, strict=True):
                if score_kw > kept_kw[parent]:
                    kept[parent], kept_kw[parent] = lattice, score_kw
        done += batch
    kept = kept[np.argsort(-kept_kw, kind="stable")][: _GRIDS_RETURNED if regular else None]
    found = (
        Candidate(float(scored(lattice[None])[0]), surrogate.places_m(state), lattice) for lattice in kept
    )
    return [candidate for candidate in found if math.isfinite(candidate.score_kw)]


def _among_cells(
    surrogate: Surrogate,
    tries: int,
    keep: int,
    regular: bool,
    random: np.random.Generator,
    spent: Callable[[], float],
) -> list[Candidate]:
    """Every so many cells each way, with each row shifted along. Small grids have few such lattices."""
    space, spots_m = surrogate.space, surrogate.space.region.spots
    indices = np.round((spots_m - space.region.first_cell_m) / space.region.cell_m).astype(np.int64).T
    per_turbine, most = max(1, len(spots_m) // surrogate.movable), len(surrogate.kinds) - space.fixed
    found, repeats = [], 0
    seen: set[bytes] = set()
    while len(seen) < tries and repeats < _MOST_REPEATS and (not seen or spent() < 1):
        first, second = indices[:: random.choice([-1, 1])]
        along = int(random.integers(1, min(per_turbine, 3 * math.isqrt(per_turbine)) + 2))
        across = int(random.integers(1, (per_turbine + 1) // along + 1))
        shifted = first + random.integers(along) * (second // across) + random.integers(along)
        cells = np.flatnonzero((shifted % along == 0) & ((second + random.integers(across)) % across == 0))
        repeats = repeats + 1 if cells.tobytes() in seen else 0
        seen.add(cells.tobytes())
        if repeats or not (1.0 if regular else 0.8) * surrogate.movable <= len(cells) <= (
            most if regular else 2 * most
        ):
            continue
        laid, state, scores_kw = min(len(cells), most), surrogate.state(seed=len(seen)), np.empty(1)
        calls.score_orders(space, state, spots_m, cells[None].copy(), np.array([laid]), scores_kw)
        if np.isfinite(scores_kw[0]) and calls.resize(space, state, space.fixed + laid, surrogate.count, 30):
            found.append(Candidate(calls.score_kw(space, state, surrogate.count), surrogate.places_m(state)))
    return found


def _promising_lattices(
    surrogate: Surrogate, count: int, regular: bool, random: np.random.Generator
) -> Floats:
    """In a large farm most turbines are far from the edge, so one of them cheaply rates a lattice."""
    if surrogate.movable < _SCREENED_FROM:
        return _random_lattices(surrogate, count, regular, random)
    lattices = _random_lattices(
        surrogate, count * (surrogate.movable // _TURBINES_PER_SCREENED), regular, random
    )
    endless = lattices[lattices[:, ROWS] == 0]
    cells_m2 = np.abs(np.linalg.det(endless[:, A_X : B_Y + 1].reshape(-1, 2, 2)))
    endless[:, A_X : B_Y + 1] *= (1 + 0.7 / math.sqrt(surrogate.movable)) * np.sqrt(
        surrogate.area_m2 / surrogate.movable / cells_m2
    )[:, None]
    space = surrogate.space._replace(lookup=surrogate.space.lookup._replace(sight_m=math.inf, background=0.0))
    scores_kw, reach = np.empty(len(endless)), min(_SCREENED_STEPS, (math.isqrt(surrogate.movable) - 1) // 2)
    calls.screen_lattices(space, surrogate.state(), endless, reach, scores_kw)
    best = np.concatenate([endless[np.argsort(-scores_kw, kind="stable")], lattices])[:count]
    return np.where(random.random((count, 1)) < _UNSCREENED_SHARE, lattices[:count], best)


def _random_lattices(surrogate: Surrogate, count: int, regular: bool, random: np.random.Generator) -> Floats:
    """Any rotation, aspect and skew. Some are blocks of so many rows and columns, which may be compact."""
    lattices, costs = np.zeros((count, LATTICE_COLUMNS)), surrogate.space.costs
    cell_m = max(
        math.sqrt(surrogate.area_m2 / surrogate.movable), 0.8 * surrogate.room_m[-1]
    ) * random.uniform(1.0, 1.25, count)
    aspect, skew = np.exp(random.uniform(0, 0.75, count)), random.uniform(-0.5, 0.5, count)
    angle = random.uniform(0, math.pi, count)
    lattices[:, ORIGIN_X : ORIGIN_Y + 1] = random.choice(surrogate.space.region.spots, count) + cell_m[
        :, None
    ] * random.normal(size=(count, 2))
    lattices[:, PULL] = 0.0 if regular else random.uniform(0.1, 0.7, count)
    if regular:
        skew *= random.random(count) < 0.6
        edges_m = surrogate.space.region.edges[:, 2:] - surrogate.space.region.edges[:, :2]
        lengths_m = np.hypot(*edges_m.T)
        east_m, north_m = random.choice(edges_m, count, p=lengths_m / lengths_m.sum()).T
        angle = np.where(random.random(count) < 0.3, np.arctan2(north_m, east_m), angle)  # rows along a side
    if regular or any(costs.rates_kw) or any(costs.shares):
        block = random.random(count) < (0.4 if regular else 0.25)
        rows = np.clip(
            np.round(math.sqrt(surrogate.movable) * np.exp(random.normal(0.2, 0.6, count))),
            1,
            surrogate.movable,
        )
        lattices[:, ROWS], lattices[:, COLUMNS] = rows * block, np.ceil(surrogate.movable / rows) * block
        least_m = surrogate.room_m[-1] * aspect
        span_m = surrogate.space.region.span_m
        widest_m = np.maximum(cell_m, span_m / np.maximum(rows, np.ceil(surrogate.movable / rows)))
        cell_m = np.where(
            block, least_m * np.maximum(widest_m / least_m, 1.0) ** random.random(count), cell_m
        )
        lattices[block, ORIGIN_X : ORIGIN_Y + 1] *= 0.7 * random.random((block.sum(), 1)) ** 2
    along, across = (
        np.column_stack([np.cos(angle), np.sin(angle)]),
        np.column_stack([-np.sin(angle), np.cos(angle)]),
    )
    first = along * (cell_m / aspect)[:, None]
    lattices[:, A_X : B_Y + 1] = np.hstack(
        [first, across * (cell_m * aspect)[:, None] + first * skew[:, None]]
    )
    return lattices


def _nudged(surrogate: Surrogate, lattices: Floats, random: np.random.Generator) -> Floats:
    count, nudged = len(lattices), lattices.copy()
    size = np.exp(random.uniform(math.log(0.001), math.log(0.1), (count, 1)))
    step_m = np.hypot(lattices[:, 0], lattices[:, 1])[:, None]
    # Turn about the lattice point nearest to the site's middle, or far points would swing wide.
    basis = lattices[:, A_X : B_Y + 1].reshape(count, 2, 2)
    whole = np.round(np.linalg.solve(basis.transpose(0, 2, 1), lattices[:, ORIGIN_X : ORIGIN_Y + 1, None]))
    nudged[:, ORIGIN_X : ORIGIN_Y + 1] -= (whole * basis).sum(axis=1) * (lattices[:, ROWS, None] == 0)
    changed = random.random((count, 6)) < 0.5
    nudged[:, : ORIGIN_Y + 1] += size * step_m * random.normal(size=(count, 6)) * changed * [1, 1, 1, 1, 3, 3]
    nudged[:, PULL] *= np.exp(3 * size[:, 0] * random.normal(size=count))
    return nudged
