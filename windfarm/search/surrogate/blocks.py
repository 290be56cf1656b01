"""The search's tables in the form that is summed eight directions at once."""

import numpy as np

from windfarm.core.lanes import WIDTH
from windfarm.core.values import Floats
from windfarm.energy.conditions import Conditions
from windfarm.search.kernels.block_kernels import DEEPEST, POWERS
from windfarm.search.kernels.lookup_kernels import Blocks, WakeLookup
from windfarm.wakes.sum_kernels import AT_HUB, CASCADE
from windfarm.wakes.tables import aligned
from windfarm.wind.series import turn_deg
from windfarm.wind.table import WindTable

FLOW_SECTORS = 16
_FEWEST_DIRECTIONS, _FEWEST_SPEEDS = 180, 8


def suits_blocks(conditions: Conditions) -> bool:
    """Sharp edges, a few directions or a few speeds would be blurred. Opposite blocks must match, too."""
    preset, table = conditions.wakes.preset, conditions.table
    smooth = preset.overlap != AT_HUB and preset.shape != CASCADE
    rich = len(table.directions_deg) >= _FEWEST_DIRECTIONS and len(table.speeds_ms) >= _FEWEST_SPEEDS
    return smooth and rich and _sectors_of(conditions)[0] % 2 == 0


def _sectors_of(conditions: Conditions) -> tuple[int, float]:
    resource = conditions.local.resource if conditions.local else None
    return (resource.sectors, resource.north_deg) if resource else (FLOW_SECTORS, 0.0)


def wind_in_blocks(conditions: Conditions, about: int) -> WindTable:
    """In map bearings, on about so many directions, with no block in two of the hills' sectors."""
    (sectors, north_deg), table = _sectors_of(conditions), conditions.table.turned(conditions.true_north_deg)
    count = WIDTH * sectors * max(round(about / WIDTH / sectors), 1)
    directions_deg = north_deg - 180 / sectors + (np.arange(count) + 0.5) * 360 / count
    # Each of the table's directions stands for its own step, and is shared by the steps that this overlaps.
    own_deg, apart_deg = (
        360 / len(table.directions_deg),
        np.abs(turn_deg(directions_deg[:, None], table.directions_deg)),
    )
    shares = np.clip((own_deg + 360 / count) / 2 - apart_deg, 0, min(own_deg, 360 / count))
    return WindTable(directions_deg, table.speeds_ms, shares / shares.sum(axis=0) @ table.probability)


def in_blocks(lookup: WakeLookup, phases: int) -> WakeLookup:
    reach = np.maximum(lookup.reach, np.c_[lookup.reach[:, 1:], lookup.reach[:, -1]]) + 1 / phases
    terms, curves = _terms(lookup, phases), _curves(lookup)
    single_curves = aligned(np.float32, *curves.shape)
    single_curves[:] = curves
    return lookup._replace(reach=reach, blocks=Blocks(terms, curves, terms.astype(np.float32), single_curves))


def _terms(lookup: WakeLookup, phases: int) -> Floats:
    half, columns = int(lookup.reach.max()) + WIDTH + 3, np.linspace(0, 1, lookup.deficit.shape[2])
    steps = np.abs(np.arange(-half, half) - np.linspace(0, 1, phases + 1)[:, None])
    terms = np.empty((*lookup.reach.shape, *steps.shape))
    for pair, row in np.ndindex(lookup.reach.shape):
        terms[pair, row] = np.interp(
            steps / max(lookup.reach[pair, row], 1e-9), columns, lookup.deficit[pair, row], right=0
        )
    return terms


def _curves(lookup: WakeLookup) -> Floats:
    """By least squares, exact with no wake, and closest for the shallow ones that are common."""
    kinds, directions, _ = lookup.power_kw.shape
    power_kw = lookup.power_kw.reshape(kinds, directions, lookup.hills.levels, -1)
    terms = np.linspace(0, 1, power_kw.shape[-1])
    weights = (terms <= DEEPEST) / (0.05 + terms)
    fit = np.linalg.pinv(terms[:, None] ** np.arange(1, POWERS) * weights[:, None]) * weights
    found = np.concatenate([power_kw[..., :1], (power_kw - power_kw[..., :1]) @ fit.T], axis=-1)
    curves = aligned(float, kinds, lookup.hills.levels, directions // WIDTH, POWERS, WIDTH)
    curves[:] = found.reshape(kinds, -1, WIDTH, lookup.hills.levels, POWERS).transpose(0, 3, 1, 4, 2)
    return curves
