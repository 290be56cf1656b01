"""The cables and the land that a layout needs. The search calls these for every move it prices."""

import math
from typing import NamedTuple

import numpy as np

from windfarm.core.jit import inlined, kernel
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints


@by_reference
class Reach(NamedTuple):
    """The roots, and what barriers add to straight lines. No turbine counts as nearer a root than `least_m`.

    `node_of` gives the node that stands for each cell of a grid from (west, south, cell). `detours_m` is from
    each node to each node, and then to each root. Both are empty where there are no barriers.
    """

    roots_m: Floats
    least_m: float = 0.0
    grid_m: tuple[float, float, float] = (0.0, 0.0, 1.0)
    node_of: Ints = np.empty((0, 0), np.int64)
    detours_m: Floats = np.empty((0, 0))


@by_reference
class Tree(NamedTuple):
    """For each turbine: its next stop towards the root (−1 is the root), how far that is, and its node.

    `order` lists the turbines as they joined, so each comes after its parent.
    """

    parents: Ints
    links_m: Floats
    nodes: Ints
    order: Ints
    gaps: Floats


def empty_tree(count: int) -> Tree:
    parents, nodes, order = np.zeros((3, count), np.int64)
    return Tree(parents, np.zeros(count), nodes, order, np.zeros(count + 1))


def shortest_tree(lengths_m: Floats) -> Ints:
    """Each turbine's parent, by Prim's method. The last column of `lengths_m` is the root's."""
    count = len(lengths_m)
    parents, gaps_m, waiting = (
        np.full(count, count, np.int64),
        lengths_m[:, count].copy(),
        np.ones(count, bool),
    )
    for _ in range(count):
        joined = int(gaps_m.argmin())
        gaps_m[joined], waiting[joined] = math.inf, False
        nearer = (lengths_m[joined, :count] < gaps_m) & waiting
        parents[nearer], gaps_m[nearer] = joined, lengths_m[joined, :count][nearer]
    return parents


@inlined
def _node(reach: Reach, x_m: float, y_m: float) -> int:
    (rows, columns), (west_m, south_m, cell_m) = reach.node_of.shape, reach.grid_m
    if not rows:
        return -1
    row, column = int((y_m - south_m) / cell_m), int((x_m - west_m) / cell_m)
    return reach.node_of[min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)]


@inlined
def _to_root_m(reach: Reach, node: int, x_m: float, y_m: float) -> float:
    least_m, roots_m = math.inf, reach.roots_m
    for root in range(len(roots_m)):
        way_m = math.sqrt((roots_m[root, 0] - x_m) ** 2 + (roots_m[root, 1] - y_m) ** 2)
        least_m = min(
            least_m, way_m + reach.detours_m[node, len(reach.detours_m) + root] if node >= 0 else way_m
        )
    return max(least_m, reach.least_m)


@inlined
def to_root_m(reach: Reach, x_m: float, y_m: float) -> float:
    return _to_root_m(reach, _node(reach, x_m, y_m), x_m, y_m)


@kernel
def radial_m(x_m: Floats, y_m: Floats, reach: Reach) -> float:
    """The sum of the distances from each turbine to its nearest root."""
    length_m = 0.0
    for turbine in range(len(x_m)):
        length_m += to_root_m(reach, x_m[turbine], y_m[turbine])
    return length_m


@kernel
def spanning_tree_m(x_m: Floats, y_m: Floats, reach: Reach, tree: Tree) -> float:
    """The length of the shortest tree that joins the turbines to any of the roots, by Prim's method."""
    count, length_m, order, gaps_m2 = len(x_m), 0.0, tree.order, tree.gaps
    for turbine in range(count):
        tree.nodes[turbine] = _node(reach, x_m[turbine], y_m[turbine])
        gaps_m2[turbine] = _to_root_m(reach, tree.nodes[turbine], x_m[turbine], y_m[turbine]) ** 2
        order[turbine], tree.parents[turbine] = turbine, -1
    joined, from_node, from_x, from_y = -1, -1, math.inf, math.inf
    for step in range(count):
        nearest, nearest_m2 = step, math.inf
        for waiting in range(step, count):
            turbine = order[waiting]
            offer_m2 = (x_m[turbine] - from_x) ** 2 + (y_m[turbine] - from_y) ** 2
            if offer_m2 < gaps_m2[turbine] and from_node >= 0:
                offer_m2 = (math.sqrt(offer_m2) + reach.detours_m[from_node, tree.nodes[turbine]]) ** 2
            if offer_m2 < gaps_m2[turbine]:
                gaps_m2[turbine], tree.parents[turbine] = offer_m2, joined
            if gaps_m2[turbine] < nearest_m2:
                nearest, nearest_m2 = waiting, gaps_m2[turbine]
        joined = order[nearest]
        order[step], order[nearest] = joined, order[step]
        tree.links_m[joined] = math.sqrt(nearest_m2)
        length_m += tree.links_m[joined]
        from_node, from_x, from_y = tree.nodes[joined], x_m[joined], y_m[joined]
    return length_m


@kernel
def tree_with_last_m(x_m: Floats, y_m: Floats, reach: Reach, tree: Tree) -> float:
    """The shortest tree's length for all the turbines, in O(N), given `tree` for all but the last.

    From the leaves inwards, each turbine keeps the shorter of its link and its branch's way to the
    newcomer, and hands the longer to its parent as another way there.
    """
    last, ways_m, length_m = len(x_m) - 1, tree.gaps, 0.0
    node = _node(reach, x_m[last], y_m[last])
    ways_m[0] = _to_root_m(reach, node, x_m[last], y_m[last])
    for turbine in range(last):
        ways_m[turbine + 1] = math.sqrt((x_m[turbine] - x_m[last]) ** 2 + (y_m[turbine] - y_m[last]) ** 2)
    for turbine in range(last if node >= 0 else 0):
        ways_m[turbine + 1] += reach.detours_m[node, tree.nodes[turbine]]
    for step in range(last - 1, -1, -1):
        turbine = tree.order[step]
        way_m, link_m, above = ways_m[turbine + 1], tree.links_m[turbine], tree.parents[turbine] + 1
        length_m += min(way_m, link_m)
        ways_m[above] = min(ways_m[above], max(way_m, link_m))
    return length_m + ways_m[0]


@kernel
def hull_area_m2(x_m: Floats, y_m: Floats) -> float:
    """The area of the convex hull, by gift wrapping."""
    count, start = len(x_m), 0
    for turbine in range(count):
        if (x_m[turbine], y_m[turbine]) < (x_m[start], y_m[start]):
            start = turbine
    corner, twice_area_m2 = start, 0.0
    for _ in range(count):
        best, best_x, best_y = corner, 0.0, 0.0
        for turbine in range(count):
            to_x, to_y = x_m[turbine] - x_m[corner], y_m[turbine] - y_m[corner]
            turn_m2 = best_x * to_y - best_y * to_x
            if turn_m2 < -1e-6 or (turn_m2 <= 1e-6 and to_x**2 + to_y**2 > best_x**2 + best_y**2):
                best, best_x, best_y = turbine, to_x, to_y
        twice_area_m2 += (x_m[corner] - x_m[start]) * best_y - (y_m[corner] - y_m[start]) * best_x
        corner = best
        if x_m[corner] == x_m[start] and y_m[corner] == y_m[start]:
            break
    return abs(twice_area_m2) / 2
