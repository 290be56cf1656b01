"""Which of a table's unknown columns are the wind, by their values and by how they move together."""

from typing import NamedTuple

import numpy as np

from windfarm.formats.wind.evidence import usual_ratio
from windfarm.formats.wind.likelihoods import NEVER, PLAUSIBLE, Trace, correlation
from windfarm.wind.series import turn_deg

_MOST_CANDIDATES = 80
_SAME_WIND, _APART, _ALWAYS, _LIKE_SHEAR = 0.7, 1.1, 0.985, 0.75
_CLOSE_POINTS, _AGREEING_DEG = 1.5, 25.0


class Cups(NamedTuple):
    """`means` come fastest first. A `rival` is no part of the same wind, but looks nearly as like one."""

    means: list[int]
    gusts: list[int]
    lulls: list[int]
    deviations: dict[int, int]
    rival: int | None


def vanes_among(traces: dict[int, Trace], hints: dict[int, float]) -> list[int]:
    """The steadiest working one, then those that agree with it. `hints` are points for names and units."""
    points = {column: trace.as_direction + hints.get(column, 0) for column, trace in traces.items()}
    if not (
        found := [column for column in points if points[column] >= max(PLAUSIBLE, max(points.values()) - 3.1)]
    ):
        return []

    def apart_deg(one: int, other: int) -> float:
        turns = np.abs(turn_deg(traces[one].values, traces[other].values))
        return float(np.nanmedian(turns)) if np.isfinite(turns).any() else 180.0

    def merit(column: int) -> tuple[bool, int, float]:
        turns = traces[column].turns_deg
        moving = turns[turns > 0]
        works = len(moving) >= 0.5 * max((traces[each].turns_deg > 0).sum() for each in found)
        return (
            works,
            sum(apart_deg(column, each) < _AGREEING_DEG for each in found),
            -float(moving.mean()) if moving.size else 0.0,
        )

    found = found[:_MOST_CANDIDATES]
    best = max(found, key=merit)
    return [best, *(each for each in found if each != best and apart_deg(best, each) < _AGREEING_DEG)]


def cups_among(
    traces: dict[int, Trace], hints: dict[int, float], heights_m: dict[int, float | None], vane: Trace | None
) -> Cups | None:
    points = {column: trace.as_speed + hints.get(column, 0) for column, trace in traces.items()}
    if vane and len(only := [column for column in points if points[column] > NEVER]) == 1:
        # Beside a vane, the one column that may be a speed is one, however light the wind.
        is_light = traces[only[0]].low < 1 and traces[only[0]].persistence > 0.5
        points[only[0]] = max(points[only[0]], PLAUSIBLE + 3 if is_light else NEVER)
    possible = sorted(
        (column for column in points if points[column] > -5), key=lambda column: -points[column]
    )[:_MOST_CANDIDATES]
    for column in possible if vane else ():
        # A vane is steady in a strong wind, and swings when its own deviation is large.
        swing = correlation(traces[column].values, vane.turns_deg) if vane else 0.0
        points[column] += 1.5 if swing < -0.12 else -3 if swing > 0.2 else 0
    if not possible or points[best := max(possible, key=points.__getitem__)] < PLAUSIBLE:
        return None
    ratios = {column: usual_ratio(traces[column].values, traces[best].values) for column in possible}
    together = {column: correlation(traces[column].values, traces[best].values) for column in possible}
    family = _family(best, [column for column in possible if points[column] > points[best] - 5], traces)
    fastest = max(ratios[column] for column in family if points[column] >= PLAUSIBLE)
    family = [column for column in family if 0.24 * fastest < ratios[column] <= fastest]
    means, gusts, lulls = _by_statistic(family, traces, heights_m)
    means.sort(key=lambda column: -ratios[column])
    small = [
        c
        for c in possible
        if together[c] > 0.3 and 0.03 < ratios[c] / ratios[means[0]] < 0.25 and traces[c].momentum < 0
    ]
    others = [
        c
        for c in possible
        if together[c] < 0.5 and c not in (*family, *small) and points[c] > points[best] - _CLOSE_POINTS
    ]
    return Cups(means, gusts, lulls, _deviations(means[0], gusts, small, traces), next(iter(others), None))


def _family(first: int, columns: list[int], traces: dict[int, Trace]) -> list[int]:
    """Each is linked to the first through its neighbours: at night, 200 m has little to do with 10 m."""
    family = [first]
    for member in family:
        family += [
            column
            for column in columns
            if column not in family and correlation(traces[column].values, traces[member].values) > _SAME_WIND
        ]
    return family


def _by_statistic(
    family: list[int], traces: dict[int, Trace], heights_m: dict[int, float | None]
) -> tuple[list[int], list[int], list[int]]:
    """Means, gusts and lulls. A gust is always above its own mean, by a share that changes at random.

    A higher cup may be always above too, but the shear between two heights changes slowly.
    """

    def is_above(upper: int, lower: int) -> bool:
        both = (traces[upper].values > 1) & (traces[lower].values > 0.3)
        if heights_m[upper] != heights_m[lower] or both.sum() < 8:
            return False
        ratios = traces[upper].values[both] / traces[lower].values[both]
        is_always = (ratios >= 1).mean() > _ALWAYS and np.median(ratios) > _APART
        return bool(is_always and correlation(ratios[1:], ratios[:-1]) < _LIKE_SHEAR)

    under = {
        upper: {lower for lower in family if lower != upper and is_above(upper, lower)} for upper in family
    }
    over = {lower: {upper for upper in family if lower in under[upper]} for lower in family}
    middles = {column for column in family if under[column] and over[column]}
    gusts = [
        c
        for c in family
        if under[c] and not over[c] and (not middles or under[c] & middles or len(under[c]) > 1)
    ]
    lulls = [c for c in family if over[c] and not under[c] and over[c] & middles]
    # The gust of a low cup may lie under that of a high one, but it is rougher than the mean beneath it.
    roughness = {column: float(np.nanmean(np.abs(traces[column].steps))) for column in family}
    gusts += [c for c in middles if any(roughness[c] > 1.15 * roughness[mean] for mean in under[c] & middles)]
    return [column for column in family if column not in (*gusts, *lulls)] or family, gusts, lulls


def _deviations(mean: int, gusts: list[int], small: list[int], traces: dict[int, Trace]) -> dict[int, int]:
    """The first mean's own deviation rises most with its gusts, or else with its steps."""
    values = traces[mean].values
    signs = [traces[gust].values - values for gust in gusts] or [np.r_[np.nan, np.abs(traces[mean].steps)]]
    best = max(
        small,
        key=lambda column: max(correlation(traces[column].values, each) for each in signs),
        default=None,
    )
    return {} if best is None else {best: mean}
