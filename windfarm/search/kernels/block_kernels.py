"""A turbine's wakes in blocks of eight directions, for winds that come from all round.

Looking eight places up in a table is no quicker than one at a time. So the wake's profile is stored ready
for each share of a step, and power is a polynomial.
"""

from windfarm.core import lanes
from windfarm.core.jit import inlined, subroutine
from windfarm.core.lanes import WIDTH, Lanes
from windfarm.core.values import Floats
from windfarm.search.kernels.lookup_kernels import (
    BEARING,
    FIRST_COLUMN,
    GROSS_KW,
    ROW,
    SPEED_UP,
    SQUARE_SCALE,
    WakeLookup,
    WakeSums,
    feel_hills,
    look_around,
)

POWERS = 6
DEEPEST = 0.75


@inlined
def _term(terms: Floats, at: int, phase_share: float, row_share: float) -> Lanes:
    phase_step, row_step = terms.shape[3], terms.shape[2] * terms.shape[3]
    near, far = lanes.load(terms, at), lanes.load(terms, at + row_step)
    near = near + (lanes.load(terms, at + phase_step) - near) * phase_share
    far = far + (lanes.load(terms, at + row_step + phase_step) - far) * phase_share
    return near + (far - near) * row_share


@inlined
def _local(lookup: WakeLookup, farm: WakeSums, slot: int, row: int, direction: int) -> float:
    return farm.local[slot, row, lookup.hills.sectors[direction]]


@inlined
def _power_kw(
    lookup: WakeLookup, curves: Floats, farm: WakeSums, slot: int, direction: int, squares: Lanes
) -> Lanes:
    level, hilly = farm.kinds[slot] * curves.shape[1], len(lookup.hills.sectors) > 0
    if hilly:
        level += int(_local(lookup, farm, slot, FIRST_COLUMN, direction))
        squares = squares * _local(lookup, farm, slot, SQUARE_SCALE, direction)
    square = lanes.minimum(lanes.maximum(squares, 0.0), DEEPEST**2)
    at = (level * farm.squares.shape[1] + direction) * POWERS
    even, odd = lanes.load(curves, at + (POWERS - 2) * WIDTH), lanes.load(curves, at + (POWERS - 1) * WIDTH)
    for power in range(POWERS - 4, -1, -2):  # in the square, so that these need not wait for the root
        even = even * square + lanes.load(curves, at + power * WIDTH)
        odd = odd * square + lanes.load(curves, at + (power + 1) * WIDTH)
    power_kw = even + odd * lanes.sqrt(square)
    return power_kw * _local(lookup, farm, slot, GROSS_KW, direction) if hilly else power_kw


@inlined
def _interact(
    lookup: WakeLookup, terms: Floats, curves: Floats, farm: WakeSums, last: int, sign: float, keep: bool
) -> float:
    """Add (+1) or take away (−1) the last turbine's wakes, in the tables' precision.

    Returns the change in power.
    """
    in_sight, squares, hilly = look_around(lookup, farm, last), farm.squares, len(lookup.hills.sectors) > 0
    (_, rows, phases, span), directions = terms.shape, squares.shape[1]
    kind, kinds, own = farm.kinds[last], len(lookup.power_kw), last * directions
    theirs_kw = lanes.as_in(lanes.splat(0.0), terms)
    if sign > 0:
        if hilly:
            feel_hills(lookup, farm, last)
        for start in range(0, directions, WIDTH):
            lanes.store(squares, own + start, lanes.splat(lookup.background))
    for seen in range(in_sight):
        other, bearing = farm.seen[seen], farm.sight[BEARING, seen] + directions
        row, earns = int(farm.sight[ROW, seen]), lanes.like(theirs_kw, farm.earns[other])
        cast, received = kind * kinds + farm.kinds[other], farm.kinds[other] * kinds + kind
        row_share, phase = farm.sight[ROW, seen] - row, (bearing - int(bearing)) * (phases - 1)
        at, reach = (row * phases + int(phase)) * span + span // 2 - int(bearing), lookup.reach[cast, row]
        for start in range((int(bearing - reach) + 1) & -WIDTH, int(bearing + reach) + 1, WIDTH):
            towards = start - directions * (
                (start >= directions) + (start >= 2 * directions) + (start >= 3 * directions)
            )
            away = towards + directions // 2 if 2 * towards < directions else towards - directions // 2
            term = _term(terms, cast * rows * phases * span + at + start, phase - int(phase), row_share)
            ours = term * _local(lookup, farm, last, SPEED_UP, away) if hilly else term
            theirs = other * directions + away
            summed = lanes.as_in(lanes.load(squares, theirs), terms) + ours * ours * sign
            power_kw = _power_kw(lookup, curves, farm, other, away, summed)
            theirs_kw += (power_kw - lanes.as_in(lanes.load(farm.power_kw, theirs), terms)) * earns
            if keep:
                lanes.store(squares, theirs, lanes.to_double(summed))
                lanes.store(farm.power_kw, theirs, lanes.to_double(power_kw))
            if sign > 0:
                if cast != received:
                    term = _term(
                        terms, received * rows * phases * span + at + start, phase - int(phase), row_share
                    )
                if hilly:
                    term *= _local(lookup, farm, other, SPEED_UP, towards)
                lanes.store(
                    squares, own + towards, lanes.load(squares, own + towards) + lanes.to_double(term * term)
                )
    own_kw = lanes.splat(0.0)
    for start in range(0, directions, WIDTH):
        if sign > 0:
            summed = lanes.as_in(lanes.load(squares, own + start), terms)
            lanes.store(
                farm.power_kw,
                own + start,
                lanes.to_double(_power_kw(lookup, curves, farm, last, start, summed)),
            )
        own_kw += lanes.load(farm.power_kw, own + start)
    return lanes.total(lanes.to_double(theirs_kw) + own_kw * (sign * farm.earns[last]))


@subroutine
def gain_in_blocks_kw(lookup: WakeLookup, farm: WakeSums, last: int) -> float:
    """A trial leaves nothing behind, so the rounding of single precision cannot build up."""
    return _interact(lookup, lookup.blocks.single_terms, lookup.blocks.single_curves, farm, last, 1.0, False)


@subroutine
def change_in_blocks_kw(lookup: WakeLookup, farm: WakeSums, last: int, sign: float) -> float:
    return _interact(lookup, lookup.blocks.terms, lookup.blocks.curves, farm, last, sign, True)
