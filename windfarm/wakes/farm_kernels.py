"""Wakes through a whole farm: turbines in downwind order, and wind speeds in lanes, sixteen at a time.

Who may wake whom is listed for a batch of turbines before any of them is solved. One by one, the processor
would wait for each turbine's thrust before it could begin on the next.
"""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.counter_kernels import claim
from windfarm.core.jit import inlined, kernel
from windfarm.core.lanes import WIDE, WIDTH, Lanes
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints
from windfarm.wakes import curve_kernels as curves
from windfarm.wakes import sum_kernels as sums
from windfarm.wakes.curve_kernels import VariantTables
from windfarm.wakes.sum_kernels import ACROSS_M, ALONG_M, TIE_M, Physics, Rotor, Sources, Target

_CLAIMED = 6
_SIGHTED = 64  # turbines whose hits fit in one integer


@by_reference
class Farm(NamedTuple):
    """The first `own` turbines are the project's. `rotor_reach` is 1 if a rotor's edge feels wakes, or 0."""

    x_m: Floats
    y_m: Floats
    variants: Ints
    own: int
    rotor_reach: float
    batch: int


@by_reference
class Inflow(NamedTuple):
    """What differs from turbine to turbine. On flat ground the arrays are empty.

    `speed_up` (direction, turbine) multiplies the free speed, and `air` (turbine) the speed at which the
    curves are read. `weights` (sector, turbine, speed), if any, multiply the probability of the directions
    in each of `sectors`.
    """

    speed_up: Floats
    air: Floats
    sectors: Ints
    weights: Floats


@by_reference
class Results(NamedTuple):
    """`lost_kw` is what wakes take from each (direction, turbine), and `free_kw` its power without them, both
    times the probability. `farm_kw` is the own turbines' power by (direction, speed).

    On flat ground the caller knows the free power: `free_kw` is empty, and `farm_kw` only loses.
    """

    lost_kw: Floats
    free_kw: Floats
    farm_kw: Floats


@inlined
def _sort_downwind(farm: Farm, direction_rad: float, order: Ints, places: Floats) -> None:
    """An insertion sort: the order barely changes from one degree to the next.

    Ties go by number, so that no result depends on which direction a thread solved before.
    """
    east, north = -math.sin(direction_rad), -math.cos(direction_rad)
    for rank in range(len(order)):
        turbine = order[rank]
        distance_m = farm.x_m[turbine] * east + farm.y_m[turbine] * north
        slot = rank
        while slot > 0 and places[ALONG_M, slot - 1] >= distance_m:
            if places[ALONG_M, slot - 1] == distance_m and order[slot - 1] < turbine:
                break
            places[ALONG_M, slot], order[slot] = places[ALONG_M, slot - 1], order[slot - 1]
            slot -= 1
        places[ALONG_M, slot], order[slot] = distance_m, turbine
    for rank in range(len(order)):
        places[ACROSS_M, rank] = farm.x_m[order[rank]] * north - farm.y_m[order[rank]] * east


@inlined
def _list_hits(sources: Sources, upwind: int, target: Target, margin_m: float, count: int) -> int:
    """After `count` hits, list those of the first `upwind` turbines whose wakes may reach a target."""
    places, row = sources.places, sources.places.shape[1]
    while upwind and target.along_m - places[ALONG_M, upwind - 1] <= TIE_M:
        upwind -= 1
    first = (upwind - 1) & -_SIGHTED
    while first >= 0:
        bits, span = 0, min(upwind - first, _SIGHTED)
        for block in range(first, first + span, WIDTH):  # with no branch: a hit cannot be predicted
            aside_m = lanes.absolute(target.across_m - lanes.load(places, ACROSS_M * row + block))
            reach_m = lanes.load(places, sums.REACH_M * row + block) + margin_m
            reach_m += lanes.load(places, sums.REACH_SLOPE * row + block) * target.along_m
            bits |= lanes.less_bits(aside_m, reach_m) << (block - first)
        bits &= ~(-2 << (span - 1))
        while bits:
            bit = lanes.highest_bit(bits)
            bits ^= 1 << bit
            sums.add_hit(sources, count, first + bit, target)
            count += 1
        first -= _SIGHTED
    return count


@inlined
def _weigh(physics: Physics, sources: Sources, hits: int) -> None:
    for first in range(0, hits, WIDTH):
        sums.weigh_pairs(physics, sources.pairs, first)


@inlined
def _plan_batch(physics: Physics, farm: Farm, sources: Sources, first: int) -> int:
    """List the hits on as many turbines from this rank on as there is room for. Returns the next rank."""
    rank, hits, last = first, 0, min(first + farm.batch, len(farm.x_m))
    while rank < last and hits + rank <= len(sources.hits):
        target = _target(sources.places, rank)
        sources.starts[rank] = hits
        hits = _list_hits(sources, rank, target, farm.rotor_reach * target.radius_m, hits)
        rank += 1
    sources.starts[rank] = hits
    _weigh(physics, sources, hits)
    return rank


@inlined
def _feel_wakes(
    physics: Physics, sources: Sources, first: int, stop: int, target: Target
) -> tuple[Lanes, Lanes]:
    """The share of the free speed that these hits leave at a target, and the turbulence that they add."""
    deficit, added = sums.sum_wakes(physics, sources, first, stop, target)
    return lanes.maximum(1.0 - deficit, 0.0), added


@inlined
def _stand(sizes: Floats, variant: int, speed_up: float, sources: Sources, rank: int) -> None:
    places = sources.places
    places[sums.HUB_M, rank] = sizes[variant, curves.HUB_M]
    places[sums.RADIUS_M, rank] = sizes[variant, curves.RADIUS_M]
    places[sums.START_M, rank] = sizes[variant, curves.WAKE_START_M]
    places[sums.SPEED_FACTOR, rank] = sizes[variant, curves.SPEED_FACTOR] * speed_up
    sums.set_reach(sources, rank, sizes[variant, curves.CONE_M], sizes[variant, curves.CONE_SLOPE])


@inlined
def _target(places: Floats, rank: int) -> Target:
    return Target(
        places[ALONG_M, rank],
        places[ACROSS_M, rank],
        places[sums.HUB_M, rank],
        places[sums.RADIUS_M, rank],
        places[sums.SPEED_FACTOR, rank],
    )


@kernel
def solve_directions(
    physics: Physics,
    tables: VariantTables,
    farm: Farm,
    inflow: Inflow,
    directions_rad: Floats,
    probability: Floats,
    order: Ints,
    sources: Sources,
    results: Results,
    next_direction: Ints,
) -> None:
    """Add to the `results`. Once a speed leaves every turbine at rated power, the faster ones are skipped.

    Threads share `next_direction`, and take a few at a time, so one that starts late holds up no other.
    """
    speeds, count, flat = tables.free_ms.shape[1], len(order), not len(inflow.air)
    direction = claimed = 0
    while True:
        if direction == claimed:
            direction = claim(next_direction, _CLAIMED)
            claimed = direction + _CLAIMED
        if direction >= len(directions_rad):
            return
        _sort_downwind(farm, directions_rad[direction], order, sources.places)
        for k in range(0, speeds, WIDE):
            ambient, chance = (
                lanes.load_wide(tables.turbulence, k),
                lanes.load_wide(probability, direction * speeds + k),
            )
            farm_kw, spare_ms = lanes.like(chance, 0.0), lanes.like(chance, math.inf)
            for rank in range(count):
                speed_up = 1.0 if flat else inflow.speed_up[direction, order[rank]]
                _stand(tables.sizes, farm.variants[order[rank]], speed_up, sources, rank)
            planned = 0
            for rank in range(count):
                if rank == planned:
                    planned = _plan_batch(physics, farm, sources, rank)
                turbine, first, stop = order[rank], sources.starts[rank], sources.starts[rank + 1]
                variant = farm.variants[turbine]
                share, added = _feel_wakes(physics, sources, first, stop, _target(sources.places, rank))
                free_ms, weight = lanes.load_wide(tables.free_ms, variant * speeds + k), chance
                if flat:
                    free_kw, power_kw, ct = curves.read_in_one_wind(tables, variant, k, free_ms, share)
                    rated_from_ms = tables.sizes[variant, curves.RATED_FROM_MS]
                    spare_ms = lanes.minimum(spare_ms, free_ms * share - rated_from_ms)
                else:
                    air, speed_up = inflow.air[turbine], inflow.speed_up[direction, turbine]
                    free_kw, power_kw, ct = curves.read_in_own_wind(
                        tables, variant, free_ms * speed_up, share, air
                    )
                    if len(inflow.sectors):
                        own = (inflow.sectors[direction] * count + turbine) * speeds + k
                        weight *= lanes.load_wide(inflow.weights, own)
                    results.free_kw[direction, turbine] += lanes.total(free_kw * weight)
                farm_kw += (power_kw - free_kw if flat else power_kw) * (1.0 if turbine < farm.own else 0.0)
                results.lost_kw[direction, turbine] += lanes.total((free_kw - power_kw) * weight)
                sums.cast_wake(physics, sources, rank, Rotor(ct, share, ambient, added))
            lanes.store(results.farm_kw, direction * speeds + k, farm_kw)
            if flat and not curves.is_last_lane_negative(spare_ms):
                break
        direction += 1


@kernel
def probe(physics: Physics, farm: Farm, sources: Sources, targets: Floats, deficits: Floats) -> None:
    """The deficit at each row of `targets` (a `Target`), in the one wind that `sources` were solved for."""
    for row in range(len(targets)):
        target = Target(targets[row, 0], targets[row, 1], targets[row, 2], targets[row, 3], targets[row, 4])
        hits = _list_hits(sources, len(farm.x_m), target, farm.rotor_reach * target.radius_m, 0)
        _weigh(physics, sources, hits)
        deficits[row] = 1.0 - lanes.first(_feel_wakes(physics, sources, 0, hits, target)[0])
