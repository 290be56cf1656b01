"""A turbine type: its size, and its power and thrust against wind speed."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Accepts, Array, InfiniteIfNone, Switch, Text, default, note_of
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value, numbers_argument
from windfarm.turbines.classes import DesignClass, parse_class

STANDARD_AIR_DENSITY_KG_M3 = 1.225
_USUAL_CT = 0.8
LIKELY_CP = 0.52  # no real rotor delivers more of the wind's power


class Turbine(Value):
    """Curves are linear between points and zero outside them, so the last speed is the cut-out.

    With `cubic`, the cube root of power is linear instead, which holds the cubic curves of the
    standard benchmarks exactly. `ct` is the thrust coefficient. The turbine's price per kW is the
    project's times `price_factor`, on a tower of `standard_hub_height_m`, unless `quote_per_kw` gives it.
    A quote is for the tower that the turbine had when it was given, which `quoted_hub_height_m` keeps.
    `tower_heights_m` are those on offer. With no `sound_power_dba`, it is guessed from the rating.
    """

    name: Text
    diameter_m: float
    hub_height_m: float
    speeds_ms: Array
    power_kw: Array
    ct: Array
    cubic: Switch = default(False)
    nameplate_kw: float | None = None
    standard_hub_height_m: float | None = None
    price_factor: float = 1.0
    sound_power_dba: InfiniteIfNone = default(None)
    source: Text = default("")
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.TURBINE)], ...], Iterable[str]] = default(())
    maker: Text = default("")
    iec_class: str | None = None
    tower_heights_m: Accepts[tuple[float, ...], Iterable[float]] = default(())
    stall_regulated: Switch = default(False)
    quote_per_kw: float | None = None
    quoted_hub_height_m: float | None = None
    sound_is_guessed: Switch = default(False)
    class_is_assumed: Switch = default(False)

    def replace(self, **changes: Any) -> Self:
        """A new quote is for the present tower. A given value is no guess, and a guess follows the size."""
        follows = {
            "quote_per_kw": "quoted_hub_height_m",
            "sound_power_dba": "sound_is_guessed",
            "iec_class": "class_is_assumed",
        }
        new = super().replace(**{follows[name]: None for name in changes if name in follows} | changes)
        is_outdated = new.sound_is_guessed and new.rated_kw != self.rated_kw
        return new.replace(sound_power_dba=None) if is_outdated else new

    def _check(self) -> None:
        for name in ("speeds_ms", "power_kw", "ct"):
            self._freeze(name)
        check_range("The rotor diameter", self.diameter_m, 0.5, 500, "m")
        check_range("The hub height", self.hub_height_m, 1, 500, "m")
        check_range("The standard hub height", self.standard_hub_height_m, 1, 500, "m")
        check_range("The turbine's price factor", self.price_factor, 0.1, 10)
        check_range("The quoted hub height", self.quoted_hub_height_m, 1, 500, "m")
        check_range("The rated power", self.nameplate_kw, 0.01, 100_000, "kW")
        check_range("The quoted price", self.quote_per_kw, 0, 1e14, "per kW")
        for height_m in self.tower_heights_m:
            check_range("A tower's height", height_m, 1, 500, "m")
        self._set("iec_class", "".join(parse_class(self.iec_class)) or None)
        check_clearance(self.hub_height_m, self.diameter_m)
        self._check_curves()
        if self.standard_hub_height_m is None:
            self._set("standard_hub_height_m", self.hub_height_m)
        quoted_m = self.quoted_hub_height_m or self.hub_height_m
        self._set("quoted_hub_height_m", None if self.quote_per_kw is None else quoted_m)
        if self.sound_power_dba == math.inf:
            self._set("sound_power_dba", guessed_sound_dba(self.rated_kw))
            self._set("sound_is_guessed", True)
        check_range("The sound power", self.sound_power_dba, 40, 130, "dB(A)")

    def _check_curves(self) -> None:
        if not len(self.speeds_ms) == len(self.power_kw) == len(self.ct) >= 2:
            raise InputError("A power curve needs at least two speeds, each with a power and a thrust.")
        input_limits.check_limit("points in the power curve", len(self.speeds_ms), input_limits.CURVE_POINTS)
        for extreme in (np.min, np.max):
            check_range("A wind speed in the power curve", extreme(self.speeds_ms), 0, 100, "m/s")
            check_range("A power in the power curve", extreme(self.power_kw), 0, 100_000, "kW")
            check_range("A thrust coefficient", extreme(self.ct), 0, 3)
        if (np.diff(self.speeds_ms) <= 0).any():
            raise InputError("The wind speeds of a power curve must rise from row to row.")
        if not self.power_kw.any():
            raise InputError("The power curve is zero at every wind speed.")

    @property
    def rated_kw(self) -> float:
        """The capacity that is paid for: the nameplate if given, or else the curve's peak."""
        return self.nameplate_kw or float(self.power_kw.max())

    @property
    def tip_height_m(self) -> float:
        return self.hub_height_m + self.diameter_m / 2

    def on_tower(self, hub_height_m: float) -> "Turbine":
        return self if hub_height_m == self.hub_height_m else _on_tower(self, hub_height_m)

    @property
    def cut_out_ms(self) -> float:
        return float(self.speeds_ms[np.flatnonzero(self.power_kw)[-1]])

    @property
    def rated_speed_ms(self) -> float:
        """Where the curve comes within 1 % of the rating, or of its peak if that is lower."""
        return float(
            self.speeds_ms[np.argmax(self.power_kw >= 0.99 * min(self.rated_kw, self.power_kw.max()))]
        )

    @cached_property
    def design_class(self) -> DesignClass:
        return parse_class(self.iec_class)

    @cached_property
    def peak_efficiency(self) -> float:
        """The most of the wind's power that it delivers, from 5 m/s up: the foot of a curve is noisy."""
        speeds_ms = np.r_[5.0, self.speeds_ms[self.speeds_ms > 5]]
        return float(power_coefficient(speeds_ms, self.power_at(speeds_ms), self.diameter_m).max())

    @cached_property
    def design_ct(self) -> float:
        """Thrust on the rising part of the power curve, where wakes cost the most energy."""
        gain_kw = np.maximum(np.diff(self.power_kw, prepend=0.0), 0.0)
        return float(np.average(self.ct, weights=gain_kw * (self.power_kw < 0.8 * self.rated_kw) + 1e-12))

    def power_at(self, speed_ms: ArrayLike) -> Floats:
        """Power in kW."""
        speed = numbers_argument(speed_ms, "speed_ms")
        if self.cubic:
            return np.interp(speed, self.speeds_ms, np.cbrt(self.power_kw), left=0.0, right=0.0) ** 3
        return np.interp(speed, self.speeds_ms, self.power_kw, left=0.0, right=0.0)

    def ct_at(self, speed_ms: ArrayLike) -> Floats:
        return np.interp(numbers_argument(speed_ms, "speed_ms"), self.speeds_ms, self.ct, left=0.0, right=0.0)

    def at_density(self, air_density_kg_m3: float) -> "Turbine":
        """The curves in other air: each speed becomes u (1.225 / ρ)^⅓, after IEC 61400-12.

        The cut-out speed stays. A stall-regulated rotor cannot hold its power, which goes with ρ instead.
        """
        if air_density_kg_m3 == STANDARD_AIR_DENSITY_KG_M3:
            return self
        if self.stall_regulated:
            share = air_density_kg_m3 / STANDARD_AIR_DENSITY_KG_M3
            return self.replace(power_kw=self.power_kw * share, nameplate_kw=self.rated_kw)
        stretch = (STANDARD_AIR_DENSITY_KG_M3 / air_density_kg_m3) ** (1 / 3)
        last = int(np.flatnonzero(self.power_kw)[-1])
        shifted_ms = self.speeds_ms[: last + 1] * stretch
        kept = np.flatnonzero(shifted_ms < self.speeds_ms[last])
        at_cut_out = min(self.speeds_ms[last] / stretch, self.speeds_ms[last])
        if not len(kept):
            return self
        return self.replace(
            speeds_ms=np.r_[shifted_ms[kept], self.speeds_ms[last:]],
            power_kw=np.r_[self.power_kw[kept], self.power_at(at_cut_out), self.power_kw[last + 1 :]],
            ct=np.r_[self.ct[kept], self.ct_at(at_cut_out), self.ct[last + 1 :]],
            nameplate_kw=self.rated_kw,
        )


@lru_cache(maxsize=512)
def _on_tower(turbine: Turbine, hub_height_m: float) -> Turbine:
    return turbine.replace(hub_height_m=hub_height_m)


def guessed_sound_dba(rated_kw: float) -> float:
    """Our rule: 105 dB(A) at 3 MW, and 5.5 dB more for ten times the power."""
    return float(round(min(105 + 5.5 * math.log10(rated_kw / 3000), 112.0)))


def check_clearance(hub_height_m: float, diameter_m: float) -> None:
    if hub_height_m < diameter_m / 2:
        raise InputError(
            f"A {diameter_m:g} m rotor on a {hub_height_m:g} m hub would strike the ground. "
            f"The hub height must be at least {diameter_m / 2:g} m."
        )


def power_coefficient(speeds_ms: Floats, power_kw: Floats, diameter_m: float) -> Floats:
    """The share of the wind's power that the turbine delivers: Cp = P / (½ ρ A u³), in standard air."""
    wind_kw = 0.5e-3 * STANDARD_AIR_DENSITY_KG_M3 * math.pi * (diameter_m / 2) ** 2 * speeds_ms**3
    return np.divide(power_kw, wind_kw, out=np.zeros(len(speeds_ms)), where=wind_kw > 0)


def estimate_ct(speeds_ms: Floats, power_kw: Floats, diameter_m: float) -> Floats:
    """Thrust from the power curve by momentum theory: Cp = 4a(1 − a)² and Ct = 4a(1 − a).

    A rotor at its best efficiency is taken to have the usual thrust, which settles how much its blades
    and drivetrain lose. In lighter wind it is loaded as hard, so thrust is held there.
    """
    cp = power_coefficient(speeds_ms, power_kw, diameter_m)
    best = int(np.argmax(cp * (power_kw >= 0.15 * power_kw.max())))  # the foot of a curve is noisy
    induction = np.linspace(0, (1 - math.sqrt(1 - _USUAL_CT)) / 2, 200)
    ideal_cp = 4 * induction * (1 - induction) ** 2
    a = np.interp(np.where(np.arange(len(cp)) < best, 1.0, cp / cp[best]) * ideal_cp[-1], ideal_cp, induction)
    return np.where(power_kw > 0, 4 * a * (1 - a), 0.0)


ESTIMATED_THRUST_NOTE = Kind.TURBINE.minor(
    "The source has no thrust curve, so thrust is estimated from the power curve."
)
