"""How many turbines fit, with a legal layout as the proof."""

import math
from collections.abc import Iterator

import numpy as np

from windfarm.core.areas import is_on, is_within
from windfarm.core.values import Floats
from windfarm.network.cables import estimate_m
from windfarm.search.kernels import region_kernels
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import Surrogate, limits_alone
from windfarm.search.surrogate.region import inner_area

_ATTEMPTS = 40
_JOSTLE_EFFORT = 1.5e8  # pair checks: a second or so
_MOST_LATTICE_POINTS = 120_000


def pack(surrogate: Surrogate, places_m: Floats, order: np.ndarray | None = None) -> Floats:
    """Take each place, in order, that has room, up to the surrogate's count."""
    order = np.arange(len(places_m)) if order is None else order
    taken, fixed = np.zeros(surrogate.movable, np.int64), surrogate.space.fixed
    stood = region_kernels.pack(
        surrogate.state().farm.placement,
        fixed,
        surrogate.count,
        np.ascontiguousarray(places_m),
        order.astype(np.int64),
        taken,
    )
    return places_m[taken[: stood - fixed]]


def densest(problem: Problem, count: int, effort: float = 1.0) -> Floats:
    """Legal places for the movable turbines of a farm of `count`, or for as many as were found to fit."""
    surrogate, random = limits_alone(problem, count), np.random.default_rng(0)
    spots_m, best_m = surrogate.space.region.spots, np.empty((0, 2))
    span_m = surrogate.space.region.span_m
    for attempt in range(math.ceil(effort * _ATTEMPTS)):
        angle = random.uniform(0, 2 * math.pi) if attempt > 4 else (attempt + 0.001) * math.pi / 2
        swept_m = spots_m[np.argsort(spots_m @ [math.cos(angle), math.sin(angle)], kind="stable")]
        if not attempt:
            swept_m = random.permutation(spots_m)  # spread out, where there is room to spare
        elif attempt % 2 and not surrogate.space.region.on_grid:
            swept_m = np.concatenate(
                [_honeycomb(problem, surrogate, angle, random.random(2) * span_m / 10), swept_m]
            )
        best_m = max(best_m, pack(surrogate, swept_m), key=len)
        if len(best_m) == surrogate.movable:
            return best_m
    if surrogate.space.region.on_grid:
        known_m = (problem.places_of(each) for each in problem.known_layouts if problem.could_place(each))
        return max([best_m, *known_m], key=len)[: surrogate.movable]
    best_m = _squeeze_in_more(surrogate, best_m, random, effort * _JOSTLE_EFFORT)
    for exact_m in (
        *_edge_honeycombs(problem, surrogate),
        _exact_grid(problem, surrogate),
        *map(problem.places_of, problem.known_layouts),
    ):
        exact_m = exact_m[: surrogate.movable]
        if len(exact_m) > len(best_m) and problem.is_placed_legally(problem.layout_at(exact_m)):
            best_m = exact_m
    return best_m


def _honeycomb(problem: Problem, surrogate: Surrogate, angle: float, origin_m: Floats) -> Floats:
    site, unsqueeze = problem.project.site, np.linalg.inv(problem.rules.squeeze)
    span_m = surrogate.space.region.span_m
    step_m = max(
        float(surrogate.room_m[surrogate.space.fixed :].max()) + 1e-4,
        3.5 * span_m / math.sqrt(_MOST_LATTICE_POINTS),
    )
    steps = np.arange(-int(1.7 * span_m / step_m) - 1, int(1.7 * span_m / step_m) + 2)
    basis = step_m * np.array([(math.cos(a), math.sin(a)) for a in (angle, angle + math.pi / 3)]) @ unsqueeze
    points_m = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) @ basis + origin_m
    return points_m[is_within(inner_area(problem.room), *(points_m + site.centre_m).T)]


def _edge_honeycombs(problem: Problem, surrogate: Surrogate) -> Iterator[Floats]:
    """Rows along each of the longest sides, from its corners: the best packing of many simple shapes."""
    edges_m = surrogate.space.region.edges.reshape(-1, 2, 2)
    for ends_m in edges_m[np.argsort(-np.hypot(*(edges_m[:, 1] - edges_m[:, 0]).T))[:4]]:
        for start_m, end_m in (ends_m, ends_m[::-1]):
            east, north = (end_m - start_m) @ problem.rules.squeeze
            origin_m = start_m * (1 - 1e-5)  # just inside, where the area is convex
            yield pack(surrogate, _honeycomb(problem, surrogate, math.atan2(north, east), origin_m))


def _exact_grid(problem: Problem, surrogate: Surrogate) -> Floats:
    """A square grid from the site's corner. It may fit exactly, where the search's margin would not."""
    site = problem.project.site
    step_m = math.ceil((float(surrogate.room_m.max()) - 0.0021) * 1000) / 1000
    west, south, east, north = problem.room.area.bounds
    axes = (np.arange(low, high + 1e-9, step_m)[:200] for low, high in ((west, east), (south, north)))
    points_m = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    return points_m[is_on(problem.room.area, *points_m.T)] - site.centre_m


def _squeeze_in_more(
    surrogate: Surrogate, places_m: Floats, random: np.random.Generator, checks: float
) -> Floats:
    """Drop one more turbine into the widest gap and jostle, for as long as that works."""
    space, effort = surrogate.space, 0.0
    failures = 0
    while len(places_m) < surrogate.movable and effort < 3 * checks and failures < 12:
        count = space.fixed + len(places_m) + 1
        trial_m = random.choice(space.region.spots, 30)
        others_m = np.concatenate([surrogate.fixed_m, places_m, [(np.inf, np.inf)]])
        gap = np.hypot(*(trial_m[:, None] - others_m).T).min(axis=0).argmax()
        start_m = np.concatenate([places_m, trial_m[gap : gap + 1]])
        if failures % 3 == 2 and count < 60:
            start_m = random.choice(space.region.spots, len(start_m), replace=False)
        state, sweeps = surrogate.state(start_m), int(min(3000, checks / count**2))
        if region_kernels.jostle(space.region, state.farm.placement, space.fixed, count, sweeps):
            places_m, failures, effort = (
                surrogate.places_m(state)[: len(start_m)],
                0,
                effort + sweeps * count**2 / 5,
            )
        else:
            failures, effort = failures + 1, effort + sweeps * count**2
    return places_m


def huddled(problem: Problem, count: int) -> Floats:
    """Places as near to the substation as the spacing lets them be, which need little cable and land."""
    surrogate = limits_alone(problem, count)
    spots_m = surrogate.space.region.spots
    ways_m = [estimate_m(spot_m[None], problem.reach)[1] for spot_m in spots_m]
    return pack(surrogate, spots_m, np.argsort(ways_m, kind="stable"))
