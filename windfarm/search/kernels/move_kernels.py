"""Changing a layout: annealing single moves, adding and dropping turbines, and laying lattices."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windfarm.core.jit import inlined, kernel, subroutine
from windfarm.core.random_kernels import uniform
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints
from windfarm.search.kernels.cost_kernels import Costs, PartialCosts, cost_kw, cost_others
from windfarm.search.kernels.load_kernels import TRIAL, Limits, Loads, breach_change, clear, swap_loads
from windfarm.search.kernels.lookup_kernels import WakeLookup, WakeSums
from windfarm.search.kernels.region_kernels import (
    Region,
    nearest_cell,
    nearest_inside,
    pack,
    pushed_clear,
    too_close,
)
from windfarm.search.kernels.wake_kernels import change_kw, gain_kw, swap

TRIALS_PER_MOVE = 8
# Columns of a lattice: its two steps, a point of it, how far outside the area a point may be pulled
# in from (as a share of a step), and its rows and columns (0 for as many as the area holds).
A_X, A_Y, B_X, B_Y, ORIGIN_X, ORIGIN_Y, PULL, ROWS, COLUMNS, LATTICE_COLUMNS = range(10)
_MOST_POINTS_PER_TURBINE = 200


@by_reference
class SearchSpace(NamedTuple):
    """What does not change during a search. The first `fixed` slots hold neighbours and locked turbines."""

    lookup: WakeLookup
    region: Region
    costs: Costs
    limits: Limits
    fixed: int


@by_reference
class SearchState(NamedTuple):
    """One search's own memory."""

    farm: WakeSums
    partial_costs: PartialCosts
    loads: Loads
    random: NDArray[np.uint64]


class StepSettings(NamedTuple):
    """The temperature, the range of step lengths, and the share of trials that jump anywhere."""

    temperature_kw: float
    shortest_m: float
    longest_m: float
    jump_share: float


@subroutine
def _change_kw(space: SearchSpace, state: SearchState, last: int, sign: float) -> float:
    """Put the last turbine up (+1) or take it down (−1). Returns the change in power, less breaches."""
    breach = breach_change(space.limits, state.farm, state.loads, last, sign)
    return change_kw(space.lookup, state.farm, last, sign) - breach * space.costs.breach_kw


@inlined
def _swap(state: SearchState, a: int, b: int) -> None:
    swap(state.farm, a, b)
    swap_loads(state.loads, a, b)


@subroutine
def _build_kw(space: SearchSpace, state: SearchState, count: int) -> float:
    """Work out every wake and load afresh."""
    clear(state.loads)
    power_kw = 0.0
    for slot in range(count):
        power_kw += _change_kw(space, state, slot, 1.0)
    return power_kw


@subroutine
def _score_kw(space: SearchSpace, state: SearchState, count: int) -> float:
    power_kw = _build_kw(space, state, count)
    cost_others(space.costs, state.farm, state.partial_costs, count - 1)
    return power_kw - cost_kw(space.costs, state.farm, state.partial_costs, count - 1)


@inlined
def _propose(
    space: SearchSpace, state: SearchState, last: int, x: float, y: float, steps: StepSettings
) -> bool:
    """Put the last turbine at a trial place, near (x, y) or anywhere. Returns whether it has room."""
    region, placement, random = space.region, state.farm.placement, state.random
    spot = int(uniform(random) * len(region.spots))
    if uniform(random) < (max(steps.jump_share, 0.5) if region.on_grid else steps.jump_share):
        x, y = region.spots[spot, 0], region.spots[spot, 1]
    else:
        shortest_m, longest_m = steps.shortest_m, steps.longest_m
        if region.on_grid:
            shortest_m, longest_m = 1.4 * region.cell_m, max(longest_m, 3 * region.cell_m)
        step_m = shortest_m * math.exp(uniform(random) * math.log(longest_m / shortest_m))
        x, y = x + step_m * (2 * uniform(random) - 1), y + step_m * (2 * uniform(random) - 1)
        if region.on_grid:
            near = nearest_cell(region, x, y)
            x, y = region.spots[spot if near < 0 else near, 0], region.spots[spot if near < 0 else near, 1]
        else:
            x, y = nearest_inside(region, x, y)
    blocker = too_close(placement, last, x, y, placement.room_m[last])
    if blocker >= 0 and not region.on_grid:
        x, y = pushed_clear(placement, blocker, x, y, placement.room_m[last])
        x, y = nearest_inside(region, x, y)
        blocker = too_close(placement, last, x, y, placement.room_m[last])
    placement.x_m[last], placement.y_m[last] = x, y
    return blocker < 0


@subroutine
def _settle(
    space: SearchSpace, state: SearchState, last: int, worth_kw: float, trials: int, steps: StepSettings
) -> float:
    """Let the last turbine, taken down, wander by Metropolis's rule; then put it up. Returns its worth."""
    farm, placement = state.farm, state.farm.placement
    x, y = placement.x_m[last], placement.y_m[last]
    for _ in range(trials):
        if _propose(space, state, last, x, y, steps):
            trial_kw = gain_kw(space.lookup, farm, last) - cost_kw(
                space.costs, farm, state.partial_costs, last
            )
            trial_kw -= space.costs.breach_kw * breach_change(space.limits, farm, state.loads, last, TRIAL)
            if trial_kw > worth_kw + steps.temperature_kw * math.log(uniform(state.random)):
                worth_kw, x, y = trial_kw, placement.x_m[last], placement.y_m[last]
    placement.x_m[last], placement.y_m[last] = x, y
    if worth_kw > -math.inf:
        _change_kw(space, state, last, 1.0)
    return worth_kw


@subroutine
def _lift(space: SearchSpace, state: SearchState, slot: int, last: int) -> float:
    """Bring a turbine to the last slot and take it down. Returns what it was worth."""
    _swap(state, slot, last)
    power_kw = -_change_kw(space, state, last, -1.0)
    cost_others(space.costs, state.farm, state.partial_costs, last)
    return power_kw - cost_kw(space.costs, state.farm, state.partial_costs, last)


@subroutine
def _anneal(
    space: SearchSpace, state: SearchState, count: int, slots: Ints, moves: int, steps: StepSettings
) -> int:
    x_m, y_m, last, hops = state.farm.placement.x_m, state.farm.placement.y_m, count - 1, 0
    for _ in range(moves):
        slot = slots[int(uniform(state.random) * len(slots))]
        for column in range(space.costs.pulls.shape[1]):
            state.partial_costs.pull[column] = space.costs.pulls[slot, column]
        x, y = x_m[slot], y_m[slot]
        _settle(space, state, last, _lift(space, state, slot, last), TRIALS_PER_MOVE, steps)
        hops += (x_m[last] - x) ** 2 + (y_m[last] - y) ** 2 > (steps.longest_m / 2) ** 2
        _swap(state, slot, last)
    return hops


@subroutine
def _grow(space: SearchSpace, state: SearchState, count: int, wanted: int, trials: int) -> int:
    while count < wanted:
        cost_others(space.costs, state.farm, state.partial_costs, count)
        anywhere = StepSettings(0.0, 1.0, 1.0, 1.0)
        attempt = 0
        while (
            attempt < 3
            and _settle(space, state, count, -math.inf, trials * 8**attempt, anywhere) == -math.inf
        ):
            attempt += 1
        if attempt == 3:
            break
        count += 1
    return count


@subroutine
def _thin(space: SearchSpace, state: SearchState, count: int, wanted: int) -> None:
    """Drop the turbines with the least power of their own. Each slot keeps its kind."""
    farm, placement = state.farm, state.farm.placement
    for last in range(count - 1, wanted - 1, -1):
        worst, worst_kw = last, math.inf
        for slot in range(space.fixed, last + 1):
            power_kw = 0.0
            for direction in range(farm.power_kw.shape[1]):
                power_kw += farm.power_kw[slot, direction]
            if power_kw < worst_kw and farm.kinds[slot] == farm.kinds[last]:
                worst, worst_kw = slot, power_kw
        _swap(state, worst, last)
        _change_kw(space, state, last, -1.0)
        placement.room_m[worst], placement.room_m[last] = placement.room_m[last], placement.room_m[worst]


@subroutine
def _resize(space: SearchSpace, state: SearchState, count: int, wanted: int, trials: int) -> bool:
    _build_kw(space, state, count)
    _thin(space, state, count, wanted)
    return _grow(space, state, count, wanted, trials) >= wanted


@subroutine
def _lay(space: SearchSpace, state: SearchState, lattice: Floats, room_m: float, most: int) -> int:
    """Stand turbines on a lattice's points, those inside the area first. Returns how many then stand."""
    region, placement, count = space.region, state.farm.placement, space.fixed
    ax, ay, bx, by = lattice[A_X], lattice[A_Y], lattice[B_X], lattice[B_Y]
    cell_m2, half_m = ax * by - ay * bx, region.span_m / 2
    to_x, to_y = region.west_m + half_m - lattice[ORIGIN_X], region.south_m + half_m - lattice[ORIGIN_Y]
    middle_a, middle_b = (to_x * by - to_y * bx) / cell_m2, (ax * to_y - ay * to_x) / cell_m2
    span_a = half_m * (abs(bx) + abs(by)) / abs(cell_m2) + 1
    span_b = half_m * (abs(ax) + abs(ay)) / abs(cell_m2) + 1
    if not lattice[ROWS] and span_a * span_b * 4 > _MOST_POINTS_PER_TURBINE * (most + 10):
        return count  # a strip or scattered plots: nearly every point would miss, at great cost
    first_a, steps_a = float(math.floor(middle_a - span_a)), int(2 * span_a) + 2
    first_b, steps_b = float(math.floor(middle_b - span_b)), int(2 * span_b) + 2
    if lattice[ROWS]:
        first_a, steps_a, first_b, steps_b = (
            0.5 - lattice[ROWS] / 2,
            int(lattice[ROWS]),
            0.5 - lattice[COLUMNS] / 2,
            int(lattice[COLUMNS]),
        )
    pull_m2 = lattice[PULL] ** 2 * abs(cell_m2)
    for pulling in range(2 if pull_m2 else 1):
        for a in range(steps_a):
            for b in range(steps_b):
                point_x = lattice[ORIGIN_X] + (first_a + a) * ax + (first_b + b) * bx
                point_y = lattice[ORIGIN_Y] + (first_a + a) * ay + (first_b + b) * by
                x, y = nearest_inside(region, point_x, point_y)
                moved_m2 = (x - point_x) ** 2 + (y - point_y) ** 2
                if (0 < moved_m2 < pull_m2 if pulling else moved_m2 == 0) and too_close(
                    placement, count, x, y, room_m
                ) < 0:
                    placement.x_m[count], placement.y_m[count] = x, y
                    count += 1
                    if count == most:
                        return count
    return count


@inlined
def _scale(lattice: Floats, factor: float) -> None:
    for column in (A_X, A_Y, B_X, B_Y):
        lattice[column] *= factor


@subroutine
def _stretch(space: SearchSpace, state: SearchState, lattice: Floats, room_m: float, count: int) -> int:
    """Widen a lattice for as long as the area holds enough of it. Returns how many then stand."""
    for halving in range(5):
        factor = 1 + 0.03 / 2**halving
        _scale(lattice, factor)
        if _lay(space, state, lattice, room_m, count) < count:
            _scale(lattice, 1 / factor)
    return _lay(space, state, lattice, room_m, len(state.farm.kinds))


@subroutine
def _score_lattices(
    space: SearchSpace, state: SearchState, count: int, lattices: Floats, regular: bool, scores_kw: Floats
) -> None:
    most, room_m = len(state.farm.kinds), 0.0
    for slot in range(space.fixed, most):
        room_m = max(room_m, state.farm.placement.room_m[slot])
    for row in range(len(lattices)):
        lattice = lattices[row]
        laid = _lay(space, state, lattice, room_m, most)
        for _ in range(0 if lattice[ROWS] else 6):
            if count <= laid <= count + 1 + count // 50:
                break
            scale = min(max(math.sqrt((laid - space.fixed + 0.01) / (count - space.fixed + 0.4)), 0.7), 1.5)
            _scale(lattice, scale)
            laid = _lay(space, state, lattice, room_m, most)
        if regular and laid >= count and not lattice[ROWS]:
            laid = _stretch(space, state, lattice, room_m, count)
        scores_kw[row] = -math.inf
        if laid >= count or (not regular and laid >= 0.8 * count):
            if laid != count:
                _build_kw(space, state, laid)
                _thin(space, state, laid, count)
            if _grow(space, state, laid, count, 10) >= count:
                scores_kw[row] = _score_kw(space, state, count)


@subroutine
def _screen_lattices(
    space: SearchSpace, state: SearchState, lattices: Floats, reach: int, scores_kw: Floats
) -> None:
    farm, placement, side = state.farm, state.farm.placement, 2 * reach + 1
    last = side * side - 1
    for row in range(len(lattices)):
        for slot in range(last + 1):
            a, b = divmod((slot + last // 2 + 1) % (last + 1), side)  # the middle one comes last
            placement.x_m[slot] = (a - reach) * lattices[row, A_X] + (b - reach) * lattices[row, B_X]
            placement.y_m[slot] = (a - reach) * lattices[row, A_Y] + (b - reach) * lattices[row, B_Y]
            farm.earns[slot] = slot == last
        fits = too_close(placement, last, 0.0, 0.0, placement.room_m[last]) < 0
        scores_kw[row] = gain_kw(space.lookup, farm, last) if fits else -math.inf


@subroutine
def _score_orders(
    space: SearchSpace, state: SearchState, places: Floats, orders: Ints, counts: Ints, scores_kw: Floats
) -> None:
    for row in range(len(orders)):
        wanted = space.fixed + counts[row]
        stood = pack(state.farm.placement, space.fixed, wanted, places, orders[row], orders[row])
        scores_kw[row] = _score_kw(space, state, wanted) if stood == wanted else -math.inf


@subroutine
def _gains_kw(space: SearchSpace, state: SearchState, count: int, places: Floats, gains: Floats) -> None:
    placement = state.farm.placement
    _build_kw(space, state, count)
    for place in range(len(places)):
        placement.x_m[count], placement.y_m[count] = places[place, 0], places[place, 1]
        free = too_close(placement, count, places[place, 0], places[place, 1], placement.room_m[count]) < 0
        gains[place] = gain_kw(space.lookup, state.farm, count) if free else math.nan


SCORE, ANNEAL, RESIZE, LATTICES, SCREEN, ORDERS, GAINS = range(7)


@by_reference
class Job(NamedTuple):
    """The arguments of every kind of work; `calls.py` says which each takes."""

    kind: int
    slots: int = 0
    number: int = 0
    trials: int = 0
    steps: StepSettings = StepSettings(0.0, 1.0, 1.0, 0.0)
    indices: Ints = np.empty(0, np.int64)
    orders: Ints = np.empty((0, 0), np.int64)
    rows: Floats = np.empty((0, 0))
    results: Floats = np.empty(0)


@kernel
def work(space: SearchSpace, state: SearchState, job: Job) -> float:
    """One way in for all, since each kernel would compile its own copy of every helper."""
    if job.kind == SCORE:
        return _score_kw(space, state, job.slots)
    if job.kind == RESIZE:
        return 1.0 if _resize(space, state, job.slots, job.number, job.trials) else 0.0
    if job.kind == ANNEAL:
        return _anneal(space, state, job.slots, job.indices, job.number, job.steps)
    if job.kind == LATTICES:
        _score_lattices(space, state, job.slots, job.rows, job.number > 0, job.results)
    elif job.kind == SCREEN:
        _screen_lattices(space, state, job.rows, job.number, job.results)
    elif job.kind == ORDERS:
        _score_orders(space, state, job.rows, job.orders, job.indices, job.results)
    else:
        _gains_kw(space, state, job.slots, job.rows, job.results)
    return 0.0
