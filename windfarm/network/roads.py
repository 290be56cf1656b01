"""A farm's roads: the shortest tree of its turbines and substations, round barriers and steep ground."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.values import Floats
from windfarm.network.cables import numbered, tree_ends
from windfarm.network.shortest_paths import Ways, for_cables, for_roads, path_length_m
from windfarm.site.land import Site


@dataclass(frozen=True)
class Roads:
    """One path from each turbine, to its end as cables number them.

    `steep` had no way round the steep ground.
    """

    paths_m: tuple[Floats, ...] = ()
    ends: tuple[int, ...] = ()
    steep: int = 0

    @property
    def length_m(self) -> float:
        return float(sum(map(path_length_m, self.paths_m)))


def roads_for(turbines_m: Floats, substations_m: Floats, site: Site) -> Roads:
    ways = Ways(for_roads(site), np.concatenate([turbines_m, substations_m]))
    paths_m, steep, ends = [], 0, tree_ends(ways, len(turbines_m))
    for start, end in enumerate(ends):
        if np.isfinite(ways.lengths_m[start, end]):
            paths_m.append(ways.path_m(start, end))
        else:
            paths_m.append(Ways(for_cables(site), ways.places_m[[start, end]]).path_m(0, 1))
            steep += bool(site.terrain)
    return Roads(tuple(paths_m), tuple(numbered(end, len(ends)) for end in ends), steep)
