"""The search's tables of wakes and hills, and where a turbine stands in them."""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.jit import inlined, subroutine
from windfarm.core.lanes import WIDTH
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints
from windfarm.search.kernels.region_kernels import Placement


@by_reference
class Hills(NamedTuple):
    """Gross power and speed-up by sector, on a grid from the site's middle. Empty on flat ground.

    `field` is (kind, row, column, GROSS_KW or SPEED_UP, sector), and `sectors` each direction's sector.
    Speed-up level n is `slowest + n × level_step`. A pair's term goes by the caster's free speed over
    the receiver's, to the power of `scaling`.
    """

    west_m: float
    south_m: float
    cell_m: float
    field: Floats
    sectors: Ints
    slowest: float
    level_step: float
    levels: int
    scaling: float


@by_reference
class Blocks(NamedTuple):
    """The same tables, for summing eight directions at once with no search in them. Empty if they are not.

    `terms` is (pair, row, phase, direction from the wake's axis), where the phase is the axis's share of a
    step. `curves` (kind, level, block, power, direction in it) are polynomials for `power_kw`. Trials read
    their copies in single precision.
    """

    terms: Floats
    curves: Floats
    single_terms: Floats
    single_curves: Floats


@by_reference
class WakeLookup(NamedTuple):
    """Directions are equally spaced from `first_rad`, and even in number.

    A pair's row is √(near_m / distance), from 0 to 1. `reach` (pair, row) is the wake's half angle
    in direction steps, and `deficit` (pair, row, column) runs from its axis to that angle. The pair
    is caster × kinds + receiver. `power_kw` is (kind, direction, deficit from 0 to 1) × probability.
    Among hills it holds shares instead, with one run of deficits for each speed-up level.

    In a large farm, only pairs within `sight_m` are counted, and `background` stands for the rest.
    """

    first_rad: float
    near_m: float
    reach: Floats
    deficit: Floats
    power_kw: Floats
    hills: Hills
    blocks: Blocks
    sight_m: float = math.inf
    background: float = 0.0


@by_reference
class WakeSums(NamedTuple):
    """`squares` and `power_kw` are (slot, direction). `earns` is 0 for a neighbour; `sight` and `seen` are
    scratch.

    `local` is (slot, row, sector): what the hills give each turbine.
    """

    placement: Placement
    kinds: Ints
    earns: Floats
    squares: Floats
    power_kw: Floats
    sight: Floats
    seen: Ints
    local: Floats


BEARING, ROW = range(2)
_AT_ONCE = 56  # turbines whose nearness fits in one integer
# The rows of `local`. SQUARE_SCALE turns summed squares back into shares of the own speed, and
# FIRST_COLUMN is where this speed-up's shares begin, or in blocks its level.
GROSS_KW, SPEED_UP, SQUARE_SCALE, FIRST_COLUMN, LOCAL_ROWS = range(5)


@inlined
def feel_hills(lookup: WakeLookup, farm: WakeSums, last: int) -> None:
    hills, local = lookup.hills, farm.local
    _, rows, columns, _, sectors = hills.field.shape
    east = min(max((farm.placement.x_m[last] - hills.west_m) / hills.cell_m, 0.0), columns - 1.000001)
    north = min(max((farm.placement.y_m[last] - hills.south_m) / hills.cell_m, 0.0), rows - 1.000001)
    node, own = 2 * sectors, last * LOCAL_ROWS * sectors
    below = ((farm.kinds[last] * rows + int(north)) * columns + int(east)) * node
    above, across, up = below + columns * node, east - int(east), north - int(north)
    for k in range(0, node, WIDTH):
        south = (
            lanes.load(hills.field, below + k) * (1 - across)
            + lanes.load(hills.field, below + node + k) * across
        )
        top = (
            lanes.load(hills.field, above + k) * (1 - across)
            + lanes.load(hills.field, above + node + k) * across
        )
        lanes.store(local, own + k, south + (top - south) * up)
    for k in range(own, own + sectors, WIDTH):
        speed_up = lanes.load(local, k + SPEED_UP * sectors)
        level = lanes.floor((speed_up - hills.slowest) * (1 / hills.level_step) + 0.5)
        level = lanes.minimum(lanes.maximum(level, 0.0), hills.levels - 1.0)
        lanes.store(
            local,
            k + FIRST_COLUMN * sectors,
            level * (1 if len(lookup.blocks.terms) else lookup.power_kw.shape[2] // hills.levels),
        )
        cast = speed_up * hills.scaling + (1.0 - hills.scaling)  # speed-ups are near 1
        lanes.store(local, k + SPEED_UP * sectors, cast)
        lanes.store(local, k + SQUARE_SCALE * sectors, 1.0 / (cast * cast))


@inlined
def _list_near(lookup: WakeLookup, farm: WakeSums, last: int) -> int:
    """Put the turbines in sight into `seen`, and their places into `sight`. Returns how many they are."""
    x_m, y_m, count = farm.placement.x_m, farm.placement.y_m, 0
    for first in range(0, last, _AT_ONCE):
        bits, span = 0, min(last - first, _AT_ONCE)
        for block in range(first, first + span, WIDTH):
            east_m, north_m = lanes.load(x_m, block) - x_m[last], lanes.load(y_m, block) - y_m[last]
            bits |= lanes.less_bits(east_m * east_m + north_m * north_m, lookup.sight_m**2) << (block - first)
        bits &= (1 << span) - 1
        while bits:
            other = first + lanes.highest_bit(bits)
            bits ^= 1 << (other - first)
            farm.seen[count], farm.sight[0, count], farm.sight[1, count] = other, x_m[other], y_m[other]
            count += 1
    return count


@subroutine
def look_around(lookup: WakeLookup, farm: WakeSums, last: int) -> int:
    """From the last turbine to each that is `seen`: its bearing in direction steps, and its table row."""
    placement, sight, directions = farm.placement, farm.sight, farm.squares.shape[1]
    steps_per_rad, top_row = directions / (2 * math.pi), lookup.reach.shape[1] - 1.000001
    count, x_m, y_m = last, placement.x_m, placement.y_m
    if lookup.sight_m < math.inf:
        count, x_m, y_m = _list_near(lookup, farm, last), sight[0], sight[1]
    for block in range(0, count, WIDTH):
        east_m, north_m = (
            lanes.load(x_m, block) - placement.x_m[last],
            lanes.load(y_m, block) - placement.y_m[last],
        )
        bearing = (lanes.bearing(east_m, north_m) - lookup.first_rad) * steps_per_rad
        nearness = lanes.sqrt(lookup.near_m / lanes.sqrt(east_m * east_m + north_m * north_m + 1e-12))
        lanes.store(sight, BEARING * sight.shape[1] + block, bearing + directions)
        lanes.store(sight, ROW * sight.shape[1] + block, lanes.minimum(nearness * (top_row + 1e-6), top_row))
    return count
