"""The machines of a layout, each on the tower that it really has."""

import numpy as np

from windfarm.core import input_limits
from windfarm.core.values import Ints
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine


def variants_of(turbines: tuple[Turbine, ...], layout: Layout) -> tuple[tuple[Turbine, ...], Ints]:
    """The different machines, and which of them stands at each place.

    The commonest comes first, and of two as common the taller. So nothing depends on the order of the types,
    or on whether a tower was set on the type or in the layout.
    """
    if not len(layout):
        return (), layout.types
    if np.isnan(layout.hub_heights_m).all() and (layout.types == layout.types[0]).all():  # as in most farms
        return (turbines[layout.types[0]],), np.zeros(len(layout), np.int64)
    # One number for each, since sorting numbers is much quicker than sorting pairs.
    codes = layout.types * 1000 + np.nan_to_num(layout.hub_heights_m)
    _, firsts, code_of, counts = np.unique(codes, return_index=True, return_inverse=True, return_counts=True)
    input_limits.check_limit(
        "pairs of turbine type and hub height", len(firsts), input_limits.TURBINE_VARIANTS
    )
    heights_m = np.nan_to_num(layout.hub_heights_m[firsts]).tolist()
    machines = [
        turbines[kind].on_tower(height_m or turbines[kind].hub_height_m)
        for kind, height_m in zip(layout.types[firsts].tolist(), heights_m, strict=True)
    ]
    totals = dict.fromkeys(machines, 0)
    for machine, count in zip(machines, counts.tolist(), strict=True):
        totals[machine] += count
    found = sorted(totals, key=lambda t: (-totals[t], -t.hub_height_m, -t.rated_kw, t.name))
    return tuple(found), np.array([found.index(machine) for machine in machines], np.int64)[code_of]
