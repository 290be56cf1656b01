"""Weighing a site's records so that their directions and speeds are those of the long term.

The records stay as they were measured. Weather that was rarer during the measurement than in the whole
reference counts for more.
"""

import numpy as np

from windfarm.core.values import Floats, Ints
from windfarm.wind.series import sector_of

_LARGEST_RATIO = 6.0
_ROUNDS = 12
_SITE_SECTORS, _SITE_CLASSES = 16, 8


def towards_long_term(
    weights: Floats, concurrent: tuple[Floats, Floats], long: tuple[Floats, Floats], long_weights: Floats
) -> Floats:
    """New weights for records beside which the reference had the `concurrent` speeds and directions.

    By iterative proportional fitting: to the reference's sectors, to its classes of speed, and to a coarse
    table of both.
    """
    edges_ms = np.quantile(long[0], np.arange(1, 9) / 9)

    def classes(speeds_ms: Floats, directions_deg: Floats) -> list[Ints]:
        speed = np.searchsorted(edges_ms, speeds_ms)
        return [sector_of(directions_deg, 4) * 3 + speed // 3, sector_of(directions_deg), speed]

    targets = [np.bincount(each, long_weights, 12) for each in classes(*long)]
    base, margins = weights / weights.sum(), classes(*concurrent)
    fitted = base
    for _ in range(_ROUNDS):
        for own, target in zip(margins, targets, strict=True):
            fitted = fitted * target[own] / np.bincount(own, fitted)[own]
            fitted = np.clip(fitted / fitted.sum(), base / _LARGEST_RATIO, base * _LARGEST_RATIO)
    return fitted / fitted.sum()


def shared_with_all(
    weights: Floats, speeds_ms: Floats, directions_deg: Floats, rows: Ints, fitted: Floats
) -> Floats:
    """Weights for all records that make the site's winds as common as `fitted` makes them in `rows`."""
    edges_ms = np.quantile(speeds_ms, np.arange(1, _SITE_CLASSES) / _SITE_CLASSES)
    cells = sector_of(directions_deg, _SITE_SECTORS) * _SITE_CLASSES + np.searchsorted(edges_ms, speeds_ms)
    wanted = np.bincount(cells[rows], fitted, _SITE_SECTORS * _SITE_CLASSES)
    ratios = np.clip(wanted[cells] / np.bincount(cells, weights)[cells], 1 / _LARGEST_RATIO, _LARGEST_RATIO)
    return weights * ratios / (weights @ ratios)
