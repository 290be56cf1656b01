"""How much a column's values look like each quantity, in points that add up as log odds do.

A column is a candidate from `PLAUSIBLE` points. The sizes are our judgement, tried on
files whose names were hidden.
"""

import math
from functools import cached_property

import numpy as np

from windfarm.core.values import Floats
from windfarm.wind.series import turn_deg

PLAUSIBLE, NEVER = 1.0, -math.inf
_STRETCHES, _STRETCH_ROWS, _LEAST_ROWS = 6, 1500, 8


def stretches(values: Floats) -> Floats:
    """A few runs of rows from all through a column, so that steps from row to row are kept."""
    if len(values) <= _STRETCHES * _STRETCH_ROWS:
        return values
    starts = np.linspace(0, len(values) - _STRETCH_ROWS, _STRETCHES).astype(int)
    return values[(starts[:, None] + np.arange(_STRETCH_ROWS)).ravel()]


def correlation(one: Floats, other: Floats) -> float:
    """Of their ranks, so that a few wild values do not count. 0 if there are too few to tell."""
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < _LEAST_ROWS or not (np.ptp(one[both]) and np.ptp(other[both])):
        return 0.0
    ranks = [np.searchsorted(np.sort(each[both]), each[both]) for each in (one, other)]
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1])


class Trace:
    """Stretches of one column, with NaN where it has no value. `seconds` are their times, if known."""

    def __init__(self, values: Floats, seconds: Floats | None = None) -> None:
        self.values, self.seconds = stretches(values), None if seconds is None else stretches(seconds)
        self.known = self.values[np.isfinite(self.values)]
        self.steps = np.diff(self.values)
        quantiles = np.quantile(self.known if self.known.size else [np.nan], [0.02, 0.5, 0.98])
        self.low, self.median, self.high = map(float, quantiles)

    @cached_property
    def is_measured(self) -> bool:
        """It is no constant, code or count of rows."""
        steps = self.steps[np.isfinite(self.steps)]
        counts = len(steps) > 2 and ((steps == steps[0]).mean() > 0.9 and steps[0] != 0)
        return bool(len(np.unique(self.known)) >= min(5, max(len(self.known), 2)) and not counts)

    @cached_property
    def persistence(self) -> float:
        return correlation(self.values[1:], self.values[:-1])

    @cached_property
    def momentum(self) -> float:
        """Air that is warming goes on warming. A wind that has just risen is as likely to drop."""
        return correlation(self.steps[1:], self.steps[:-1])

    @cached_property
    def daily_wave(self) -> float:
        """The share of the change within days that comes at the same hour of every day."""
        if self.seconds is None or (dated := np.isfinite(self.values + self.seconds)).sum() < 24:
            return 0.0
        values, (days, seconds) = self.values[dated], np.divmod(self.seconds[dated], 86_400)
        day = np.unique(days, return_inverse=True)[1]
        within, hour = (
            values - (np.bincount(day, values) / np.bincount(day))[day],
            (seconds // 10_800).astype(int),
        )
        usual = np.bincount(hour, within) / np.maximum(np.bincount(hour), 1)
        return float(usual[hour].var() / within.var()) if day.max() >= 3 and within.var() else 0.0

    @cached_property
    def turns_deg(self) -> Floats:
        """From the row before, as a direction."""
        return np.r_[np.nan, np.abs(turn_deg(0.0, self.steps))]

    @cached_property
    def wraps(self) -> bool:
        """It jumps across north, more often than right across the compass."""
        jumps = np.abs(self.steps)
        across = (jumps > 290).sum()
        return bool(across and 3 * across >= ((jumps > 145) & (jumps < 215)).sum())

    @cached_property
    def as_speed(self) -> float:
        if not self.is_measured or self.low < -0.5 or not 0 < self.median < 45 or self.high > 160:
            return NEVER
        usual = self.known[(self.known >= 0) & (self.known <= 2 * self.high)]
        spread, skew = usual.std() / usual.mean(), (usual.mean() - self.median) / (usual.std() or 1)
        return float(
            (2 if 0.22 <= spread <= 0.85 else 0 if 0.06 <= spread <= 1.15 else -4)
            + (2 if 2.5 <= self.median <= 14 else 0 if 1.2 <= self.median <= 25 else -2)
            - 4 * ((usual == 0).mean() > 0.35)
            - 2 * (skew < -0.2 and len(usual) > 300)
            - 1.5 * (self.momentum > 0.25)
            - 2 * (self.daily_wave > 0.5)
            + max(self.persistence, 0)
        )

    @cached_property
    def as_direction(self) -> float:
        is_signed = -181 <= self.low < -90 and self.high <= 181
        known = self.known[~np.isin(self.known, (980, 990))]
        if (
            not self.is_measured
            or not known.size
            or not (is_signed or (self.low >= -1 and np.quantile(known, 0.995) <= 360.5))
        ):
            return NEVER
        top = float(known[known <= 360.5].max()) + 180 * is_signed
        is_kelvin = self.low > 225 and self.high < 325 and np.nanmedian(np.abs(self.steps)) < 1.5
        return float(
            3 * self.wraps
            + (3 if top >= 330 and known.min() <= 30 else 1.5 if top > 180 else 1 if top > 101 else -3)
            - 4 * ((known == 0).mean() > 0.4)
            - 5 * is_kelvin
            - 2 * (np.quantile(known, 0.8) < 45 and not self.wraps)
            - 2 * (self.daily_wave > 0.6)
        )

    @property
    def is_pressure(self) -> bool:
        in_range = 550 < self.median < 1080 or 55_000 < self.median < 108_000
        return bool(
            self.is_measured
            and in_range
            and self.high - self.low < 0.09 * self.median
            and self.persistence > 0.8
        )

    @property
    def is_temperature(self) -> bool:
        """In °C or K. A battery has a daily wave too, but a small one."""
        in_range = (self.low > -45 and self.high < 48) or (self.low > 228 and self.high < 322)
        return bool(
            self.is_measured
            and in_range
            and self.high - self.low > 4
            and self.persistence > 0.9
            and self.daily_wave > 0.2
        )
