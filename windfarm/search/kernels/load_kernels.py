"""The limits on turbulence, noise and shadow flicker as turbines come and go, each in O(N).

Each turbine puts a load on those near it and on the dwellings, as a share of what they may bear. Loads add
up, and the breach is what they come to beyond 1. Overlaps count twice, which errs on the safe side.
"""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.jit import inlined, subroutine
from windfarm.core.lanes import WIDTH
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints
from windfarm.rules.flicker_kernels import shaded_minutes
from windfarm.rules.sun import Suns
from windfarm.search.kernels.lookup_kernels import WakeSums

NOISE_STEP_M = 10.0
TRIAL = 0.0
# Strain goes with the tenth power of turbulence. At full weight it would be a wall that no move gets past.
_STRAIN_WEIGHT = 0.1
_SHADE_WEIGHT = 0.2


@by_reference
class Strains(NamedTuple):
    """A wake strains a turbine by `shares` (bearing, speed) × `by_distance` (pair, distance, speed).

    Distances run evenly from 0 to the caster's `reach_m`, and the pair is caster × kinds + receiver.
    `theirs` is by (neighbour, speed): what each bears without us, and far below 0 where we need not care.
    """

    shares: Floats
    by_distance: Floats
    reach_m: Floats
    theirs: Floats


@by_reference
class Homes(NamedTuple):
    """`places` are rows of east, north, the ground's height, and one over the noise that we may add.

    `ground_m` is a grid from (west, south, cell). `loudness` is by (kind, distance over flat ground), and
    `rotors` are each kind's hub height over the ear and over the window, its radius, and its shadow's reach.
    The `suns` of a few days hold each day's number in place of their minutes. One of them is `day_share`
    and `year_share` of the limits. Where stops are the remedy, a year's limit of them costs `stops_breach`.
    """

    places: Floats
    ground_m: Floats
    grid_m: tuple[float, float, float]
    loudness: Floats
    rotors: Floats
    suns: Suns
    day_share: float
    year_share: float
    stops_breach: float


@by_reference
class Limits(NamedTuple):
    strains: Strains
    homes: Homes


@by_reference
class Loads(NamedTuple):
    """`strain` is (slot, speed), `noise` by dwelling and `shade` (dwelling, day) in minutes.

    The rest is scratch.
    """

    strain: Floats
    noise: Floats
    shade: Floats
    sight: Floats
    own_shade: Floats
    rotor: Floats
    days: Ints
    ends: Ints


@inlined
def _beyond(loads: lanes.Lanes) -> lanes.Lanes:
    return lanes.maximum(loads - 1.0, 0.0)


@inlined
def _strain(strains: Strains, pair: int, bearing: int, distance: float, k: int) -> lanes.Lanes:
    _, rows, speeds = strains.by_distance.shape
    row = (pair * rows + int(distance)) * speeds + k
    near, far = lanes.load(strains.by_distance, row), lanes.load(strains.by_distance, row + speeds)
    return (near + (far - near) * (distance - int(distance))) * lanes.load(
        strains.shares, bearing * speeds + k
    )


@subroutine
def _strain_change(
    strains: Strains, farm: WakeSums, loads: Loads, last: int, sign: float, keep: bool
) -> float:
    placement, sight, strain = farm.placement, loads.sight, loads.strain
    (slices, speeds), top = strains.shares.shape, strains.by_distance.shape[1] - 1.0
    kind, kinds, change = farm.kinds[last], len(strains.reach_m), lanes.splat(0.0)
    if last < len(strains.theirs):
        for k in range(last * speeds, (last + 1) * speeds, WIDTH):
            lanes.store(strain, k, lanes.load(strains.theirs, k))
        return 0.0
    for block in range(0, last, WIDTH):
        east_m = lanes.load(placement.x_m, block) - placement.x_m[last]
        north_m = lanes.load(placement.y_m, block) - placement.y_m[last]
        lanes.store(sight, block, lanes.sqrt(east_m * east_m + north_m * north_m))
        lanes.store(sight, sight.shape[1] + block, lanes.bearing(east_m, north_m) * (slices / (2 * math.pi)))
    for k in range(0, speeds, WIDTH):
        own = lanes.splat(0.0)
        for other in range(last):
            away_m, other_kind = sight[0, other], farm.kinds[other]
            towards = min(int(sight[1, other]), slices - 1)
            if away_m < strains.reach_m[other_kind]:
                distance = top * away_m / strains.reach_m[other_kind]
                own = own + _strain(strains, other_kind * kinds + kind, towards, distance, k)
            if away_m < strains.reach_m[kind]:
                back = towards + slices // 2 if 2 * towards < slices else towards - slices // 2
                added = _strain(
                    strains, kind * kinds + other_kind, back, top * away_m / strains.reach_m[kind], k
                )
                before = lanes.load(strain, other * speeds + k)
                change = change + (_beyond(before + added * sign) - _beyond(before))
                if keep:
                    lanes.store(strain, other * speeds + k, before + added * sign)
        change = change + _beyond(own) * sign
        lanes.store(strain, last * speeds + k, own)
    return lanes.total(change)


@inlined
def _ground_m(homes: Homes, x_m: float, y_m: float) -> float:
    (rows, columns), (west_m, south_m, cell_m), ground_m = homes.ground_m.shape, homes.grid_m, homes.ground_m
    east = min(max((x_m - west_m) / cell_m, 0.0), columns - 1.000001)
    north = min(max((y_m - south_m) / cell_m, 0.0), rows - 1.000001)
    row, column, across = int(north), int(east), east - int(east)
    below_m = ground_m[row, column] * (1 - across) + ground_m[row, column + 1] * across
    above_m = ground_m[row + 1, column] * (1 - across) + ground_m[row + 1, column + 1] * across
    return below_m + (above_m - below_m) * (north - row)


@inlined
def _shade_change(homes: Homes, loads: Loads, home: int, sign: float, keep: bool) -> float:
    shaded_minutes(homes.suns, loads.rotor, loads.days, loads.ends)
    if not loads.ends[0]:
        return 0.0
    own, before, daily_before, daily_after = loads.own_shade, 0.0, 0.0, 0.0
    for day in range(len(own)):
        own[day] = 0.0
    for minute in range(loads.ends[0]):
        own[loads.days[minute]] += sign
    for day in range(len(own)):
        minutes = loads.shade[home, day]
        before += minutes
        daily_before += max(minutes * homes.day_share - 1, 0.0)
        daily_after += max((minutes + own[day]) * homes.day_share - 1, 0.0)
        loads.shade[home, day] += own[day] * keep
    yearly_before = max(before * homes.year_share - 1, 0.0)
    yearly_after = max((before + sign * loads.ends[0]) * homes.year_share - 1, 0.0)
    if not homes.stops_breach:
        return _SHADE_WEIGHT * (daily_after - daily_before + yearly_after - yearly_before)
    days = homes.year_share / homes.day_share  # stops for the daily limit count towards the yearly one
    return homes.stops_breach * (
        max(daily_after * days, yearly_after) - max(daily_before * days, yearly_before)
    )


@subroutine
def _homes_change(homes: Homes, farm: WakeSums, loads: Loads, last: int, sign: float, keep: bool) -> float:
    x_m, y_m, kind, change = farm.placement.x_m[last], farm.placement.y_m[last], farm.kinds[last], 0.0
    foot_m, over_m, rotor = _ground_m(homes, x_m, y_m), homes.rotors[kind, 0], loads.rotor
    for home in range(len(homes.places)):
        east_m, north_m = x_m - homes.places[home, 0], y_m - homes.places[home, 1]
        rise_m = foot_m - homes.places[home, 2]
        away_m = math.sqrt(max(east_m**2 + north_m**2 + (rise_m + over_m) ** 2 - over_m**2, 0.0))
        step = min(away_m / NOISE_STEP_M, homes.loudness.shape[1] - 1.001)
        near, far = homes.loudness[kind, int(step)], homes.loudness[kind, int(step) + 1]
        added = sign * farm.earns[last] * (near + (far - near) * (step - int(step))) * homes.places[home, 3]
        change += max(loads.noise[home] + added, 1.0) - max(loads.noise[home], 1.0)
        loads.noise[home] += added * keep
        if len(loads.own_shade):
            rotor[0, 0], rotor[0, 1], rotor[0, 2] = east_m, north_m, rise_m + homes.rotors[kind, 1]
            rotor[0, 3], rotor[0, 4] = homes.rotors[kind, 2], homes.rotors[kind, 3]
            change += farm.earns[last] * _shade_change(homes, loads, home, sign, keep)
    return change


@inlined
def breach_change(limits: Limits, farm: WakeSums, loads: Loads, last: int, step: float) -> float:
    """Add (+1) or take away (−1) the last turbine's loads. A TRIAL only tells what adding would do."""
    change, sign, keep = 0.0, -1.0 if step < 0 else 1.0, step != TRIAL
    if len(limits.strains.reach_m):
        change += _STRAIN_WEIGHT * _strain_change(limits.strains, farm, loads, last, sign, keep)
    if len(limits.homes.places):
        change += _homes_change(limits.homes, farm, loads, last, sign, keep)
    return change


@inlined
def clear(loads: Loads) -> None:
    for home in range(len(loads.noise)):
        loads.noise[home] = 0.0
        for day in range(loads.shade.shape[1]):
            loads.shade[home, day] = 0.0


@inlined
def swap_loads(loads: Loads, a: int, b: int) -> None:
    strain = loads.strain
    for speed in range(strain.shape[1]):
        strain[a, speed], strain[b, speed] = strain[b, speed], strain[a, speed]
