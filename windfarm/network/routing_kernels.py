"""Choosing a cable network by ruin and recreate: take some neighbouring turbines out, and put each back
where it adds the least cable. After Christiaens and Vanden Berghe's method for vehicles, here on trees.

Node N, after the N turbines, stands for whichever substation is nearest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windfarm.core import lanes
from windfarm.core.jit import inlined, kernel, subroutine
from windfarm.core.lanes import WIDTH
from windfarm.core.random_kernels import uniform
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints

_OUT = -1
_LONGEST_STRING, _MOST_STRINGS = 10, 4
_BLINK, _MOST_LOOKS = 0.02, 8
_SHARED_END_M4 = -1.0  # what rounding makes of a product that should be zero
_STRAIGHT_WITHIN_M = 2.0


@by_reference
class Field(NamedTuple):
    """The rows of `places_m` are the turbines' x and y, and then their substations'. `lengths_m` is (turbine,
    node), round any barriers. `nearest` lists for each turbine itself and then others. `sizes` are shares of
    a full cable.
    """

    places_m: Floats
    lengths_m: Floats
    nearest: Ints
    sizes: Floats


@by_reference
class Forest(NamedTuple):
    """Each turbine's next node and its feeder's number, each feeder's load, and each link's length.

    `runs_m` are the east and the north of each link, and zero for one that is out or bends round a barrier.
    """

    parents: Ints
    feeders: Ints
    loads: Floats
    links_m: Floats
    runs_m: Floats


@by_reference
class Scratch(NamedTuple):
    taken: Ints
    keys: Floats
    quotas: Ints
    places: Ints
    added_m: Floats
    random: NDArray[np.uint64]


@inlined
def _run_m(field: Field, turbine: int, parent: int) -> tuple[float, float]:
    if parent == _OUT:
        return 0.0, 0.0
    places_m, (row, column) = field.places_m, (0, parent) if parent < len(field.sizes) else (2, turbine)
    east_m, north_m = (
        places_m[row, column] - places_m[0, turbine],
        places_m[row + 1, column] - places_m[1, turbine],
    )
    bends = max(field.lengths_m[turbine, parent] - _STRAIGHT_WITHIN_M, 0.0) ** 2 > east_m**2 + north_m**2
    return (0.0, 0.0) if bends else (east_m, north_m)


@inlined
def _link(field: Field, forest: Forest, turbine: int, parent: int) -> None:
    forest.parents[turbine], forest.links_m[turbine] = parent, field.lengths_m[turbine, parent]
    forest.runs_m[0, turbine], forest.runs_m[1, turbine] = _run_m(field, turbine, parent)


@inlined
def _crossed(field: Field, forest: Forest, turbine: int, parent: int) -> float:
    """How many of the forest's links this one would cross."""
    (east_m, north_m), width, count = (
        _run_m(field, turbine, parent),
        field.places_m.shape[1],
        lanes.splat(0.0),
    )
    for block in range(0, width, WIDTH):
        x_m = lanes.load(field.places_m, block) - field.places_m[0, turbine]
        y_m = lanes.load(field.places_m, width + block) - field.places_m[1, turbine]
        run_x, run_y = lanes.load(forest.runs_m, block), lanes.load(forest.runs_m, width + block)
        side, turn, skew = (
            y_m * east_m - x_m * north_m,
            x_m * run_y - y_m * run_x,
            run_y * east_m - run_x * north_m,
        )
        count = count + lanes.if_less(
            lanes.maximum(side * (side + skew), turn * (turn - skew)), _SHARED_END_M4, 1.0, 0.0
        )
    return lanes.total(count)


@inlined
def _take_out(field: Field, forest: Forest, turbine: int) -> None:
    parents, count = forest.parents, len(forest.parents)
    heir = parents[turbine]
    for other in range(count):
        if parents[other] == turbine:
            _link(field, forest, other, heir)
            heir = other if heir == count else heir  # a feeder stays one feeder
    _link(field, forest, turbine, _OUT)
    forest.loads[forest.feeders[turbine]] -= field.sizes[turbine]


@inlined
def _ruin(field: Field, forest: Forest, scratch: Scratch) -> int:
    """From each of a few feeders round one turbine, take out its nearest. Returns how many went."""
    quotas, random, taken = scratch.quotas, scratch.random, 0
    seed, strings = int(uniform(random) * len(quotas)), 1 + int(uniform(random) * _MOST_STRINGS)
    longest = min(1 / field.sizes[seed] + 1e-6, _LONGEST_STRING)
    for feeder in range(len(quotas)):
        quotas[feeder] = -1
    for turbine in field.nearest[seed]:
        feeder = forest.feeders[turbine]
        if quotas[feeder] < 0 and strings:
            quotas[feeder], strings = 1 + int(uniform(random) * longest), strings - 1
        if quotas[feeder] > 0:
            quotas[feeder] -= 1
            _take_out(field, forest, turbine)
            scratch.taken[taken] = turbine
            taken += 1
    return taken


@inlined
def _added_crossings(field: Field, forest: Forest, turbine: int, beside: int, into_link: bool) -> float:
    crossed = _crossed(field, forest, turbine, beside)
    if into_link:
        parent = forest.parents[beside]
        crossed += _crossed(field, forest, turbine, parent) - _crossed(field, forest, beside, parent)
    return crossed


@inlined
def _put_back(field: Field, forest: Forest, turbine: int, scratch: Scratch, charge_m: float) -> None:
    """At the end of a branch, into a link, or on a feeder of its own.

    The places are listed without a branch, and only the shortest few are looked at for crossings.
    """
    parents, lengths_m, count = forest.parents, field.lengths_m, len(forest.parents)
    room, places, added_m, listed = 1.0 + 1e-9 - field.sizes[turbine], scratch.places, scratch.added_m, 0
    for other in field.nearest[turbine]:
        places[listed] = other
        listed += (forest.loads[forest.feeders[other]] <= room) & (parents[other] != _OUT)
    for place in range(listed):
        other = places[place]
        added_m[place] = lengths_m[turbine, other] + min(
            lengths_m[turbine, parents[other]] - forest.links_m[other], 0.0
        )
    places[listed], added_m[listed] = count, lengths_m[turbine, count]
    least_m, beside, into_link = math.inf, count, False
    for _ in range(_MOST_LOOKS):
        best, best_m = 0, math.inf
        for place in range(listed + 1):
            best, best_m = (place, added_m[place]) if added_m[place] < best_m else (best, best_m)
        if best_m >= least_m:
            break
        other, added_m[best] = places[best], math.inf
        if other == count or uniform(scratch.random) > _BLINK:
            splits = best_m < lengths_m[turbine, other]
            best_m += charge_m * _added_crossings(field, forest, turbine, other, splits)
            if best_m < least_m:
                least_m, beside, into_link = best_m, other, splits
    feeder = 0
    if beside < count:
        feeder = forest.feeders[beside]
    else:
        while forest.loads[feeder] > 1e-9:
            feeder += 1
    _link(field, forest, turbine, parents[beside] if into_link else beside)
    if into_link:
        _link(field, forest, beside, turbine)
    forest.feeders[turbine] = feeder
    forest.loads[feeder] += field.sizes[turbine]


@inlined
def _recreate(field: Field, forest: Forest, scratch: Scratch, count: int, charge_m: float) -> None:
    """At random, or from the farthest in, or from the nearest out."""
    taken, keys, order = scratch.taken, scratch.keys, uniform(scratch.random)
    for place in range(count):
        away_m = field.lengths_m[taken[place], len(forest.parents)]
        keys[place] = uniform(scratch.random) if order < 0.4 else away_m if order < 0.8 else -away_m
    for left in range(count - 1, -1, -1):
        first = left
        for place in range(left):
            first = place if keys[place] > keys[first] else first
        _put_back(field, forest, taken[first], scratch, charge_m)
        taken[first], keys[first] = taken[left], keys[left]


@subroutine
def _crossings(field: Field, forest: Forest, unless: Forest) -> int:
    """Of the links that another forest lacks, or of all if it is the same. Two of those count twice."""
    count = 0.0
    for turbine in range(len(forest.parents)):
        if forest.parents is unless.parents or forest.parents[turbine] != unless.parents[turbine]:
            count += _crossed(field, forest, turbine, forest.parents[turbine])
    return int(count)


@inlined
def _copy(source: Forest, target: Forest) -> None:
    for turbine in range(len(source.parents)):
        target.parents[turbine], target.feeders[turbine] = source.parents[turbine], source.feeders[turbine]
    for block in range(0, len(source.loads), WIDTH):
        lanes.store(target.loads, block, lanes.load(source.loads, block))
        lanes.store(target.links_m, block, lanes.load(source.links_m, block))
    for block in range(0, source.runs_m.size, WIDTH):
        lanes.store(target.runs_m, block, lanes.load(source.runs_m, block))


@kernel
def improve(
    field: Field,
    kept: Forest,
    trial: Forest,
    scratch: Scratch,
    schedule_m: Floats,
    best: Ints,
    best_m: Floats,
) -> None:
    """From nothing to the `best` parents with no crossing, with one, and so on; the last is for any more.

    A row of `schedule_m` is one round's temperature and its charge for a crossing.
    """
    count, kept_m, kept_crossings = best.shape[1], math.inf, 0
    for turbine in range(count):
        kept.parents[turbine], scratch.taken[turbine] = _OUT, turbine
    for step in range(len(schedule_m)):
        _copy(kept, trial)
        length_m, charge_m = 0.0, schedule_m[step, 1]
        _recreate(field, trial, scratch, _ruin(field, trial, scratch) if step else count, charge_m)
        for block in range(0, count, WIDTH):
            length_m += lanes.total(lanes.load(trial.links_m, block))
        allowed_m = (
            kept_m + charge_m * kept_crossings - schedule_m[step, 0] * math.log(uniform(scratch.random))
        )
        if length_m >= allowed_m or length_m == kept_m:
            continue
        made, undone = _crossings(field, trial, kept), _crossings(field, kept, trial) if kept_crossings else 0
        if length_m + charge_m * (kept_crossings - undone + made / 2) >= allowed_m:
            continue
        crossings = _crossings(field, trial, trial) // 2 if made or undone else kept_crossings
        if length_m + charge_m * crossings < allowed_m:
            _copy(trial, kept)
            kept_m, kept_crossings = length_m, crossings
            row = min(kept_crossings, len(best) - 1)
            if kept_m + schedule_m[-1, 1] * (kept_crossings - row) < best_m[row]:
                best_m[row] = kept_m + schedule_m[-1, 1] * (kept_crossings - row)
                for turbine in range(count):
                    best[row, turbine] = kept.parents[turbine]
