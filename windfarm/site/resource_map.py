"""The wind over a site as another tool has worked it out."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from scipy.special import gamma

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Accepts, Array, OptionalArray, Text, default, note_of
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value
from windfarm.site.grid import Grid
from windfarm.site.terrain import HIGHEST_M, LOWEST_M


class ResourceMap(Value):
    """Arrays are (sector, row, column), at `height_m` above the ground.

    With `frequency` and `shape`, `speeds_ms` is Weibull's A; without, it is the mean speed, in one sector.
    The first sector is centred on the map bearing `north_deg`. `largest_ms` is each sector's largest A in
    the whole file, of which only a part may be kept.
    """

    name: Text
    grid: Grid
    height_m: float
    speeds_ms: Array
    largest_ms: Array
    frequency: OptionalArray = default(None)
    shape: OptionalArray = default(None)
    ground_m: OptionalArray = default(None)
    north_deg: float = 0.0
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.RESOURCE_MAP)], ...], Iterable[str]] = default(())

    def _check(self) -> None:
        check_range("The resource map's height", self.height_m, 0.5, 2000, "m")
        check_range("The resource map's north", self.north_deg, -180, 180, "degrees")
        for name, label, ndim, low, high in (
            ("speeds_ms", "A wind speed in the map", 3, 0.3, 40),
            ("frequency", "A frequency in the map", 3, 0, 1),
            ("shape", "Weibull k in the map", 3, 0.3, 20),
            ("ground_m", "A ground height in the map", 2, LOWEST_M, HIGHEST_M),
        ):
            if name == "speeds_ms" or getattr(self, name) is not None:
                self._freeze(name, ndim=ndim)
                self.grid.check_holds(label, getattr(self, name), low, high)
        self._freeze("largest_ms")
        input_limits.check_limit("sectors in the map", self.sectors, input_limits.MAP_SECTORS)
        lengths = {len(each) for each in (self.largest_ms, self.frequency, self.shape) if each is not None}
        if lengths != {self.sectors} or (self.frequency is None) != (self.shape is None):
            raise InputError("A resource map needs the same values for each of its sectors.")
        for extreme in (np.min, np.max):
            check_range("A wind speed in the map", float(extreme(self.largest_ms)), 0.3, 40, "m/s")

    @property
    def sectors(self) -> int:
        return len(self.speeds_ms)

    def mean_speeds_ms(self, x_m: Floats, y_m: Floats) -> Floats:
        """Shaped (sector, place). A Weibull distribution's mean is A Γ(1 + 1/k)."""
        speeds_ms = self.grid.sample(self.speeds_ms, x_m, y_m)
        if self.shape is None:
            return speeds_ms
        return speeds_ms * gamma(1 + 1 / self.grid.sample(self.shape, x_m, y_m))

    def weibull(self, x_m: Floats, y_m: Floats) -> tuple[Floats, Floats, Floats]:
        """Frequency, A and k, each shaped (sector, place) and bilinear between the map's points."""
        assert self.frequency is not None and self.shape is not None
        frequency, scale_ms, shape = (
            self.grid.sample(values, x_m, y_m) for values in (self.frequency, self.speeds_ms, self.shape)
        )
        return frequency, scale_ms, shape
