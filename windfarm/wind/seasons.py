"""Giving each season its due, whatever the period that was measured."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.notes import Kind, Note
from windfarm.core.values import Flags, Floats, Ints
from windfarm.wind.series import WindSeries

_MONTH = np.timedelta64(1, "M")
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# A month with a few records must not stand for a twelfth of the year.
_THINNEST_MONTH = 0.25
_YEAR_DAYS = 360


@dataclass(frozen=True)
class Coverage:
    """The share of each measured month that has usable records."""

    months: np.ndarray
    share: Floats


def calendar_months(times: np.ndarray) -> Ints:
    """0 for January."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def season_weights(series: WindSeries, used: Flags) -> tuple[Floats, list[Note]]:
    """Weights of the used records that sum to one, with each calendar month counting by its days."""
    count = int(used.sum())
    even = np.full(count, 1 / count)
    bias = "Wind changes with the seasons, so the yearly energy may be much too high or too low."
    if series.times is None:
        days = len(series) * (series.step_minutes or 0) / 1440
        if days >= _YEAR_DAYS:
            return even, []
        return even, [
            Kind.WIND_DATA.minor(
                f"The records have no dates, so we cannot check that they cover a year. {bias}"
            )
        ]
    times = series.times[used]
    days = float((times[-1] - times[0]).astype(float) / 86400 + (series.step_minutes or 0) / 1440)
    if days < _YEAR_DAYS:
        return even, [
            Kind.WIND_DATA.serious(f"The data covers {days:,.1f} days, which is less than a year. {bias}")
        ]
    months = calendar_months(times)
    per_day = np.bincount(months, minlength=12) / _MONTH_DAYS
    floor = _THINNEST_MONTH * np.median(per_day[per_day > 0])
    weights = 1 / np.maximum(per_day, floor)[months]
    thin = ", ".join(name for name, density in zip(MONTH_NAMES, per_day, strict=True) if density < floor)
    warnings: list[Note] = (
        [
            Kind.WIND_DATA.serious(
                f"There is little or no data for {thin}, so the data is not a full year. {bias}"
            )
        ]
        if thin
        else []
    )
    return weights / weights.sum(), warnings


def monthly_coverage(series: WindSeries, used: Flags) -> Coverage | None:
    if series.times is None or not series.step_minutes:
        return None
    months = series.times.astype("datetime64[M]")
    span = np.arange(months[0], months[-1] + 2 * _MONTH, _MONTH)
    minutes = np.diff(span.astype("datetime64[m]")).astype(float)
    records = np.bincount((months[used] - months[0]).astype(np.int64), minlength=len(minutes))
    return Coverage(span[:-1], np.minimum(records * series.step_minutes / minutes, 1.0))
