"""Reading power and thrust at sixteen wind speeds at once, with no search for each."""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.jit import inlined
from windfarm.core.lanes import WIDE, Lanes
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints

# Columns of `VariantTables.sizes`. SPEED_FACTOR is the free speed at that hub over the wind table's.
# From RATED_FROM_MS up to the table's last speed, power is steady and thrust does not rise.
RADIUS_M, HUB_M, WAKE_START_M, SPEED_FACTOR, CUBIC, CUT_OUT_MS, RATED_FROM_MS, STALLS = range(8)
CONE_M, CONE_SLOPE = 8, 9  # of a cone that holds its wake in any wind
# A straight piece of both curves, valid from LOW_MS up.
LOW_MS, POWER_0, POWER_SLOPE, CT_0, CT_SLOPE, CURVE_ROWS = range(6)
BUCKETS_PER_MS = 4


@by_reference
class VariantTables(NamedTuple):
    """Each variant (type and hub height) of turbine in a farm. `turbulence` is by the table's speeds.

    `descents` is (variant, step, row, speed). Step 0 is the piece that holds the free speed and each
    further step the piece below, so a waked speed is found with whole-lane loads. Where free speeds
    differ by place, all speeds descend through `pieces` (variant, piece, row) together, from the one that
    `top_pieces` (variant, speed × BUCKETS_PER_MS) names.
    """

    sizes: Floats
    free_ms: Floats
    turbulence: Floats
    descents: Floats
    pieces: Floats
    top_pieces: Ints


@inlined
def _as_power(tables: VariantTables, variant: int, value: Lanes) -> Lanes:
    return value * value * value if tables.sizes[variant, CUBIC] else value


@inlined
def _on_line(table: Floats, at: int, stride: int, speed_ms: Lanes) -> Lanes:
    return lanes.load_wide(table, at) + lanes.load_wide(table, at + stride) * speed_ms


@inlined
def read_in_one_wind(
    tables: VariantTables, variant: int, k: int, free_ms: Lanes, share: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Power in the free wind, and power and thrust at a share of its speed."""
    descents, speed_ms = tables.descents, free_ms * share
    stride = descents.shape[3]
    at = variant * descents.shape[1] * CURVE_ROWS * stride + k
    free = _on_line(descents, at + POWER_0 * stride, stride, free_ms)
    power = _on_line(descents, at + POWER_0 * stride, stride, speed_ms)
    ct = _on_line(descents, at + CT_0 * stride, stride, speed_ms)
    ceiling_ms, steps = lanes.load_wide(descents, at + LOW_MS * stride), 0
    # Two more steps nearly always do, and taking both is quicker than asking.
    while steps < 2 or lanes.less_bits(speed_ms, ceiling_ms):
        steps, at = steps + 1, at + CURVE_ROWS * stride
        power = lanes.if_less(
            speed_ms, ceiling_ms, _on_line(descents, at + POWER_0 * stride, stride, speed_ms), power
        )
        ct = lanes.if_less(speed_ms, ceiling_ms, _on_line(descents, at + CT_0 * stride, stride, speed_ms), ct)
        ceiling_ms = lanes.load_wide(descents, at + LOW_MS * stride)
    return _as_power(tables, variant, free), _as_power(tables, variant, power), lanes.maximum(ct, 0.0)


@inlined
def _in_air(speed_ms: Lanes, air: float, cut_out_ms: float) -> Lanes:
    """Air shifts the curves, but not the cut-out."""
    return lanes.if_less(cut_out_ms, speed_ms, speed_ms, lanes.minimum(speed_ms * air, cut_out_ms))


@inlined
def read_in_own_wind(
    tables: VariantTables, variant: int, free_ms: Lanes, share: Lanes, air: float
) -> tuple[Lanes, Lanes, Lanes]:
    """The same at any free speeds."""
    pieces, cut_out_ms = tables.pieces, tables.sizes[variant, CUT_OUT_MS]
    air, density = (1.0, air**3) if tables.sizes[variant, STALLS] else (air, 1.0)
    speed_ms, free_ms = _in_air(free_ms * share, air, cut_out_ms), _in_air(free_ms, air, cut_out_ms)
    bucket = min(int(lanes.largest(free_ms) * BUCKETS_PER_MS), tables.top_pieces.shape[1] - 1)
    piece, ceiling_ms = tables.top_pieces[variant, bucket], lanes.like(share, math.inf)
    free = power = ct = lanes.like(share, 0.0)
    while lanes.less_bits(speed_ms, ceiling_ms):
        power_0, slope = pieces[variant, piece, POWER_0], pieces[variant, piece, POWER_SLOPE]
        ct_here = pieces[variant, piece, CT_0] + pieces[variant, piece, CT_SLOPE] * speed_ms
        free = lanes.if_less(free_ms, ceiling_ms, power_0 + slope * free_ms, free)
        power = lanes.if_less(speed_ms, ceiling_ms, power_0 + slope * speed_ms, power)
        ct = lanes.if_less(speed_ms, ceiling_ms, ct_here, ct)
        piece, ceiling_ms = piece - 1, lanes.like(share, pieces[variant, piece, LOW_MS])
    return (
        _as_power(tables, variant, free) * density,
        _as_power(tables, variant, power) * density,
        lanes.maximum(ct, 0.0),
    )


@inlined
def is_last_lane_negative(values: Lanes) -> bool:
    return bool(lanes.less_bits(values, 0.0) >> (WIDE - 1))
