"""The direction × speed table that every wind input becomes, and that the engine reads."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.special import gamma

from windfarm.core.field_rules import Array
from windfarm.core.memo import memo
from windfarm.core.values import Floats, Ints, Value
from windfarm.wind.rose import Rose
from windfarm.wind.series import compass_step_deg, sector_of, turn_deg

_DEGREES = np.arange(360.0)
# Finest where the power curve bends most. Each bin stands at the mean speed of what is in it.
_EDGES_MS = np.r_[0:2:0.5, 2:8:0.25, 8:15:0.5, 15:40:1.0, 400.0] - 1e-7


class WindTable(Value):
    """`probability` is (direction, speed) and sums to one. Directions are where the wind comes from."""

    directions_deg: Array
    speeds_ms: Array
    probability: Array

    @property
    def mean_speed_ms(self) -> float:
        return float(self.probability.sum(axis=0) @ self.speeds_ms)

    @cached_property
    def prevailing_deg(self) -> float:
        """The middle of the 30° from which the wind blows most often."""
        offsets_deg = np.abs(turn_deg(self.directions_deg[:, None], self.directions_deg))
        nearby = np.maximum(1 - (offsets_deg / 15) ** 4, 0) @ self.probability.sum(axis=1)
        return float(self.directions_deg[np.argmax(nearby)])

    def in_sectors(self, values: Floats, sectors: int) -> Floats:
        """Sum per-direction values into equal sectors, the first centred on north.

        A direction that lies on the edge between two sectors is shared by them.
        """
        summed = np.zeros((sectors, *values.shape[1:]))
        for nudge_deg in (-0.25, 0.25):
            np.add.at(summed, sector_of(self.directions_deg + nudge_deg, sectors), values / 2)
        return summed

    def weibull_fit(self) -> tuple[float, float] | None:
        """A and k with this table's mean and mean cube of speed, so with the same power in the wind."""
        mean_ms = self.mean_speed_ms
        pattern = float(self.probability.sum(axis=0) @ self.speeds_ms**3) / max(mean_ms, 1e-9) ** 3
        shapes = np.geomspace(20, 0.5, 2000)
        patterns = gamma(1 + 3 / shapes) / gamma(1 + 1 / shapes) ** 3
        if not patterns[0] < pattern < patterns[-1]:
            return None
        shape = float(np.interp(pattern, patterns, shapes))
        return mean_ms / float(gamma(1 + 1 / shape)), shape

    def turned(self, clockwise_deg: float) -> "WindTable":
        return self.replace(directions_deg=(self.directions_deg + clockwise_deg) % 360)

    def blurred(self, deviation_deg: float) -> "WindTable":
        """The table at 1° with each direction uncertain by a normal error."""
        if not deviation_deg:
            return self
        degrees, shares = _blurring(self.directions_deg, deviation_deg)
        return WindTable(degrees, self.speeds_ms, shares @ self.probability)


@memo(4)
def _blurring(directions_deg: Floats, deviation_deg: float) -> tuple[Floats, Floats]:
    """Directions 1° apart, and the share that each takes of each of those given."""
    degrees = (_DEGREES + directions_deg[0] % 1) % 360
    spread = np.exp(-0.5 * (turn_deg(directions_deg, degrees[:, None]) / max(deviation_deg, 0.2)) ** 2)
    spread[spread < 1e-100] = 0.0  # products with numbers near the smallest are very slow
    return degrees, spread / spread.sum(axis=0)


def speed_edges_ms(steps_ms: Iterable[float]) -> Floats:
    """Bin edges, with one at each speed where a turbine starts or stops."""
    steps = np.array(list(steps_ms))
    if not steps.size:
        return _EDGES_MS
    clear = np.abs(_EDGES_MS[:, None] - steps).min(axis=1) > 0.05
    clear[0] = True
    return np.unique(np.r_[_EDGES_MS[clear], steps[steps > 0]])


def table_of_records(speed_ms: Floats, direction_deg: Floats, weights: Floats, edges_ms: Floats) -> WindTable:
    bins = len(edges_ms) - 1
    speed_bin = np.clip(np.searchsorted(edges_ms, speed_ms, side="right") - 1, 0, bins - 1)
    return _table(
        tallied(speed_bin, bins, direction_deg, weights), np.bincount(speed_bin, weights * speed_ms, bins)
    )


def tallied(speed_bin: Ints, bins: int, direction_deg: Floats, weights: Floats) -> Floats:
    """By (degree, bin).

    A record is shared between the two degrees beside it. A coarse vane is a coarse rose.
    """
    if step_deg := compass_step_deg(direction_deg):
        sectors = round(360 / step_deg)
        coarse = np.bincount(sector_of(direction_deg, sectors) * bins + speed_bin, weights, sectors * bins)
        return refine(np.arange(sectors) * step_deg, coarse.reshape(sectors, bins))
    below, fraction = np.divmod(direction_deg, 1.0)
    probability = np.zeros(360 * bins)
    for degree, share in ((below, 1 - fraction), (below + 1, fraction)):
        probability += np.bincount(
            degree.astype(np.int64) % 360 * bins + speed_bin, weights * share, 360 * bins
        )
    return probability.reshape(360, bins)


def table_of_rose(rose: Rose, speed_factor: float, edges_ms: Floats) -> WindTable:
    probability, moments_ms = (np.maximum(np.diff(total), 0) for total in rose.below(edges_ms / speed_factor))
    return _table(refine(rose.directions_deg, probability), moments_ms.sum(axis=0) * speed_factor)


def refine(directions_deg: Floats, probability: Floats) -> Floats:
    """Spread sectors smoothly over whole degrees.

    Each speed bin's running total round the compass is interpolated by a monotone cubic. That keeps
    every sector's share of every bin, so its frequency and mean speed too, and is never negative.
    """
    from scipy.interpolate import PchipInterpolator  # slow to import, and measured wind seldom needs it

    gaps_deg = np.diff(directions_deg, append=directions_deg[0] + 360)
    least_deg = gaps_deg.min()
    # Sectors that are left out of a regular rose are empty. A lone direction or two has no width.
    regular = np.abs(gaps_deg / least_deg - np.round(gaps_deg / least_deg)).max() < 0.02
    reach_deg = np.full(len(gaps_deg), least_deg / 2) if regular else gaps_deg / 2
    if least_deg > 90:
        reach_deg = np.full(len(gaps_deg), 0.5)
    edges_deg = np.column_stack([directions_deg - np.roll(reach_deg, 1), directions_deg + reach_deg]).ravel()
    totals = np.repeat(np.vstack([0 * probability[0], np.cumsum(probability, axis=0)]), 2, axis=0)[1:-1]
    edges_deg = np.concatenate([edges_deg + 360 * lap for lap in (-2, -1, 0, 1)])
    totals = np.concatenate([totals + totals[-1] * lap for lap in range(4)])
    distinct = np.diff(edges_deg, prepend=-np.inf) > 0.03 * min(least_deg, 1.0 if least_deg > 90 else 90)
    running = PchipInterpolator(edges_deg[distinct], totals[distinct])(np.arange(361.0) - 0.5)
    return np.maximum(np.diff(running, axis=0), 0)


def _table(probability: Floats, moments_ms: Floats) -> WindTable:
    in_bin = probability.sum(axis=0)
    filled = in_bin > 1e-10
    return WindTable(
        _DEGREES, moments_ms[filled] / in_bin[filled], probability[:, filled] / in_bin[filled].sum()
    )


def evenly_spaced(wind: WindTable, most: int) -> WindTable:
    """The wind on an even number of equally spaced directions: its own if they fit, or else `most`."""
    offsets_deg = (wind.directions_deg - wind.directions_deg.min()) % 360
    fitting = (n for n in range(2, most + 1, 2) if np.abs(turn_deg(0.0, offsets_deg * n)).max() < 1e-3 * n)
    count = next(fitting, most)
    steps = offsets_deg * count / 360
    steps = np.where(np.abs(steps - np.round(steps)) < 1e-3, np.round(steps), steps)
    probability = np.zeros((count, len(wind.speeds_ms)))
    for nudge in (-1e-9, 1e-9):  # a direction halfway between two is shared
        np.add.at(probability, np.round(steps + nudge).astype(np.int64) % count, wind.probability / 2)
    return WindTable(wind.directions_deg.min() + np.arange(count) * 360 / count, wind.speeds_ms, probability)
