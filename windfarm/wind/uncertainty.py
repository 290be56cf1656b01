"""How far the mean wind speed may be off, from what is known of its source.

The parts follow the framework of Lee and Fields (2021), An overview of wind-energy-production prediction
bias, losses, and uncertainties, Wind Energ. Sci. 6. `docs/economics.md` says which sizes are measured and
which are our assumptions.
"""

import math
from typing import NamedTuple

import numpy as np

from windfarm.core.notes import Kind
from windfarm.core.values import Floats, Ints
from windfarm.wind.climate import Climate
from windfarm.wind.series import WindSeries
from windfarm.wind.source import SOURCE_KINDS, Wind

_YEAR_DAYS = 365.25
# Fitted to the 17 years of brightwind's MERRA-2 NE series, as shares of the mean speed.
_YEAR_TO_YEAR, _WEATHER_MEMORY_DAYS, _SEASONAL_SWING = 0.042, 3.5, 0.19
_DRIFT = 0.01  # of a reference, and of the climate
_ATLAS_YEARS, _GOOD_REFERENCE_YEARS, _GOOD_DAILY_FIT = 10, 20, 0.85
_BY_SOURCE = {"mast": 0.025, "rose": 0.04, "station": 0.05, "map": 0.06, "model": 0.08, "mean": 0.12}
_LONGEST_MAST_STEP_MINUTES = 30
# Of the shear exponent.
_MEASURED_SHEAR, _GIVEN_SHEAR, _SHEAR_AT_SEA, _SHEAR_ON_LAND = 0.025, 0.04, 0.03, 0.05
_UNKNOWN_HEIGHT_RATIO, _NEAR_A_MAST = 4.0, 0.02
MEASURING = "10-minute data from a mast or lidar on the site"


class Doubt(NamedTuple):
    """One standard deviation as a share, why it is so large, and what it would be after the `remedy`."""

    deviation: float
    why: str
    remedy: str = ""
    remedied: float = math.inf


def source_kind(wind: Wind) -> str:
    if wind.source_kind:
        return wind.source_kind
    if isinstance(wind.source, WindSeries):
        return "mast" if (wind.source.step_minutes or 10) <= _LONGEST_MAST_STEP_MINUTES else "station"
    if wind.atlas or any(note.kind is Kind.ATLAS_LEVEL for note in wind.notes):
        return "model"
    return "map" if wind.from_map else "rose"


def of_source(wind: Wind) -> Doubt:
    kind = source_kind(wind)
    why = SOURCE_KINDS[kind] + ("" if wind.source_kind else ", going by the file")
    return Doubt(_BY_SOURCE[kind], why, MEASURING, _BY_SOURCE["mast"])


def after_a_year() -> float:
    """All the doubt that is left after a year with a mast on the site, and a good reference."""
    return math.hypot(
        _BY_SOURCE["mast"],
        _corrected(of_period(_YEAR_DAYS), _GOOD_DAILY_FIT, _GOOD_REFERENCE_YEARS),
        _NEAR_A_MAST,
    )


def of_period(days: float, lopsidedness: float = 0.0) -> float:
    """How far one period's mean speed is from the long term's.

    `lopsidedness` runs from 0 for whole years to 1 for one time of the year.
    """
    weather = _YEAR_TO_YEAR * math.sqrt(_YEAR_DAYS / (days + _WEATHER_MEMORY_DAYS))
    return math.hypot(weather, _SEASONAL_SWING / math.sqrt(2) * lopsidedness)


def _corrected(site: float, daily_r_squared: float, reference_years: float) -> float:
    """What the reference explains is as sure as the reference is, and the rest as the site's own record."""
    reference = of_period(reference_years * _YEAR_DAYS)
    return math.sqrt((1 - daily_r_squared) * site**2 + daily_r_squared * reference**2 + _DRIFT**2)


def _days_and_lopsidedness(times_s: Ints, step_minutes: float, weights: Floats | None) -> tuple[float, float]:
    dates = (np.count_nonzero(np.diff(times_s // 86_400)) + 1) * max(step_minutes / 1440, 1)
    days = min(dates, (times_s[-1] - times_s[0]) / 86_400 + step_minutes / 1440)
    seasons = np.exp(2j * np.pi * times_s / 86_400 / _YEAR_DAYS)
    return float(days), float(abs(np.average(seasons, weights=weights)))


def of_record(climate: Climate) -> Doubt:
    measured, a_year = climate.measured, of_period(_YEAR_DAYS)
    if not measured:
        if source_kind(climate.wind) in ("model", "map"):
            return Doubt(of_period(_ATLAS_YEARS * _YEAR_DAYS), f"Taken to stand for {_ATLAS_YEARS} years")
        best = _corrected(a_year, _GOOD_DAILY_FIT, _GOOD_REFERENCE_YEARS)
        why = "A rose does not say how long it was measured, so it is taken as one year"
        return Doubt(a_year, why, "The time series itself, with a long-term reference", best)
    series, fit = measured.series, measured.long_term
    step_minutes, used = series.step_minutes or 10, measured.records.used
    times_s = (
        np.flatnonzero(used) * round(60 * step_minutes) if series.times_s is None else series.times_s[used]
    )
    if fit:
        days, lopsidedness = _days_and_lopsidedness(fit.overlap_s, step_minutes, None)
        fitted = fit.daily_r_squared, fit.reference_years
        why = (
            f"{_span(days)} beside a reference of {fit.reference_years:.0f} years, "
            f"with a daily R² of {fitted[0]:.2f}"
        )
        now, longer = _corrected(of_period(days, lopsidedness), *fitted), of_period(days + _YEAR_DAYS)
        if days < 0.9 * _YEAR_DAYS:
            return Doubt(now, why, "A full year of data", _corrected(a_year, *fitted))
        return Doubt(now, why, "Another year of data", _corrected(longer, *fitted))
    days, lopsidedness = _days_and_lopsidedness(times_s, step_minutes, measured.weights)
    now, why = of_period(days, lopsidedness), f"{_span(days)} of data, with no long-term reference"
    if days < 0.9 * _YEAR_DAYS:
        return Doubt(now, why, "A full year of data", a_year)
    best = _corrected(now, _GOOD_DAILY_FIT, _GOOD_REFERENCE_YEARS)
    if source_kind(climate.wind) == "model":
        return Doubt(
            now,
            why,
            f"{_GOOD_REFERENCE_YEARS} years of the same model",
            of_period(_GOOD_REFERENCE_YEARS * _YEAR_DAYS),
        )
    return Doubt(now, why, "A long-term reference, such as ERA5,", best)


def _span(days: float) -> str:
    return f"{days:,.0f} days" if days < 2 * _YEAR_DAYS else f"{days / _YEAR_DAYS:.1f} years"


def of_height(climate: Climate, at_sea: bool) -> Doubt:
    """In a power law, an error in the exponent times ln(hub / measured) is the error in the speed."""
    from_m, hub_m = climate.source_height_m, climate.hub_height_m
    exponent, shear = _SHEAR_AT_SEA if at_sea else _SHEAR_ON_LAND, "assumed"
    if from_m is None:
        why = "The height of the measurement is not known"
        return Doubt(
            exponent * math.log(_UNKNOWN_HEIGHT_RATIO), why, "Entering the measurement's height", 0.02
        )
    if climate.has_own_profile:
        given = climate.wind.shear_exponent is not None
        exponent, shear = (min(_GIVEN_SHEAR, exponent), "given") if given else (_MEASURED_SHEAR, "measured")
    why = f"Carried from {from_m:g} m to {hub_m:g} m, with {shear} shear"
    return Doubt(exponent * abs(math.log(hub_m / from_m)), why, "Measuring at hub height", 0.0)
