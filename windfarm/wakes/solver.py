"""The Python side of the wake kernels: lay out the arrays, split the work, collect the results."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windfarm.core.lanes import WIDE, padded
from windfarm.core.threads import run_in_parts, run_together
from windfarm.core.values import Floats, Ints
from windfarm.turbines.turbine import Turbine
from windfarm.wakes import farm_kernels, sum_kernels
from windfarm.wakes.farm_kernels import Farm, Inflow, Results
from windfarm.wakes.models import WakeSettings
from windfarm.wakes.sum_kernels import Sources
from windfarm.wakes.tables import Prepared, Variant, aligned, prepare

# Below this many turbine-directions, handing work to a thread costs more than it saves.
_WORTH_A_THREAD = 4_000
_SPARE_HITS = 300  # a batch's pairs stay in the processor's nearest cache
_NIAYIFAR_BATCH = 5  # its wakes are far narrower than their cones, but that is known only once they are cast
FLAT = Inflow(np.empty((0, 0)), np.empty(0), np.empty(0, np.int64), np.empty((0, 0, 0)))


@dataclass(frozen=True)
class Fleet:
    """Every turbine that casts a wake. `variant_of` indexes `variants`. The last `others` are neighbours'."""

    x_m: Floats
    y_m: Floats
    variant_of: Ints
    variants: tuple[Variant, ...]
    others: int = 0


class Winds(NamedTuple):
    """Directions are map bearings, and `probability` is by (direction, speed)."""

    directions_deg: Floats
    speeds_ms: Floats
    probability: Floats


def solve(wakes: WakeSettings, fleet: Fleet, winds: Winds, inflow: Inflow = FLAT) -> Results:
    """The fleet in every wind."""
    count, directions, flat = len(fleet.x_m), len(winds.directions_deg), inflow is FLAT
    lost_kw, free_kw = np.zeros((directions, count)), np.zeros((directions, 0 if flat else count))
    farm_kw = np.zeros(winds.probability.shape)
    if not count:
        return Results(lost_kw, free_kw, farm_kw)
    ready = prepare(wakes, fleet.variants, tuple(winds.speeds_ms.tolist()), flat)
    weights, inflow = _in_lanes(winds.probability[:, ready.running], ready), _with_lanes(inflow, ready)
    farm, directions_rad, in_lanes_kw = (
        _farm(fleet, ready),
        np.radians(winds.directions_deg),
        np.zeros_like(weights),
    )

    results, next_direction = Results(lost_kw, free_kw, in_lanes_kw), aligned(np.int64, 1)

    def solve_some() -> None:
        order, sources = np.arange(count, dtype=np.int64), _sources(count, ready)
        farm_kernels.solve_directions(
            ready.physics,
            ready.tables,
            farm,
            inflow,
            directions_rad,
            weights,
            order,
            sources,
            results,
            next_direction,
        )

    run_together(solve_some, directions * count // _WORTH_A_THREAD)
    farm_kw[:, ready.running] = in_lanes_kw[:, : ready.running.stop - ready.running.start]
    return Results(lost_kw, free_kw, farm_kw)


def deficits_at(
    wakes: WakeSettings,
    fleet: Fleet,
    direction_deg: float,
    speed_ms: float,
    x_m: Floats,
    y_m: Floats,
    at: Variant | float,
    inflow: Inflow = FLAT,
    speed_up: Floats | None = None,
) -> Floats:
    """The share of the free speed lost at each place, as felt by a rotor or at a bare height in metres.

    `inflow` is the fleet's, and `speed_up` the places' own.
    """
    deficits, count = np.zeros(len(x_m)), len(fleet.x_m)
    if not count:
        return deficits
    probe = (
        (at.hub_height_m, at.turbine.diameter_m / 2, at.speed_factor)
        if isinstance(at, Variant)
        else (at, 0, 1)
    )
    ready, direction_rad = (
        prepare(wakes, fleet.variants, (float(speed_ms),), inflow is FLAT),
        math.radians(direction_deg),
    )
    farm, solved, nothing = _farm(fleet, ready), _sources(count, ready), _in_lanes(np.zeros((1, 1)), ready)
    farm_kernels.solve_directions(
        ready.physics,
        ready.tables,
        farm,
        _with_lanes(inflow, ready),
        np.array([direction_rad]),
        nothing,
        np.arange(count, dtype=np.int64),
        solved,
        Results(np.zeros((1, count)), np.zeros((1, count)), nothing.copy()),
        np.zeros(1, np.int64),
    )
    east, north = -math.sin(direction_rad), -math.cos(direction_rad)

    def probe_part(start: int, stop: int) -> None:
        from_x, from_y = x_m[start:stop] - fleet.x_m[0], y_m[start:stop] - fleet.y_m[0]
        targets = np.empty((stop - start, 5))
        targets[:, 0], targets[:, 1] = from_x * east + from_y * north, from_x * north - from_y * east
        targets[:, 2:] = probe
        if speed_up is not None:
            targets[:, 4] *= speed_up[start:stop]
        own = _sources(count, ready)._replace(places=solved.places, wakes=solved.wakes)
        farm_kernels.probe(ready.physics, farm, own, targets, deficits[start:stop])

    run_in_parts(probe_part, len(x_m), _WORTH_A_THREAD)
    return deficits


def _in_lanes(weights: Floats, ready: Prepared) -> Floats:
    filled = np.zeros((*weights.shape[:-1], ready.tables.free_ms.shape[1]), ready.tables.free_ms.dtype)
    filled[..., : weights.shape[-1]] = weights
    return filled


def _with_lanes(inflow: Inflow, ready: Prepared) -> Inflow:
    return inflow._replace(weights=_in_lanes(inflow.weights, ready))


def _farm(fleet: Fleet, ready: Prepared) -> Farm:
    """Coordinates are taken from the first turbine, so that map coordinates cost no precision."""
    x_m, y_m, own = fleet.x_m - fleet.x_m[0], fleet.y_m - fleet.y_m[0], len(fleet.x_m) - fleet.others
    return Farm(
        x_m,
        y_m,
        np.array(fleet.variant_of, np.int64),
        own,
        ready.rotor_reach,
        _NIAYIFAR_BATCH if isinstance(ready.physics, sum_kernels.Niayifar) else len(x_m),
    )


def _sources(count: int, ready: Prepared) -> Sources:
    return Sources(
        places=aligned(float, sum_kernels.PLACE_ROWS, padded(count)),
        wakes=aligned(ready.tables.free_ms.dtype, count, sum_kernels.WAKE_ROWS, WIDE),
        hits=aligned(np.int64, count + _SPARE_HITS),
        starts=aligned(np.int64, count + 1),
        near=aligned(np.int64, count),
        pairs=np.ones((sum_kernels.PAIR_ROWS, padded(count + _SPARE_HITS))),
    )


def compile_model(wakes: WakeSettings) -> None:
    """Load or compile a model's kernels, so that whatever comes next is not kept waiting."""
    turbine, origin_m = Turbine("", 1, 1, [0, 1], [1, 1], [0, 0]), np.zeros(1)
    deficits_at(
        wakes,
        Fleet(origin_m, origin_m, np.zeros(1, np.int64), (Variant(turbine, 1),)),
        0,
        1,
        origin_m,
        origin_m,
        1,
    )
