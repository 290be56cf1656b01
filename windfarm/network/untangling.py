"""Bending the few cables that would cross, so that none does."""

import numpy as np
import shapely

from windfarm.core.values import Floats
from windfarm.network.shortest_paths import Obstacles, Ways, grown, outer_corners_m, path_length_m

_CLEARANCE_M = 1.0
_ROOMS_M = (8.0, 2.0, 0.2, 0.02)
_FIRST_DETOUR, _DETOUR_GROWTH, _DETOURS = 0.03, 4.0, 5


def untangled(paths_m: list[Floats], nodes_m: Floats, barriers: Obstacles) -> tuple[list[Floats], int]:
    """The paths with the fewest bent anew, and how many found no way. They may meet only at their ends.

    The others are trees, which enclose nothing, so there is always a way round them.
    """
    paths_m, waiting, failed = list(paths_m), _tangled(paths_m, nodes_m), 0
    while waiting:
        index = waiting.pop()
        laid_m = [path_m for other, path_m in enumerate(paths_m) if other != index and other not in waiting]
        found_m = _way_round(paths_m[index], laid_m, nodes_m, barriers)
        paths_m[index], failed = paths_m[index] if found_m is None else found_m, failed + (found_m is None)
    return paths_m, failed


def _lines(paths_m: list[Floats]) -> np.ndarray:
    owners = np.repeat(np.arange(len(paths_m)), [len(path_m) for path_m in paths_m])
    return np.asarray(shapely.linestrings(np.concatenate(paths_m), indices=owners))


def _tangled(paths_m: list[Floats], nodes_m: Floats) -> list[int]:
    """Enough paths that the rest are clear of each other and of the turbines, longest first."""
    lines = _lines(paths_m)
    tree, lengths_m = shapely.STRtree(lines), shapely.length(lines)
    node, line = tree.query(shapely.points(nodes_m), "dwithin", _CLEARANCE_M)
    ends_m = np.array([path_m[[0, -1]] for path_m in paths_m])
    passing = np.hypot(*(ends_m[line] - nodes_m[node, None]).T).min(axis=0) > 2 * _CLEARANCE_M
    tangled = set(line[passing].tolist())
    a, b = tree.query(lines, "intersects")
    meeting = (a < b) & (lengths_m[a] > 0) & (lengths_m[b] > 0)
    pairs = np.column_stack([a, b])[meeting]
    pairs = pairs[shapely.relate_pattern(lines[pairs[:, 0]], lines[pairs[:, 1]], "T********")]
    while len(pairs := pairs[~np.isin(pairs, list(tangled)).any(axis=1)]):
        tangled.add(
            int(np.argmax(np.bincount(pairs.ravel(), minlength=len(lines)) + lengths_m / lengths_m.sum()))
        )
    return sorted(tangled, key=lambda index: (-lengths_m[index], index))


def _way_round(path_m: Floats, laid_m: list[Floats], nodes_m: Floats, barriers: Obstacles) -> Floats | None:
    """Only corners that a short detour could reach are tried at first, since they are few."""
    ends_m, length_m = path_m[[0, -1]], path_length_m(path_m)
    edges_m = np.concatenate(
        [np.hstack([each[:-1], each[1:]]) for each in laid_m] + [np.hstack([nodes_m, nodes_m])]
    )
    edges_m = np.concatenate([edges_m, barriers.edges_m])
    shapes = shapely.linestrings(edges_m.reshape(-1, 2, 2))
    for room_m in _ROOMS_M:
        for attempt in range(_DETOURS):
            longest_m = length_m * (1 + _FIRST_DETOUR * _DETOUR_GROWTH**attempt) + 4 * room_m
            half_width_m = np.sqrt(longest_m**2 - path_length_m(ends_m) ** 2) / 2
            near = shapely.dwithin(shapes, shapely.linestrings(ends_m), half_width_m + room_m)
            corners_m = outer_corners_m(grown(shapely.multilinestrings(shapes[near]), room_m))
            corners_m = corners_m[np.hypot(*(corners_m[:, None] - ends_m).T).sum(axis=0) <= longest_m]
            ways = Ways(Obstacles(edges_m[near], corners_m, room_m / 8), ends_m)
            if np.isfinite(ways.lengths_m[0, 1]):
                return ways.path_m(0, 1)
    return None
