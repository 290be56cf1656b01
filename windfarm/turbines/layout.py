"""Where the turbines stand."""

import operator
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.field_rules import Array, default
from windfarm.core.values import Floats, Value

_COLUMNS = ("x_m", "y_m", "types", "hub_heights_m", "locked")


class Layout(Value):
    """Positions east and north in metres, in the site's coordinates.

    The other columns may be left out. `types` indexes the project's turbines, a hub height of NaN
    means that of the type, and a search does not move a `locked` turbine.
    """

    x_m: Array = default(())
    y_m: Array = default(())
    types: Array = default(())
    hub_heights_m: Array = default(())
    locked: Array = default(())

    @classmethod
    def _made_from(cls, given: Any) -> Self | None:
        """Rows of (east, north)."""
        if not isinstance(given, np.ndarray | list | tuple):
            return None
        try:
            points_m = np.array(given, dtype=float)
        except (TypeError, ValueError):
            return None
        return cls(*points_m.reshape(-1, 2).T) if points_m.shape[1:] == (2,) or not points_m.size else None

    def _check(self) -> None:
        self._freeze("x_m")
        self._freeze("y_m")
        input_limits.check_limit("turbines", len(self), input_limits.TURBINES)
        for name, usual in (("types", np.int64(0)), ("hub_heights_m", np.nan), ("locked", False)):
            given = getattr(self, name)
            if given is None or operator.length_hint(given, 1) == 0:
                self._set(name, np.full(len(self), usual))
            self._freeze(name, type(usual))
        if any(len(getattr(self, name)) != len(self) for name in _COLUMNS):
            raise InputError("Every column of a layout needs one value for each turbine.")
        if not len(self):
            return
        for axis in (self.x_m, self.y_m):
            check_range(
                "A turbine's coordinate", float(np.abs(axis).max()), 0, input_limits.COORDINATE_M, "m"
            )
            check_range("The layout's extent", float(np.ptp(axis)), 0, input_limits.SITE_SPAN_M, "m")
        for height_m in np.unique(self.hub_heights_m[~np.isnan(self.hub_heights_m)]):
            check_range("A hub height", height_m, 1, 500, "m")

    def __len__(self) -> int:
        return len(self.x_m)

    @property
    def points_m(self) -> Floats:
        return np.column_stack([self.x_m, self.y_m])

    def take(self, rows: ArrayLike) -> "Layout":
        """The turbines at these indices, or where this mask is true."""
        return Layout(**{name: getattr(self, name)[rows] for name in _COLUMNS})

    def join(self, other: "Layout") -> "Layout":
        if not len(other):
            return self
        return Layout(**{name: np.r_[getattr(self, name), getattr(other, name)] for name in _COLUMNS})

    @cached_property
    def _type_range_and_own_hubs(self) -> tuple[int, int, list[int]]:
        rows = np.flatnonzero(~np.isnan(self.hub_heights_m)).tolist()
        return self.types.min(initial=0), self.types.max(initial=0), rows


def type_range_and_own_hubs(layout: Layout) -> tuple[int, int, list[int]]:
    """The lowest and the highest type, and the rows with a hub height. Every change of a project asks."""
    return layout._type_range_and_own_hubs
