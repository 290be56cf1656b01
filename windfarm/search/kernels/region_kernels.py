"""Where a turbine may stand: the buildable area, and the room between turbines."""

import math
from typing import NamedTuple

from windfarm.core import lanes
from windfarm.core.jit import inlined, kernel, subroutine
from windfarm.core.lanes import WIDTH
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints

Point = tuple[float, float]


@by_reference
class Region(NamedTuple):
    """The area's edges, indexed by square tiles so that a test costs the same for any outline.

    Tile t owns `members[starts[t]:starts[t + 1]]`: the edges near it, or else the one nearest to it.
    `spots` are ready-made places inside; on a grid they are the only ones, and `cell_spots`
    gives the spot of each (row, column) from the south-west, or −1.
    """

    edges: Floats
    starts: Ints
    members: Ints
    centre_inside: Ints
    west_m: float
    south_m: float
    tile_m: float
    tiles: int
    span_m: float
    spots: Floats
    on_grid: bool
    cell_m: float
    first_cell_m: Point
    cell_spots: Ints


@by_reference
class Placement(NamedTuple):
    """Positions, padded to whole lanes.

    A pair needs the larger of its two `room_m`, measured after `squeeze`.
    """

    x_m: Floats
    y_m: Floats
    room_m: Floats
    squeeze: tuple[float, float, float]


@subroutine
def nearest_inside(region: Region, x: float, y: float) -> Point:
    """The point itself if it is in the area, or else a near one on its edge."""
    column = min(max(int((x - region.west_m) / region.tile_m), 0), region.tiles - 1)
    row = min(max(int((y - region.south_m) / region.tile_m), 0), region.tiles - 1)
    tile = row * region.tiles + column
    centre_x, centre_y = (
        region.west_m + (column + 0.5) * region.tile_m,
        region.south_m + (row + 0.5) * region.tile_m,
    )
    to_x, to_y = x - centre_x, y - centre_y
    inside, edges = region.centre_inside[tile] == 1, region.edges
    for member in range(region.starts[tile], region.starts[tile + 1]):
        edge = region.members[member]
        ax, ay = edges[edge, 0] - centre_x, edges[edge, 1] - centre_y
        bx, by = edges[edge, 2] - centre_x, edges[edge, 3] - centre_y
        if (to_x * ay > to_y * ax) != (to_x * by > to_y * bx):
            turn = ax * by - ay * bx
            inside ^= (turn > 0) != (turn + (bx - ax) * to_y - (by - ay) * to_x > 0)
    if inside and max(abs(to_x), abs(to_y)) <= region.tile_m:
        return x, y
    best_m2, best_x, best_y = math.inf, x, y
    for member in range(region.starts[tile], region.starts[tile + 1]):
        edge = region.members[member]
        ax, ay = edges[edge, 0], edges[edge, 1]
        run_x, run_y = edges[edge, 2] - ax, edges[edge, 3] - ay
        along = min(max(((x - ax) * run_x + (y - ay) * run_y) / (run_x**2 + run_y**2 + 1e-18), 0.0), 1.0)
        gap_m2 = (ax + along * run_x - x) ** 2 + (ay + along * run_y - y) ** 2
        if gap_m2 < best_m2:
            best_m2, best_x, best_y = gap_m2, ax + along * run_x, ay + along * run_y
    return best_x, best_y


@inlined
def nearest_cell(region: Region, x: float, y: float) -> int:
    """The spot of the cell that holds a point, or −1."""
    rows, columns = region.cell_spots.shape
    row, column = (
        round((y - region.first_cell_m[1]) / region.cell_m),
        round((x - region.first_cell_m[0]) / region.cell_m),
    )
    return region.cell_spots[row, column] if 0 <= row < rows and 0 <= column < columns else -1


@inlined
def _squeezed_m2(
    squeeze: tuple[float, float, float], east_m: lanes.Lanes, north_m: lanes.Lanes
) -> lanes.Lanes:
    return east_m * (east_m * squeeze[0] + north_m * (2 * squeeze[1])) + north_m * north_m * squeeze[2]


@inlined
def too_close(placement: Placement, count: int, x: float, y: float, room_m: float) -> int:
    """One of the first `count` turbines that is too close to a place, or −1."""
    for block in range(0, count, WIDTH):
        gap_m2 = _squeezed_m2(
            placement.squeeze, lanes.load(placement.x_m, block) - x, lanes.load(placement.y_m, block) - y
        )
        need_m = lanes.maximum(lanes.load(placement.room_m, block), room_m)
        hits = lanes.less_bits(gap_m2, need_m * need_m) & ((1 << min(count - block, WIDTH)) - 1)
        if hits:
            return block + lanes.highest_bit(hits)
    return -1


@inlined
def pushed_clear(placement: Placement, other: int, x: float, y: float, room_m: float) -> Point:
    """The place moved straight away from another turbine, until there is just enough room."""
    east_m, north_m = x - placement.x_m[other], y - placement.y_m[other]
    need_m = max(room_m, placement.room_m[other]) + 1e-6
    stretch = need_m / math.sqrt(_squeezed_m2(placement.squeeze, east_m, north_m) + 1e-18)
    return placement.x_m[other] + east_m * stretch, placement.y_m[other] + north_m * stretch


@kernel
def pack(placement: Placement, fixed: int, wanted: int, places: Floats, order: Ints, taken: Ints) -> int:
    """After `fixed` turbines, take each place in `order` that has room. Returns how many then stand."""
    count = fixed
    for place in order:
        if count == wanted:
            break
        if too_close(placement, count, places[place, 0], places[place, 1], placement.room_m[count]) < 0:
            placement.x_m[count], placement.y_m[count], taken[count - fixed] = (
                places[place, 0],
                places[place, 1],
                place,
            )
            count += 1
    return count


@kernel
def jostle(region: Region, placement: Placement, fixed: int, count: int, sweeps: int) -> bool:
    """Push crowded turbines apart, within the area, until all have room. Returns whether they do."""
    x_m, y_m, room_m = placement.x_m, placement.y_m, placement.room_m
    for _ in range(sweeps):
        crowded = False
        for turbine in range(fixed, count):
            x, y = x_m[turbine], y_m[turbine]
            for other in range(count):
                need_m = max(room_m[turbine], room_m[other])
                if (
                    other != turbine
                    and _squeezed_m2(placement.squeeze, x - x_m[other], y - y_m[other]) < need_m**2
                ):
                    crowded = True
                    clear_x, clear_y = pushed_clear(placement, other, x + 1e-3, y + 2e-3, 1.001 * need_m)
                    x, y = x + 0.6 * (clear_x - x), y + 0.6 * (clear_y - y)
            if x != x_m[turbine] or y != y_m[turbine]:
                x_m[turbine], y_m[turbine] = nearest_inside(region, x, y)
        if not crowded:
            return True
    return False
