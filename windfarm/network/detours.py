"""What barriers add to the straight line between any two places, as a table that a search can afford."""

import math

import numpy as np
from shapely.geometry.base import BaseGeometry

from windfarm.core.areas import is_on
from windfarm.core.memo import memo
from windfarm.core.values import Flags, Floats, Ints
from windfarm.network.shortest_paths import Ways, barriers_of, for_cables
from windfarm.network.tree_kernels import Reach
from windfarm.site.land import Site

_CELLS = 30_000
_NODES, _MOST_SIGHT_TESTS = (100, 500), 4e7


@memo(8)
def reach_on(site: Site, substations_m: Floats) -> Reach:
    """Measured from the site's middle. Each cell takes the detours of a node nearby on its own side."""
    straight, barriers = Reach(substations_m - site.centre_m), barriers_of(site)
    if barriers.is_empty or site.buildable.is_empty:
        return straight
    west, south, east, north = site.buildable.bounds
    cell_m = max(math.sqrt((east - west) * (north - south) / _CELLS), max(east - west, north - south) / 1000)
    axes = (
        np.arange(low + cell_m / 2, high + cell_m, cell_m) for low, high in ((west, east), (south, north))
    )
    centres_m = np.stack(np.meshgrid(*axes), axis=-1)
    clear = ~_touches(barriers, centres_m, cell_m)
    if not (usable := np.flatnonzero(clear & _touches(site.buildable, centres_m, cell_m))).size:
        return straight
    obstacles = for_cables(site)
    count = min(int(np.clip(math.sqrt(_MOST_SIGHT_TESTS / len(obstacles.edges_m)), *_NODES)), len(usable))
    cells = np.random.default_rng(0).choice(usable, count, replace=False)
    places_m = np.concatenate([centres_m.reshape(-1, 2)[cells], substations_m])
    ways_m, lines_m = (
        Ways(obstacles, places_m).lengths_m[:count],
        np.hypot(*(places_m[:, None] - places_m[:count]).T),
    )
    # As the router has it, a pair with no way between them is very far apart.
    detours_m = np.where(np.isinf(ways_m), 3 * lines_m.max(), np.maximum(ways_m - lines_m, 0))
    order = np.argsort((lines_m + detours_m)[:, count:].min(axis=1), kind="stable")
    return straight._replace(
        grid_m=(west - site.centre_m[0], south - site.centre_m[1], cell_m),
        node_of=_nearest_nodes(clear, cells[order]),
        detours_m=np.ascontiguousarray(detours_m[order][:, np.r_[order, count : len(places_m)]]),
    )


def with_roots(reach: Reach, roots_m: Floats) -> Reach:
    """Other roots, each with the detours of its own cell. They are measured from the site's middle."""
    if not (count := len(reach.detours_m)):
        return reach._replace(roots_m=roots_m)
    cells = ((roots_m - reach.grid_m[:2]) / reach.grid_m[2]).astype(np.int64)[:, ::-1]
    nodes = reach.node_of[tuple(np.clip(cells, 0, np.subtract(reach.node_of.shape, 1)).T)]
    return reach._replace(roots_m=roots_m, detours_m=reach.detours_m.take(np.r_[:count, nodes], axis=1))


def _touches(area: BaseGeometry, centres_m: Floats, cell_m: float) -> Flags:
    wider = area.simplify(0.05 * cell_m).buffer(0.8 * cell_m, quad_segs=3)
    return is_on(wider, centres_m[..., 0], centres_m[..., 1])


def _nearest_nodes(clear: Flags, cells: Ints) -> Ints:
    """Nodes spread over the clear cells, a step at a time, and then into the rest.

    They are in order of their distance from a substation, and a cell that two reach at once takes the
    farther. So no search gains by standing just across a thin barrier.
    """
    from scipy import ndimage  # slow to import, and most sites never need it

    nodes = np.full(clear.shape, -1, np.int64)
    nodes.flat[cells] = np.arange(len(cells))
    for step in range(sum(clear.shape)):
        offered = ndimage.grey_dilation(nodes, footprint=ndimage.generate_binary_structure(2, 1 + step % 2))
        if not (reached := clear & (nodes < 0) & (offered >= 0)).any() and step % 2:
            break
        nodes[reached] = offered[reached]
    beside = np.where(nodes < 0, ndimage.grey_dilation(nodes, size=7), nodes)
    nearest = ndimage.distance_transform_edt(beside < 0, return_distances=False, return_indices=True)
    return np.ascontiguousarray(beside[tuple(nearest)])
