"""A layout turned and mirrored as a whole, on sites whose shape allows it.

Rows that miss each other's wakes in one set of winds do so in the next, so a good layout's images are good
too. No move of single turbines leads from one to another.
"""

import math

import numpy as np

from windfarm.core.areas import is_within
from windfarm.core.values import Floats
from windfarm.search.annealing.lattices import Candidate
from windfarm.search.annealing.tasks import by_score
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import Surrogate
from windfarm.search.surrogate.packing import pack
from windfarm.search.surrogate.region import inner_area

_MOST_TURNS = 16
_SHRINK = 0.9995  # so that turbines on a round edge stay inside


def images_of(problem: Problem, surrogate: Surrogate, places_m: Floats) -> list[Candidate]:
    """Those that are legal, best first."""
    lookup, area, origin_m = surrogate.space.lookup, inner_area(problem.room), problem.project.site.centre_m
    middle = complex(*(np.array(area.centroid.coords[0]) - origin_m))
    directions = lookup.power_kw.shape[1]
    turns = max(count for count in range(1, _MOST_TURNS + 1) if directions % count == 0)
    own = (places_m @ [1, 1j] - middle) * _SHRINK
    mirrored = -own.conj() * np.exp(-2j * lookup.first_rad)  # about the first of the wind's directions
    images = np.exp(2j * math.pi * np.arange(turns) / turns)[:, None, None] * [own, mirrored] + middle
    images_m = np.stack([images.real, images.imag], axis=-1).reshape(-1, *places_m.shape)[1:]
    on_map_m = images_m + origin_m
    inside_m = images_m[is_within(area, on_map_m[..., 0], on_map_m[..., 1]).all(axis=1)]
    found = [
        Candidate(surrogate.score_kw(each_m), each_m)
        for each_m in inside_m
        if len(pack(surrogate, each_m)) == len(each_m)
    ]
    return sorted(found, key=by_score, reverse=True)
