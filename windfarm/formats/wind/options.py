"""What a user may say about a wind file."""

import numpy as np

from windfarm.core.errors import check_choice, check_range
from windfarm.core.field_rules import OptionalPoint, OptionalText, Switch, default
from windfarm.core.values import Value
from windfarm.formats.tables.dates import DATE_ORDERS
from windfarm.formats.tables.names import AIR_DENSITY, EASTWARD, NORTHWARD, SPEED_UNITS_MS
from windfarm.formats.wind.air import PRESSURE_UNITS_HPA, TEMPERATURE_UNITS
from windfarm.wind import series

DIRECTION_UNITS_DEG = {"degrees": 1.0, "tens of degrees": 10.0, "radians": 180 / np.pi}
TIME, BAD_ROWS = "time", "marks bad rows"
FREQUENCY, WEIBULL_A, WEIBULL_K = "frequency", "Weibull A", "Weibull k"
# What a column can be, and in what units.
ROLES: dict[str, tuple[str, ...]] = {
    TIME: tuple(DATE_ORDERS.values()),
    series.SPEED: tuple(SPEED_UNITS_MS),
    series.DIRECTION: tuple(DIRECTION_UNITS_DEG),
    series.SPEED_DEVIATION: (),
    series.DIRECTION_DEVIATION: (),
    EASTWARD: tuple(SPEED_UNITS_MS),
    NORTHWARD: (),
    series.TEMPERATURE: tuple(TEMPERATURE_UNITS),
    series.PRESSURE: tuple(PRESSURE_UNITS_HPA),
    series.SEA_LEVEL_PRESSURE: tuple(PRESSURE_UNITS_HPA),
    AIR_DENSITY: (),
    BAD_ROWS: (),
    FREQUENCY: (),
    WEIBULL_A: tuple(SPEED_UNITS_MS),
    WEIBULL_K: (),
}


class WindOptions(Value):
    """Corrections to the reader's guesses. Columns are given by name, or by number from 1.

    `height_m` is the measurement height; with `roughness_m`, it picks a level of a `.lib` atlas.
    `towards` says that the directions are where the wind blows to. `near` is a latitude and longitude,
    which picks a point of a grid.
    """

    speed_column: OptionalText = default(None)
    direction_column: OptionalText = default(None)
    time_column: OptionalText = default(None)
    speed_unit: str | None = None
    direction_unit: str | None = None
    towards: Switch = default(False)
    date_order: str | None = None
    height_m: float | None = None
    roughness_m: float | None = None
    exact_bins: Switch = default(False)
    near: OptionalPoint = default(None)

    def _check(self) -> None:
        check_range("The latitude", self.near and self.near[0], -90, 90, "degrees")
        for label, value, choices in (
            ("The speed unit", self.speed_unit, SPEED_UNITS_MS),
            ("The direction unit", self.direction_unit, DIRECTION_UNITS_DEG),
            ("The date order", self.date_order, DATE_ORDERS),
        ):
            if value is not None:
                check_choice(label, value, choices)
