"""The shortest ways between places, round obstacles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core.memo import memo
from windfarm.core.values import Floats, Ints
from windfarm.network.sight_kernels import free_lengths_m
from windfarm.site.grid import widened
from windfarm.site.land import Site
from windfarm.site.shapes import edges_of, polygons_of, rings_of

_ROOM_M, _THINNEST_M = 10.0, 0.25
_MOST_CORNERS, _MOST_EDGES = 300, 3000
_STEEPEST_ROAD_DEG = 15.0
_GRAZE_M = 1e-5


@dataclass(frozen=True)
class Obstacles:
    """No way meets one of the edges (x₁, y₁, x₂, y₂).

    Ways bend only at the corners, which lie clear of them.
    """

    edges_m: Floats
    corners_m: Floats
    clearance_m: float = _GRAZE_M

    def sight_m(self, starts_m: Floats, ends_m: Floats) -> Floats:
        """Each straight line's length, or infinity."""
        if not len(self.edges_m):
            return np.hypot(*(starts_m.T[:, :, None] - ends_m.T[:, None]))
        lengths_m = np.empty((len(starts_m), len(ends_m)))
        starts_m, ends_m, edges_m = (
            np.array(each, float, order="C") for each in (starts_m, ends_m, self.edges_m)
        )
        free_lengths_m(starts_m, ends_m, edges_m, self.clearance_m, lengths_m)
        return lengths_m

    @cached_property
    def between_corners(self) -> tuple[Floats, Ints]:
        """The length of the way from each corner to each, and the last corner before its end."""
        from scipy.sparse.csgraph import shortest_path  # slow to import, and most sites never need it

        lengths_m, before = shortest_path(
            self.sight_m(self.corners_m, self.corners_m), return_predecessors=True
        )
        return lengths_m, before


class Ways:
    """Between every two of some places. Where there is none, the length is infinite."""

    def __init__(self, obstacles: Obstacles, places_m: Floats) -> None:
        self.obstacles, self.places_m = obstacles, places_m
        self.lengths_m = obstacles.sight_m(places_m, places_m)
        self.is_bent = np.isinf(self.lengths_m)
        if not self.is_bent.any() or not len(obstacles.corners_m):
            return
        self._seen_m = obstacles.sight_m(places_m, obstacles.corners_m)
        self._to_corners_m = _joined_m(self._seen_m, obstacles.between_corners[0])
        around_m = _joined_m(self._seen_m, np.ascontiguousarray(self._to_corners_m.T))
        self.lengths_m[self.is_bent] = np.minimum(around_m, around_m.T)[self.is_bent]

    def path_m(self, start: int, end: int) -> Floats:
        """Straight where there is no way."""
        corners = []
        if self.is_bent[start, end] and np.isfinite(self.lengths_m[start, end]):
            lengths_m, before = self.obstacles.between_corners
            corners = [int(np.argmin(self._to_corners_m[end] + self._seen_m[start]))]
            last = int(np.argmin(self._seen_m[end] + lengths_m[:, corners[0]]))
            while corners[-1] != last:
                corners.append(int(before[last, corners[-1]]))
        return np.vstack([self.places_m[start], self.obstacles.corners_m[corners], self.places_m[end]])


def _joined_m(first_m: Floats, then_m: Floats) -> Floats:
    """The least of `first_m[a, b] + then_m[b, c]` over b."""
    joined_m = np.empty((len(first_m), then_m.shape[1]))
    for row, lengths_m in zip(joined_m, first_m, strict=True):
        seen = np.isfinite(lengths_m)
        row[:] = (lengths_m[seen, None] + then_m[seen]).min(axis=0, initial=np.inf)
    return joined_m


def path_length_m(path_m: Floats) -> float:
    return float(np.hypot(*np.diff(path_m, axis=0).T).sum())


def outer_corners_m(area: BaseGeometry) -> Floats:
    """The corners that point outwards. A shortest way bends at no other."""
    corners_m = [np.empty((0, 2))]
    for ring in rings_of(area) if not area.is_empty else ():
        leaving = np.diff(ring, axis=0)
        arriving = np.roll(leaving, 1, axis=0)
        corners_m.append(ring[:-1][arriving[:, 0] * leaving[:, 1] > arriving[:, 1] * leaving[:, 0]])
    return np.concatenate(corners_m)


def grown(shape: BaseGeometry, by_m: float) -> BaseGeometry:
    return polygons_of(shape.buffer(by_m, cap_style="square", join_style="mitre", mitre_limit=2))


def _round(area: BaseGeometry) -> Obstacles:
    """An outline with too many corners gives way to a simpler one outside it."""
    if area.is_empty:
        return Obstacles(np.empty((0, 4)), np.empty((0, 2)))
    slack_m = 1.0
    while shapely.get_num_coordinates(area) > _MOST_EDGES and slack_m < 1e4:
        area, slack_m = grown(area, slack_m).simplify(slack_m), 2 * slack_m
    room_m = _ROOM_M
    while len(corners_m := outer_corners_m(grown(area, room_m).simplify(0.7 * room_m))) > _MOST_CORNERS:
        room_m *= 1.4
    return Obstacles(edges_of(area).reshape(-1, 4), corners_m)


@memo(16)
def barriers_of(site: Site) -> BaseGeometry:
    shapes = [each.shape.geometry for each in site.exclusions if each.barrier]
    return polygons_of(
        shapely.union_all([each if each.area else grown(each, _THINNEST_M) for each in shapes])
    )


@memo(16)
def for_cables(site: Site) -> Obstacles:
    return _round(barriers_of(site))


def steepest_road_deg(site: Site) -> float:
    return site.max_slope_deg or _STEEPEST_ROAD_DEG


@memo(16)
def for_roads(site: Site) -> Obstacles:
    """Steep ground is known only to a cell, so a road may clip the edge of it."""
    if not site.terrain:
        return for_cables(site)
    cell_m, bounds = site.terrain.grid.cell_m, site.boundary.geometry.bounds
    steep = site.replace(max_slope_deg=steepest_road_deg(site)).too_steep
    steep = steep.intersection(shapely.box(*widened(bounds, cell_m))).buffer(
        -0.3 * cell_m, join_style="bevel"
    )
    return _round(polygons_of(shapely.union(steep.simplify(0.25 * cell_m), barriers_of(site))))
