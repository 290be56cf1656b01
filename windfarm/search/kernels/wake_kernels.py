"""A farm's power as turbines come and go, each in O(N), from tables instead of the wake model.

With thrust fixed, a pair's deficit depends only on its offset, and a turbine's expected power in
one direction only on its summed squared deficits. Turbines stand in slots 0 to count − 1, and only
the last is ever added or removed; `swap` brings another one there.

Among hills, a turbine's power is its own gross power in the direction's sector, times the share of
that which the direction gives at this deficit. The share is tabulated for a few speed-ups.
"""

import math

from windfarm.core import lanes
from windfarm.core.jit import inlined, subroutine
from windfarm.core.lanes import WIDTH
from windfarm.core.values import Floats
from windfarm.search.kernels.block_kernels import change_in_blocks_kw, gain_in_blocks_kw
from windfarm.search.kernels.lookup_kernels import (
    BEARING,
    FIRST_COLUMN,
    GROSS_KW,
    LOCAL_ROWS,
    ROW,
    SPEED_UP,
    SQUARE_SCALE,
    WakeLookup,
    WakeSums,
    feel_hills,
    look_around,
)


@inlined
def _deficit(table: Floats, pair: int, row: int, row_share: float, column: float) -> float:
    left = int(column)
    near = table[pair, row, left] + (table[pair, row + 1, left] - table[pair, row, left]) * row_share
    far = (
        table[pair, row, left + 1] + (table[pair, row + 1, left + 1] - table[pair, row, left + 1]) * row_share
    )
    return near + (far - near) * (column - left)


@inlined
def _between(table: Floats, kind: int, direction: int, column: float) -> float:
    left = int(column)
    return table[kind, direction, left] + (
        table[kind, direction, left + 1] - table[kind, direction, left]
    ) * (column - left)


@inlined
def _power_kw(
    lookup: WakeLookup,
    farm: WakeSums,
    slot: int,
    kind: int,
    direction: int,
    squares: float,
    steps: int,
    hilly: bool,
) -> float:
    """`steps` is the number of steps from no deficit to a whole one."""
    if not hilly:
        return _between(lookup.power_kw, kind, direction, min(math.sqrt(max(squares, 0.0)), 0.999999) * steps)
    local, sector = farm.local, lookup.hills.sectors[direction]
    deficit = min(math.sqrt(max(squares, 0.0) * local[slot, SQUARE_SCALE, sector]), 0.999999)
    share = _between(lookup.power_kw, kind, direction, deficit * steps + local[slot, FIRST_COLUMN, sector])
    return share * local[slot, GROSS_KW, sector]


@inlined
def _interact(lookup: WakeLookup, farm: WakeSums, last: int, sign: float, keep: bool, hilly: bool) -> float:
    """Add (+1) or take away (−1) the last turbine's wakes. Returns the change in the farm's power."""
    in_sight = look_around(lookup, farm, last)
    squares, directions = farm.squares, farm.squares.shape[1]
    kind, kinds, top_column = farm.kinds[last], len(lookup.power_kw), lookup.deficit.shape[2] - 1.000001
    sectors, steps = (
        lookup.hills.sectors,
        lookup.power_kw.shape[2] // (lookup.hills.levels if hilly else 1) - 1,
    )
    if sign > 0:
        if hilly:
            feel_hills(lookup, farm, last)
        for direction in range(directions):
            squares[last, direction] = lookup.background
    change_kw = 0.0
    for seen in range(in_sight):
        other, bearing, row = farm.seen[seen], farm.sight[BEARING, seen], int(farm.sight[ROW, seen])
        row_share, other_kind = farm.sight[ROW, seen] - row, farm.kinds[other]
        cast, received = kind * kinds + other_kind, other_kind * kinds + kind
        reach = lookup.reach[cast, row] + (lookup.reach[cast, row + 1] - lookup.reach[cast, row]) * row_share
        first, final = int(bearing - reach + directions) + 1 - directions, int(bearing + reach)
        if first > final:
            continue
        columns_per_step, theirs_kw = top_column / reach, 0.0
        towards = first + directions if first < 0 else first - directions if first >= directions else first
        for step in range(first, final + 1):
            towards = towards - directions if towards >= directions else towards
            away = towards + directions // 2 if 2 * towards < directions else towards - directions // 2
            column = min(abs(step - bearing) * columns_per_step, top_column)
            deficit = _deficit(lookup.deficit, cast, row, row_share, column)
            ours = deficit * farm.local[last, SPEED_UP, sectors[away]] if hilly else deficit
            summed = squares[other, away] + sign * ours * ours
            power_kw = _power_kw(lookup, farm, other, other_kind, away, summed, steps, hilly)
            theirs_kw += power_kw - farm.power_kw[other, away]
            if keep:
                squares[other, away], farm.power_kw[other, away] = summed, power_kw
            if sign > 0:
                if cast != received:
                    deficit = _deficit(lookup.deficit, received, row, row_share, column)
                if hilly:
                    deficit *= farm.local[other, SPEED_UP, sectors[towards]]
                squares[last, towards] += deficit * deficit
            towards += 1
        change_kw += theirs_kw * farm.earns[other]
    own_kw = 0.0
    for direction in range(directions):
        if sign > 0:
            farm.power_kw[last, direction] = _power_kw(
                lookup, farm, last, kind, direction, squares[last, direction], steps, hilly
            )
        own_kw += farm.power_kw[last, direction]
    return change_kw + sign * own_kw * farm.earns[last]


# A trial on flat ground has code of its own, or it would take half as long again.
@subroutine
def _flat_gain_kw(lookup: WakeLookup, farm: WakeSums, last: int) -> float:
    return _interact(lookup, farm, last, 1.0, False, False)


@subroutine
def _any_change_kw(lookup: WakeLookup, farm: WakeSums, last: int, sign: float, keep: bool) -> float:
    return _interact(lookup, farm, last, sign, keep, len(lookup.hills.sectors) > 0)


@inlined
def gain_kw(lookup: WakeLookup, farm: WakeSums, last: int) -> float:
    """What the turbine in slot `last` would add to those before it, wakes both ways counted."""
    if len(lookup.blocks.terms):
        return gain_in_blocks_kw(lookup, farm, last)
    if len(lookup.hills.sectors):
        return _any_change_kw(lookup, farm, last, 1.0, False)
    return _flat_gain_kw(lookup, farm, last)


@inlined
def change_kw(lookup: WakeLookup, farm: WakeSums, last: int, sign: float) -> float:
    """Put the last turbine up (+1) or take it down (−1)."""
    if len(lookup.blocks.terms):
        return change_in_blocks_kw(lookup, farm, last, sign)
    return _any_change_kw(lookup, farm, last, sign, True)


@subroutine
def swap(farm: WakeSums, a: int, b: int) -> None:
    placement = farm.placement
    for column in (placement.x_m, placement.y_m, placement.room_m, farm.earns):
        column[a], column[b] = column[b], column[a]
    farm.kinds[a], farm.kinds[b] = farm.kinds[b], farm.kinds[a]
    for table in (farm.squares, farm.power_kw):
        directions = table.shape[1]
        for k in range(0, directions - WIDTH + 1, WIDTH):
            first, second = lanes.load(table, a * directions + k), lanes.load(table, b * directions + k)
            lanes.store(table, a * directions + k, second)
            lanes.store(table, b * directions + k, first)
        for direction in range(directions & -WIDTH, directions):
            table[a, direction], table[b, direction] = table[b, direction], table[a, direction]
    size = LOCAL_ROWS * farm.local.shape[2]
    for k in range(0, size, WIDTH):
        first, second = lanes.load(farm.local, a * size + k), lanes.load(farm.local, b * size + k)
        lanes.store(farm.local, a * size + k, second)
        lanes.store(farm.local, b * size + k, first)
