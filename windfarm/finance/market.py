"""Where a farm sells: prices over time, and how much the grid takes."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Accepts, Array, OptionalArray, Switch, Text, default, note_of
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Value

HOUR_S, MONTHS, HOURS = 3600, 12, 24
MONTH_HOURS = 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LATEST_TIME_S = 10**11


class Prices(Value):
    """Each holds from its time, in seconds since 1970 on a clock with no summer time.

    With no `times_s`, they are the 24 hours of January, then those of February, and so on.
    """

    name: Text
    per_mwh: Array
    times_s: OptionalArray = default(None)
    utc_offset_minutes: int | None = None
    notes: Accepts[tuple[Annotated[Note, note_of(Kind.PRICES)], ...], Iterable[str]] = default(())

    def _check(self) -> None:
        self._freeze("per_mwh")
        input_limits.check_limit("prices", len(self.per_mwh), input_limits.ROWS)
        check_range("The offset from UTC", self.utc_offset_minutes, -1439, 1439, "minutes")
        if not (np.abs(self.per_mwh) < 1e14).all():
            raise InputError("Every price must be a number.")
        if self.times_s is None:
            if len(self.per_mwh) != MONTHS * HOURS:
                raise InputError(
                    "Prices with no times must be one for each of 24 hours in each of 12 months."
                )
        else:
            self._freeze("times_s", np.int64)
            if not 2 <= len(self.times_s) == len(self.per_mwh) or (np.diff(self.times_s) <= 0).any():
                raise InputError("There must be two prices or more, with one time each, in rising order.")
            check_range("A time", float(np.abs(self.times_s).max()), 0, _LATEST_TIME_S, "s")
        if self.mean <= 0:
            raise InputError(
                f"The prices average {self.mean:,.2f}. "
                "No farm can be built on prices that are not above zero."
            )

    @cached_property
    def lasting_s(self) -> Floats:
        """How long each holds: until the next, but not over a gap. A file may change its step."""
        if self.times_s is None:
            return np.repeat(MONTH_HOURS * HOUR_S / HOURS, HOURS)
        steps_s = np.diff(self.times_s)
        steps_s = np.r_[steps_s, steps_s[-1]]
        longest_s = max(HOUR_S, 1.1 * usual_s) if (usual_s := float(np.median(steps_s))) > HOUR_S else HOUR_S
        return np.where(steps_s <= longest_s, steps_s, usual_s).astype(float)

    @cached_property
    def mean(self) -> float:
        return float(np.average(self.per_mwh, weights=self.lasting_s))


class Market(Value):
    """`prices` give the shape, and are scaled so that their mean is the project's `price_per_mwh`.

    `clock_offset_hours` is how far the prices' clock is ahead of the wind's. With None, the files decide.
    """

    prices: Prices | None = None
    clock_offset_hours: float | None = None
    stop_at_negative_prices: Switch = default(False)
    export_limit_mw: float | None = None

    def _check(self) -> None:
        check_range("The offset between the clocks", self.clock_offset_hours, -26, 26, "hours")
        check_range("The export limit", self.export_limit_mw, 0.0001, 1e6, "MW")

    @property
    def is_flat(self) -> bool:
        """Whether every MWh is sold, and at one price."""
        return not (self.prices or self.export_limit_mw)
