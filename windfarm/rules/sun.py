"""Where the sun stands through a year."""

from typing import NamedTuple

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.references import by_reference
from windfarm.core.values import Floats, Ints

LOWEST_SUN_DEG = 3.0
_YEAR_START_DAYS = 9131.5  # 1 January 2025, counted from noon on 1 January 2000


@by_reference
class Suns(NamedTuple):
    """The minutes in which the sun is high enough, in the order of their map bearings.

    `east` and `north` point along the ground towards it, and it is `rise` higher for each metre that way.
    `minutes` count from the start of the year in local mean time.
    """

    bearings_rad: Floats
    east: Floats
    north: Floats
    rise: Floats
    minutes: Ints


def position_deg(days: Floats, latitude_deg: float, longitude_deg: float) -> tuple[Floats, Floats]:
    """The azimuth and the elevation, at some days from noon UTC on 1 January 2000, without refraction.

    The Astronomical Almanac's short formulas, which are good to 0.01° this century.
    """
    noons = np.arange(np.floor(days.min()), days.max() + 1)  # the sun's own motion is slow
    anomaly, mean_deg = np.radians(357.528 + 0.9856003 * noons), 280.460 + 0.9856474 * noons
    ecliptic = np.radians(mean_deg + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * noons)
    ascension_deg = np.degrees(np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic)))
    early_deg = np.interp(days, noons, (mean_deg - ascension_deg + 180) % 360 - 180)
    sine = np.interp(days, noons, np.sin(tilt) * np.sin(ecliptic))
    hour, latitude = np.radians(360 * (days % 1) + longitude_deg + early_deg), np.radians(latitude_deg)
    east, outward = -np.sqrt(1 - sine**2) * np.sin(hour), np.sqrt(1 - sine**2) * np.cos(hour)
    north = sine * np.cos(latitude) - outward * np.sin(latitude)
    up = sine * np.sin(latitude) + outward * np.cos(latitude)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(np.clip(up, -1, 1)))


@memo(4)
def suns_over(
    latitude_deg: float, longitude_deg: float, true_north_deg: float, days: tuple[int, int, int]
) -> Suns:
    """At the middle of each minute of a range of the year's days."""
    minutes = (1440 * np.arange(*days)[:, None] + np.arange(1440)).ravel()
    utc_days = _YEAR_START_DAYS + (minutes - round(4 * longitude_deg) + 0.5) / 1440
    azimuth_deg, elevation_deg = position_deg(utc_days, latitude_deg, longitude_deg)
    up = elevation_deg >= LOWEST_SUN_DEG
    bearings_rad = np.radians((azimuth_deg[up] + true_north_deg) % 360)
    order = np.argsort(bearings_rad)
    bearings_rad, rise = bearings_rad[order], np.tan(np.radians(elevation_deg[up][order]))
    return Suns(
        bearings_rad, np.sin(bearings_rad), np.cos(bearings_rad), rise, minutes[up][order].astype(np.int64)
    )
