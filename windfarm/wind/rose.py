"""Wind given as statistics: a frequency table, or a Weibull distribution for each sector."""

import numpy as np
from scipy.special import gamma, gammainc

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Array, OptionalArray, default
from windfarm.core.values import Floats, Value


class _Rose(Value):
    """Subclasses name these fields again: mypy loses the stored type of an inherited `Accepts`."""

    directions_deg: Array
    frequency: Array

    def _check_sectors(self, ndim: int, *per_sector: str) -> None:
        """Check the sectors, put them in compass order, and scale the frequencies to sum to one."""
        self._freeze("directions_deg")
        self._freeze("frequency", ndim=ndim)
        input_limits.check_limit(
            "cells in the wind table", self.frequency.size, input_limits.WIND_TABLE_CELLS
        )
        names = ("frequency", *per_sector)
        if not self.frequency.size or any(len(getattr(self, n)) != len(self.directions_deg) for n in names):
            raise InputError("A wind rose needs at least one sector, and the same values for each.")
        for extreme in (np.min, np.max):
            check_range("A sector's direction", extreme(self.directions_deg), -360, 720, "degrees")
            check_range("A frequency", extreme(self.frequency), 0, 1e12)
        if not self.frequency.any():
            raise InputError("The wind rose's frequencies are all zero.")
        compass_deg = self.directions_deg % 360 % 360  # a hair below zero first comes to 360
        order = np.argsort(compass_deg)
        if (repeated := compass_deg[order][1:][np.diff(compass_deg[order]) < 1e-6]).size:
            raise InputError(f"The wind rose gives the direction {repeated[0]:g}° twice.")
        self._set("directions_deg", compass_deg)
        if abs(self.frequency.sum() - 1) > 1e-12:
            self._set("frequency", self.frequency / self.frequency.sum())
        for name in ("directions_deg", *names):
            self._set(name, getattr(self, name)[order])
            self._freeze(name, ndim=getattr(self, name).ndim)


class FrequencyRose(_Rose):
    """`frequency` is (direction, speed). Speeds are bin centres; widths default to their spacing."""

    directions_deg: Array
    frequency: Array
    speeds_ms: Array
    widths_ms: OptionalArray = default(None)

    def _check(self) -> None:
        self._check_sectors(2)
        self._freeze("speeds_ms")
        if len(self.speeds_ms) != self.frequency.shape[1] or not (np.diff(self.speeds_ms) > 0).all():
            raise InputError("A frequency table needs one rising wind speed for each of its bins.")
        for speed_ms in self.speeds_ms[[0, -1]]:
            check_range("A wind speed", speed_ms, 0, 120, "m/s")
        if self.widths_ms is not None:
            self._freeze("widths_ms")
            if len(self.widths_ms) != len(self.speeds_ms) or not (np.abs(self.widths_ms - 60) <= 60).all():
                raise InputError(
                    "A frequency table needs one width, from 0 to 120 m/s, for each of its bins."
                )

    @property
    def sector_frequency(self) -> Floats:
        return self.frequency.sum(axis=1)

    @property
    def mean_speed_ms(self) -> float:
        return float(self.frequency.sum(axis=0) @ self.speeds_ms)

    def below(self, edges_ms: Floats) -> tuple[Floats, Floats]:
        """For each sector and edge: the probability of slower wind, and that times its mean speed."""
        widths_ms = self.widths_ms
        if widths_ms is None:
            gaps_ms = np.diff(self.speeds_ms)
            widths_ms = (
                np.minimum(np.r_[gaps_ms[:1], gaps_ms], np.r_[gaps_ms, gaps_ms[-1:]])
                if gaps_ms.size
                else gaps_ms.sum()
            )
            if len(self.speeds_ms) < 4:  # a few chosen speeds, not a histogram
                widths_ms = np.minimum(widths_ms, 1.0)
        widths_ms = np.maximum(np.minimum(widths_ms, 2 * self.speeds_ms), 1e-10)[:, None]
        lows_ms = self.speeds_ms[:, None] - widths_ms / 2
        share = np.clip((edges_ms - lows_ms) / widths_ms, 0, 1)
        return self.frequency @ share, self.frequency @ (share * (lows_ms + share * widths_ms / 2))


class WeibullRose(_Rose):
    """`scale_ms` and `shape` are A and k in Weibull's P(speed < u) = 1 − exp(−(u / A)^k)."""

    directions_deg: Array
    frequency: Array
    scale_ms: Array
    shape: Array

    def _check(self) -> None:
        self._freeze("scale_ms")
        self._freeze("shape")
        self._check_sectors(1, "scale_ms", "shape")
        blowing = self.frequency > 0
        for name, label, high, unit in (("scale_ms", "A", 40, "m/s"), ("shape", "k", 20, "")):
            self._set(name, np.where(blowing, getattr(self, name), 1.0))  # an empty sector has no fit
            self._freeze(name)
            for extreme in (np.min, np.max):
                check_range(f"Weibull {label}", extreme(getattr(self, name)), 0.3, high, unit)

    @property
    def sector_frequency(self) -> Floats:
        return self.frequency

    @property
    def mean_speed_ms(self) -> float:
        return float(self.frequency @ (self.scale_ms * gamma(1 + 1 / self.shape)))

    def below(self, edges_ms: Floats) -> tuple[Floats, Floats]:
        """For each sector and edge: the probability of slower wind, and that times its mean speed."""
        scale_ms, order = self.scale_ms[:, None], 1 + 1 / self.shape[:, None]
        reduced = (np.maximum(edges_ms, 0) / scale_ms) ** self.shape[:, None]
        share = self.frequency[:, None]
        return share * -np.expm1(-reduced), share * scale_ms * gamma(order) * gammainc(order, reduced)


Rose = FrequencyRose | WeibullRose
