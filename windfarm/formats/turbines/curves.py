"""A power curve as its file has it, checked against physics, and the turbine that it makes."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice, check_range
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.turbines.prices import scaled_price_factor
from windfarm.turbines.turbine import (
    ESTIMATED_THRUST_NOTE,
    STANDARD_AIR_DENSITY_KG_M3,
    Turbine,
    estimate_ct,
    power_coefficient,
)

POWER_UNITS_KW = {"W": 0.001, "kW": 1.0, "MW": 1000.0}
COEFFICIENT = "Cp"
_BETZ_LIMIT = 16 / 27
_LEAST_TO_TELL_A_STRAY = 10


@dataclass(frozen=True)
class Curve:
    """A file's curve, which may not say its rotor's size or its unit of power."""

    name: str
    speeds_ms: Floats
    power: Floats
    power_unit: str | None
    ct: Floats | None = None
    diameter_m: float | None = None
    hub_height_m: float | None = None
    air_density_kg_m3: float = STANDARD_AIR_DENSITY_KG_M3
    thrust_kn: Floats | None = None
    notes: tuple[Note, ...] = ()
    facts: dict[str, Any] = field(default_factory=dict)  # more of a `Turbine`'s fields

    def settled(self, diameter_m: float | None = None, power_unit: str | None = None) -> "Curve":
        """The curve with the user's corrections, and a unit that suits the rotor if none is stated."""
        check_range("The rotor diameter", diameter_m, 0.5, 500, "m")
        curve = replace(
            self, diameter_m=diameter_m or self.diameter_m, power_unit=power_unit or self.power_unit
        )
        if curve.power_unit == COEFFICIENT:
            return curve._from_coefficients()
        if curve.power_unit:
            check_choice("The unit of power", curve.power_unit, POWER_UNITS_KW)
            return curve
        peak = float(self.power.max())
        unit = "W" if peak > 40_000 else "MW" if peak < 19 else "kW"
        if curve.diameter_m:  # turbines deliver about 0.35 kW for each m² of rotor
            usual_kw = 0.35 * math.pi * (curve.diameter_m / 2) ** 2
            unit = min(POWER_UNITS_KW, key=lambda unit: abs(math.log(peak * POWER_UNITS_KW[unit] / usual_kw)))
        return replace(
            curve,
            power_unit=unit,
            notes=(
                *self.notes,
                Kind.TURBINE.minor(f"The file gives no unit of power; it is taken as {unit}."),
            ),
        )

    def _from_coefficients(self) -> "Curve":
        if not self.diameter_m:
            raise InputError(
                f"The curve of '{self.name}' holds power coefficients (Cp), not power. "
                "Enter the rotor diameter (--diameter) to turn them into power."
            )
        cp = self.power / 100 if self.power.max() > 1 else self.power
        wind_kw = 0.5e-3 * self.air_density_kg_m3 * math.pi * (self.diameter_m / 2) ** 2 * self.speeds_ms**3
        text = "The file gives power coefficients (Cp). Power is worked out from them and the rotor's size."
        return replace(
            self, power=cp * wind_kw, power_unit="kW", notes=(*self.notes, Kind.TURBINE.minor(text))
        )

    @property
    def power_kw(self) -> Floats:
        return self.power * POWER_UNITS_KW[self.power_unit or "kW"]


def is_coefficient(speeds_ms: Floats, values: Floats) -> bool:
    """Power grows about eightfold from 5 to 10 m/s. Its coefficient hardly grows, and then falls away."""
    order = np.argsort(speeds_ms)
    light, fresh, strong = np.interp([5.5, 9, 20], speeds_ms[order], values[order])
    peak = values.max()
    in_range = 0.2 < peak < 0.7 or 20 < peak < 70
    return bool(
        in_range and speeds_ms.min() <= 5.5 and light > 0.6 * max(fresh, 0.8 * peak) and strong <= fresh
    )


def to_turbine(curve: Curve, hub_height_m: float | None = None) -> Turbine:
    """A settled curve as a turbine, with thrust estimated where the file has none."""
    if not curve.diameter_m:
        raise InputError(
            f"The power curve of '{curve.name}' does not give the rotor diameter. Enter it (--diameter)."
        )
    check_range("The rotor diameter", curve.diameter_m, 0.5, 500, "m")
    notes, speeds_ms, ct = list(curve.notes), curve.speeds_ms, curve.ct
    efficiency = float(
        power_coefficient(speeds_ms, curve.power_kw, curve.diameter_m)[speeds_ms >= 5].max(initial=0)
    )
    if efficiency > _BETZ_LIMIT:
        problem = (
            f"A {curve.diameter_m:g} m rotor cannot give this power: "
            f"it would take {efficiency:.0%} of the wind's "
            "energy, and 59% is the physical limit. Check the diameter and the unit of power."
        )
        if efficiency > 2:
            raise InputError(problem)
        notes.append(Kind.TURBINE.minor(problem))
    if ct is None and curve.thrust_kn is not None:
        pressure_kpa = 0.5e-3 * STANDARD_AIR_DENSITY_KG_M3 * np.maximum(speeds_ms, 0.1) ** 2
        ct = np.minimum(curve.thrust_kn / (pressure_kpa * math.pi * (curve.diameter_m / 2) ** 2), 1.5)
    if ct is None:
        ct = estimate_ct(speeds_ms, curve.power_kw, curve.diameter_m)
        notes.append(ESTIMATED_THRUST_NOTE)
    standard_m = (
        curve.hub_height_m
        or hub_height_m
        or float(round(max(curve.diameter_m * 0.65, min(curve.diameter_m + 10, 100))))
    )
    if not curve.hub_height_m and not hub_height_m:
        notes.append(
            Kind.TURBINE.minor(
                f"The file gives no hub height, so its standard tower is taken as {standard_m:g} m."
            )
        )
    if curve.air_density_kg_m3 != STANDARD_AIR_DENSITY_KG_M3:
        shifted_ms = speeds_ms * (curve.air_density_kg_m3 / STANDARD_AIR_DENSITY_KG_M3) ** (1 / 3)
        speeds_ms = np.r_[shifted_ms[:-1], max(speeds_ms[-1], shifted_ms[-2] + 0.01)]
        notes.append(
            Kind.TURBINE.minor(
                f"The curve is for air of {curve.air_density_kg_m3:g} kg/m³, and is shifted to standard air."
            )
        )
    turbine = Turbine(
        curve.name,
        curve.diameter_m,
        hub_height_m or standard_m,
        speeds_ms,
        curve.power_kw,
        ct,
        standard_hub_height_m=standard_m,
        source="Uploaded curve",
        notes=tuple(notes),
        **curve.facts,
    )
    return turbine.replace(price_factor=scaled_price_factor(curve.diameter_m, turbine.rated_kw, standard_m))


def tidy(curve: Curve) -> Curve:
    """Sort by speed, and end at the last speed with power: a cut-out is a step, not a slope."""
    input_limits.check_limit("points in the power curve", len(curve.speeds_ms), input_limits.CURVE_POINTS)
    if len(curve.speeds_ms) < 2 or not (curve.power > 0).any():
        raise InputError("A power curve needs at least two wind speeds, and some power.")
    for extreme in (np.min, np.max):
        check_range("A wind speed in the power curve", extreme(curve.speeds_ms), 0, 100, "m/s")
    if not curve.power.min() >= -0.05 * curve.power.max():  # a measured curve may draw a little when idle
        raise InputError(f"The power curve has a power of {curve.power.min():g}, which cannot be right.")
    order = np.lexsort((curve.power, curve.speeds_ms))
    speeds_ms, power = curve.speeds_ms[order], curve.power[order]
    twice = np.diff(speeds_ms) == 0
    if (clash := twice & (np.diff(power) != 0) & (power[:-1] > 0)).any():
        raise InputError(f"The power curve gives two different powers at {speeds_ms[:-1][clash][0]:g} m/s.")
    order = order[np.r_[~twice, True]]
    order = order[: max(np.flatnonzero(curve.power[order] > 0)[-1] + 1, 2)]
    notes = curve.notes
    if curve.speeds_ms[order[-1]] < 19.9:
        notes += (
            Kind.TURBINE.minor(
                f"The curve ends at {curve.speeds_ms[order[-1]]:g} m/s, "
                "so the turbine is taken to stop there."
            ),
        )
    ct, thrust_kn = (None if values is None else values[order] for values in (curve.ct, curve.thrust_kn))
    power = np.maximum(curve.power[order], 0.0)
    if is_coefficient(curve.speeds_ms[order], power):
        curve = replace(curve, power_unit=COEFFICIENT)
    else:
        power, strays = _without_strays(curve.speeds_ms[order], power)
        notes += strays
    return replace(
        curve, speeds_ms=curve.speeds_ms[order], power=power, ct=ct, thrust_kn=thrust_kn, notes=notes
    )


def _without_strays(speeds_ms: Floats, power: Floats) -> tuple[Floats, tuple[Note, ...]]:
    """A lone point far above all others, or far off a level stretch, is a slip. It would set the rating."""
    if len(power) < _LEAST_TO_TELL_A_STRAY:
        return power, ()
    before, after = np.r_[0, power[:-1]], np.r_[power[1:], power[-2]]
    top = np.sort(power)[-3]
    is_level = (np.abs(before - after) < 0.05 * top) & (np.minimum(before, after) > 0.7 * top)
    is_level[-1] &= abs(power[-2] - power[-3]) < 0.02 * top and power[-1] > top
    is_peak = (power > 1.1 * top) & (power > 1.1 * np.maximum(before, after))
    is_peak[-1] = False
    stray = is_peak | (is_level & (np.abs(power - (before + after) / 2) > 0.1 * top))
    if not 0 < stray.sum() <= 2:
        return power, ()
    mended = np.interp(speeds_ms, speeds_ms[~stray], power[~stray])
    return mended, tuple(
        Kind.TURBINE.minor(
            f"The power of {power[row]:,g} at {speeds_ms[row]:g} m/s is a stray point, "
            f"and is taken as {mended[row]:,.6g}."
        )
        for row in np.flatnonzero(stray)
    )


def bridged(speeds_ms: Floats, values: Floats) -> Floats | None:
    """Thrust with its gaps filled in, or None if there is next to none."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2 or not values[known].any():
        return None
    known = known[np.argsort(speeds_ms[known])]
    return np.asarray(np.interp(speeds_ms, speeds_ms[known], values[known]))
