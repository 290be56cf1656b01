"""Air density at the hub, from what a mast measured, checked against the elevation."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.turbines.turbine import STANDARD_AIR_DENSITY_KG_M3
from windfarm.wind.energy_effect import WORTH_SAYING, change_words, energy_change
from windfarm.wind.records import Records
from windfarm.wind.series import PRESSURE, SEA_LEVEL_PRESSURE, TEMPERATURE, Channel, WindSeries

Altitude = TypeVar("Altitude", float, Floats)
_GAS_CONSTANT_J_KG_K = 287.05
_LAPSE_K_M = 0.0065
_SEA_LEVEL_K, _SEA_LEVEL_HPA = 288.15, 1013.25
_PRESSURE_EXPONENT = 5.2559
_SCREEN_HEIGHT_M = 2.0
# How far the weather moves the mean pressure of a few weeks, and of a few days at the very most.
_WEATHER_HPA, _STORM_HPA = 20.0, 50.0


@dataclass(frozen=True)
class Air:
    density_kg_m3: float
    source: str
    notes: tuple[Note, ...] = ()


def standard_density_kg_m3(altitude_m: Altitude) -> Altitude:
    """The International Standard Atmosphere (ISO 2533): ρ = 1.225 (1 − 0.0065 z / 288.15)^4.2559."""
    return STANDARD_AIR_DENSITY_KG_M3 * _cooling(altitude_m) ** (_PRESSURE_EXPONENT - 1)


def standard_pressure_hpa(altitude_m: float) -> float:
    return float(_SEA_LEVEL_HPA * _cooling(altitude_m) ** _PRESSURE_EXPONENT)


def standard_air(elevation_m: float | None, hub_height_m: float) -> Air:
    if elevation_m is None:
        return Air(STANDARD_AIR_DENSITY_KG_M3, "the standard value")
    return Air(standard_density_kg_m3(elevation_m + hub_height_m), "from the elevation")


def measured_air(
    series: WindSeries, records: Records, weights: Floats, hub_height_m: float, elevation_m: float | None
) -> Air:
    """Dry air, ρ = p / (R T) as in IEC 61400-12, with both carried to the hub in the standard atmosphere."""
    thermometer, barometer, reduced = (
        _fullest(series.of(quantity), records, hub_height_m)
        for quantity in (TEMPERATURE, PRESSURE, SEA_LEVEL_PRESSURE)
    )

    def density(gauge: Channel | None, at_sea_level: bool = False) -> float:
        return _mean_density_kg_m3(
            records, weights, hub_height_m, elevation_m or 0.0, thermometer, gauge, at_sea_level
        )

    def stake(used_kg_m3: float, other_kg_m3: float) -> float:
        speeds_ms = records.speed_ms[records.used]
        return energy_change(*(speeds_ms * np.cbrt(each / 1.225) for each in (used_kg_m3, other_kg_m3)))

    def source(*more: str) -> str:
        parts = [f"'{each.name}'" for each in (thermometer, barometer or reduced) if each]
        return f"from {' and '.join([*parts, *more])}"

    if barometer and elevation_m is not None:
        mean_hpa = float(np.nanmean(barometer.readings[records.used]))
        excess_hpa = mean_hpa - standard_pressure_hpa(elevation_m + (barometer.height_m or _SCREEN_HEIGHT_M))
        stated = (
            f"'{barometer.name}' averages {mean_hpa:,.0f} hPa, "
            f"which does not suit {elevation_m:,.0f} m above the sea."
        )
        if excess_hpa > max(_WEATHER_HPA, abs(mean_hpa - _SEA_LEVEL_HPA)):
            found = density(barometer, at_sea_level=True)
            text = (
                f"{stated} It is taken as sea-level pressure. "
                "As the pressure on site, the energy would be "
                f"{change_words(stake(found, density(barometer)))}."
            )
            return Air(found, source("the elevation"), (Kind.AIR.minor(text),))
        if abs(excess_hpa) > _STORM_HPA:
            found = density(barometer)
            text = (
                f"{stated} It is used. By the elevation, "
                f"the energy would be {change_words(stake(found, density(None)))}."
            )
            return Air(found, source(), (Kind.AIR.serious(text),))
    if barometer:
        return Air(density(barometer), source())
    if elevation_m is not None and (thermometer or reduced):
        return Air(density(reduced, at_sea_level=True), source("the elevation"))
    if not (thermometer or reduced):
        return standard_air(elevation_m, hub_height_m)
    low = Air(density(reduced, at_sea_level=True), source()) if reduced else standard_air(None, hub_height_m)
    higher = stake(low.density_kg_m3, low.density_kg_m3 * standard_density_kg_m3(500.0) / 1.225)
    text = (
        "The file gives neither the pressure on site nor the elevation, so the air is taken as at sea level. "
        f"At 500 m the energy would be {change_words(higher)}. Enter the elevation."
    )
    return Air(low.density_kg_m3, low.source, (Kind.AIR.minor(text),) * (abs(higher) > WORTH_SAYING))


def _mean_density_kg_m3(
    records: Records,
    weights: Floats,
    hub_height_m: float,
    elevation_m: float,
    thermometer: Channel | None,
    barometer: Channel | None,
    at_sea_level: bool,
) -> float:
    """What was not measured is the standard atmosphere's."""
    gauge_m = (barometer.height_m if barometer else None) or _SCREEN_HEIGHT_M
    read_hpa = barometer.readings[records.used] if barometer else np.full(len(weights), _SEA_LEVEL_HPA)
    if at_sea_level or not barometer:
        hub_hpa = read_hpa * _cooling(elevation_m + hub_height_m) ** _PRESSURE_EXPONENT
    else:
        hub_hpa = read_hpa * (_cooling(hub_height_m) / _cooling(gauge_m)) ** _PRESSURE_EXPONENT
    hub_k = _SEA_LEVEL_K * (hub_hpa / _SEA_LEVEL_HPA) ** (1 / _PRESSURE_EXPONENT)
    if thermometer:
        cooling_k = _LAPSE_K_M * (hub_height_m - (thermometer.height_m or _SCREEN_HEIGHT_M))
        hub_k = thermometer.readings[records.used] + 273.15 - cooling_k
        if barometer and not at_sea_level:
            hub_hpa = read_hpa * (1 + _LAPSE_K_M * (hub_height_m - gauge_m) / hub_k) ** -_PRESSURE_EXPONENT
    density = 100 * hub_hpa / (_GAS_CONSTANT_J_KG_K * hub_k)
    known = np.isfinite(density)  # each sensor covers over half of the records, so some have both
    return float(np.average(density[known], weights=weights[known]))


def _cooling(altitude_m: Altitude) -> Altitude:
    return 1 - _LAPSE_K_M * altitude_m / _SEA_LEVEL_K


def _fullest(sensors: list[Channel], records: Records, hub_height_m: float) -> Channel | None:
    """The sensor nearest to the hub among those that cover most of the records."""
    covering = [sensor for sensor in sensors if sensor.possible[records.used].mean() > 0.5]
    return min(covering, key=lambda s: abs((s.height_m or _SCREEN_HEIGHT_M) - hub_height_m), default=None)
