"""A wind atlas at one place: Weibull sectors over even ground of several roughnesses, at several heights."""

import numpy as np

from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Array
from windfarm.core.values import Floats, Value
from windfarm.wind.rose import WeibullRose


class Atlas(Value):
    """`frequency` is by (roughness, sector), and `scale_ms` and `shape` by (roughness, height, sector)."""

    roughnesses_m: Array
    heights_m: Array
    frequency: Array
    scale_ms: Array
    shape: Array

    def _check(self) -> None:
        for name, ndim in (
            ("roughnesses_m", 1),
            ("heights_m", 1),
            ("frequency", 2),
            ("scale_ms", 3),
            ("shape", 3),
        ):
            self._freeze(name, ndim=ndim)
        size = len(self.roughnesses_m), len(self.heights_m), self.frequency.shape[1]
        if not (
            all(size) and self.scale_ms.shape == self.shape.shape == size and len(self.frequency) == size[0]
        ):
            raise InputError("An atlas needs Weibull sectors for each of its roughnesses and heights.")
        for label, values in (("roughness", self.roughnesses_m), ("height", self.heights_m)):
            check_range(f"An atlas's {label}", float(values.min()), 1e-6, 1000, "m")
            if not (np.diff(values) > 0).all():
                raise InputError(f"An atlas must have each {label} once, in rising order.")

    def rose_at(self, roughness_m: float, height_m: float) -> WeibullRose:
        """Linear in the logarithms of both.

        Beyond its heights the slope goes on, and its roughnesses hold.
        """
        across, up = _weights(self.roughnesses_m, roughness_m, 0.0), _weights(self.heights_m, height_m, 2.0)
        scale_ms = np.einsum("r,h,rhs->s", across, up, self.scale_ms)
        shape = np.einsum("r,h,rhs->s", across, _weights(self.heights_m, height_m, 0.0), self.shape)
        sectors = len(shape)
        return WeibullRose(
            np.arange(sectors) * 360 / sectors, across @ self.frequency, scale_ms.clip(0.3), shape.clip(0.3)
        )


def _weights(known: Floats, wanted: float, most_beyond: float) -> Floats:
    weights = np.zeros(len(known))
    if len(known) == 1:
        return weights + 1
    low = int(np.clip(np.searchsorted(known, wanted) - 1, 0, len(known) - 2))
    share = np.clip(
        np.log(wanted / known[low]) / np.log(known[low + 1] / known[low]), -most_beyond, 1 + most_beyond
    )
    weights[low : low + 2] = 1 - share, share
    return weights
