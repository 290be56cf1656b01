"""Measured wind: every sensor that was recognised in a file, in SI units and time order."""

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice, check_range
from windfarm.core.field_rules import Array, OptionalArray, OptionalText, Text, default
from windfarm.core.values import Flags, Floats, Ints, Value

SPEED, DIRECTION = "speed", "direction"
SPEED_DEVIATION, DIRECTION_DEVIATION = "speed deviation", "direction deviation"
TEMPERATURE, PRESSURE, SEA_LEVEL_PRESSURE = "temperature", "pressure", "sea-level pressure"
# In place of a direction. Several weather services use the second code themselves.
CALM_DEG, VARIABLE_DEG = 980.0, 990.0
# What can be true of each quantity, in m/s, degrees, °C and hPa.
POSSIBLE = {
    SPEED: (0.0, np.nextafter(90.0, 0)),
    DIRECTION: (0.0, 360.0),
    SPEED_DEVIATION: (0.0, 20.0),
    DIRECTION_DEVIATION: (0.0, 180.0),
    TEMPERATURE: (-70.0, 60.0),
    PRESSURE: (500.0, 1100.0),
    SEA_LEVEL_PRESSURE: (850.0, 1100.0),
}
_LATEST_TIME_S = 10**11


class Channel(Value):
    """One column. NaN is a missing value. A deviation names its `parent`, the mean it belongs to."""

    name: Text
    quantity: str
    values: Array
    height_m: float | None = None
    parent: OptionalText = default(None)
    unit_in_file: Text = default("")

    def _check(self) -> None:
        self._freeze("values")
        check_choice("A channel's quantity", self.quantity, POSSIBLE)
        check_range(f"The height of {self.name}", self.height_m, 0.1, 2000, "m")

    @property
    def possible(self) -> Flags:
        low, high = POSSIBLE[self.quantity]
        return (self.values >= low) & (self.values <= high)

    @property
    def readings(self) -> Floats:
        """The values, with NaN for the impossible ones too."""
        return np.where(self.possible, self.values, np.nan)


class WindSeries(Value):
    """`times_s` counts seconds since 1970 on the file's own clock, or is None without dates.

    `speed_column` and `direction_column` are the user's choice of sensor; None lets the data decide.
    `skipped` counts the file's rows that never became records, by reason. An offset from UTC is
    `implied` where neither the times nor their header give it, but something else in the file does.
    """

    channels: tuple[Channel, ...]
    times_s: OptionalArray = default(None)
    step_minutes: float | None = None
    utc_offset_minutes: int | None = None
    speed_column: OptionalText = default(None)
    direction_column: OptionalText = default(None)
    skipped: tuple[tuple[str, int], ...] = ()
    implied_offset_minutes: int | None = None

    def _check(self) -> None:
        for quantity, chosen in ((SPEED, self.speed_column), (DIRECTION, self.direction_column)):
            names = [channel.name for channel in self.of(quantity)]
            if not names:
                raise InputError(f"The wind data has no {quantity}.")
            if chosen is not None:
                check_choice(f"The {quantity} column", chosen, names)
        input_limits.check_limit("sensors", len(self.channels), input_limits.SENSORS)
        input_limits.check_limit("rows", len(self), input_limits.ROWS)
        check_range("The time step", self.step_minutes, 0.001, 1e6, "minutes")
        for minutes in (self.utc_offset_minutes, self.implied_offset_minutes):
            check_range("The offset from UTC", minutes, -1439, 1439, "minutes")
        if not len(self) or any(len(channel.values) != len(self) for channel in self.channels):
            raise InputError("Every sensor needs one value for each record, and at least one record.")
        if self.times_s is not None:
            self._freeze("times_s", np.int64)
            if len(self.times_s) != len(self) or (np.diff(self.times_s) < 0).any():
                raise InputError("The records need one time each, in rising order.")
            check_range("A time", float(np.abs(self.times_s).max()), 0, _LATEST_TIME_S, "s")

    def __len__(self) -> int:
        return len(self.channels[0].values)

    def of(self, quantity: str) -> list[Channel]:
        return [channel for channel in self.channels if channel.quantity == quantity]

    def channel(self, name: str) -> Channel:
        return next(channel for channel in self.channels if channel.name == name)

    def deviation_of(self, mean: Channel) -> Channel | None:
        return next((channel for channel in self.channels if channel.parent == mean.name), None)

    @property
    def times(self) -> np.ndarray | None:
        return None if self.times_s is None else self.times_s.astype("datetime64[s]")

    def records_in(self, hours: float, at_least: int) -> int:
        """How many records span a time. Undated records are taken to be ten minutes apart."""
        return max(at_least, round(hours * 60 / (self.step_minutes or 10)))


def turn_deg(from_deg: Floats | float, to_deg: Floats | float) -> Floats:
    """The shortest signed turn between directions."""
    return (np.subtract(to_deg, from_deg) + 180.0) % 360.0 - 180.0


def sector_of(directions_deg: Floats, sectors: int = 12) -> Ints:
    """Sector 0 is centred on north: with twelve, it is [345°, 15°)."""
    return np.floor(directions_deg * sectors / 360.0 + 0.5 + 1e-9).astype(np.int64) % sectors


def compass_step_deg(directions_deg: Floats) -> float | None:
    """The step of a vane that reports only 8 to 72 points of the compass, or None for a finer one."""
    points = np.unique(directions_deg[np.isfinite(directions_deg)] % 360.0)
    if not 6 <= len(points) <= 72:
        return None
    for count in (8, 12, 16, 24, 32, 36, 72):
        step = 360.0 / count
        if len(points) > count / 2 and np.abs(points - np.round(points / step) * step).max() <= 0.5:
            return step
    return None
