"""The cables between a farm's turbines and its substations."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.lanes import padded
from windfarm.core.values import Floats, Ints
from windfarm.network import routing_kernels
from windfarm.network.routing_kernels import Field, Forest, Scratch
from windfarm.network.shortest_paths import Obstacles, Ways, path_length_m
from windfarm.network.specification import Cable, Network
from windfarm.network.tree_kernels import Reach, empty_tree, radial_m, shortest_tree, spanning_tree_m
from windfarm.network.untangling import untangled

_NEAREST = 96
_SHAKE_M = 0.3
_OPTIONS, _WORTH_BENDING_M = 4, 20.0
# At some shares of the rounds: the temperature and the charge for a crossing, in usual gaps between turbines.
_SCHEDULE = ((0.0, 0.9, 0.6), (0.9, 0.08, 2.0), (1.0, 0.02, 4.0))
_POWER_FACTOR = 0.95
# Of routed networks: how the farm divides among a turbine's cables, how full those are, and how they wind.
_USUAL_FEEDERS, _USUAL_LOAD, _WINDING = 4.0, 0.6, 1.2


@dataclass(frozen=True)
class CableRun:
    """From a turbine towards its substation. Turbines count from 0, and substations from −1 down."""

    start: int
    end: int
    turbines_carried: int
    path_m: list[list[float]]
    length_m: float
    cable: str


@dataclass(frozen=True)
class Cabling:
    """One run and one kind of cable for each turbine. `blocked` runs found no way round the barriers."""

    runs: tuple[CableRun, ...] = ()
    kinds: tuple[Cable, ...] = ()
    blocked: int = 0

    @property
    def length_m(self) -> float:
        return float(sum(run.length_m for run in self.runs))


def routed(
    turbines_m: Floats, rated_kw: Floats, substations_m: Floats, network: Network, barriers: Obstacles
) -> Cabling:
    """The shortest network that is found for the largest cable.

    Each run then gets the smallest that will do.
    """
    count, table = len(turbines_m), network.cables_for(float(rated_kw.max()))
    loads_kw = np.full(count, rated_kw.max()) if network.turbines_per_cable else rated_kw
    ways = Ways(barriers, np.concatenate([turbines_m, substations_m]))
    lengths_m, roots = tree_lengths_m(ways, count)
    sizes = np.minimum(loads_kw / (1000 * table[-1].capacity_mw), 1.0)
    shortest_m = np.inf
    for option in _options(np.hstack([turbines_m, substations_m[roots]]), lengths_m, sizes):
        if lengths_m[np.arange(count), option].sum() >= shortest_m - _WORTH_BENDING_M:
            continue
        stops = np.where(option < count, option, count + roots).tolist()
        bent_m, stuck = untangled(
            [ways.path_m(start, end) for start, end in enumerate(stops)], ways.places_m, barriers
        )
        if (length_m := sum(map(path_length_m, bent_m)) * (1 + stuck)) < shortest_m:
            shortest_m, parents, ends, paths_m, failed = length_m, option, stops, bent_m, stuck
    capacities_kw = [1000 * cable.capacity_mw * (1 + 1e-8) for cable in table[:-1]]
    kinds = tuple(table[index] for index in np.searchsorted(capacities_kw, carried(parents, loads_kw)))
    blocked = max(failed, int(np.isinf(ways.lengths_m[np.arange(count), ends]).sum()))
    return Cabling(_runs(ends, paths_m, kinds), kinds, blocked)


def unrouted(turbines_m: Floats, substations_m: Floats) -> Cabling:
    """The shortest tree, which takes no heed of capacity or barriers."""
    ways = Ways(Obstacles(np.empty((0, 4)), np.empty((0, 2))), np.concatenate([turbines_m, substations_m]))
    ends, kinds = tree_ends(ways, len(turbines_m)), (Cable("Estimate", 1e6, 0.0),) * len(turbines_m)
    return Cabling(_runs(ends, [ways.path_m(start, end) for start, end in enumerate(ends)], kinds), kinds)


def estimate_m(turbines_m: Floats, reach: Reach) -> tuple[float, float]:
    """The shortest tree's length, and the sum of the ways from each turbine to its nearest substation."""
    x_m, y_m = np.array(turbines_m.T, order="C")
    return spanning_tree_m(x_m, y_m, reach, empty_tree(len(x_m))), radial_m(x_m, y_m, reach)


def routing_seconds(count: int) -> float:
    """Roughly, with the roads, for a search that has to leave time for it."""
    return min(0.008 + 1.2e-5 * count**2, 0.5) + 5e-7 * count**2


def tree_lengths_m(ways: Ways, count: int) -> tuple[Floats, Ints]:
    """From each turbine to each, and last to its nearest substation; and which that is.

    A pair with no way between them counts as very far apart.
    """
    lengths_m = ways.lengths_m[:count]
    if np.isinf(lengths_m).any():
        straight_m = np.hypot(*(ways.places_m.T[:, :count, None] - ways.places_m.T[:, None]))
        lengths_m = np.where(np.isinf(lengths_m), straight_m + 3 * straight_m.max(), lengths_m)
    return np.column_stack([lengths_m[:, :count], lengths_m[:, count:].min(axis=1)]), lengths_m[
        :, count:
    ].argmin(axis=1)


def tree_ends(ways: Ways, count: int) -> list[int]:
    """Each turbine's next place in the shortest tree."""
    lengths_m, roots = tree_lengths_m(ways, count)
    parents = shortest_tree(lengths_m)
    return list(np.where(parents < count, parents, count + roots).tolist())


def _options(places_m: Floats, lengths_m: Floats, sizes: Floats) -> list[Ints]:
    """Parents for ever more crossings. What a way round one costs is known only once it is found.

    The effort goes by the farm's size alone and the seed is fixed, so a layout always gets the same network.
    """
    count, parents = len(sizes), shortest_tree(lengths_m)
    if carried(parents, sizes).max() <= 1 + 1e-9:
        return [parents]
    nearest = np.argsort(lengths_m[:, :count] - np.eye(count), axis=1, kind="stable")[:, :_NEAREST].astype(
        np.int64
    )
    gap_m = max(float(np.median(lengths_m[np.arange(count), nearest[:, 1]])), 1.0)
    rounds = int(min((600 + 1.5 * count**2) * np.clip(sizes.sum() / 4, 1, 5), 7e6 / count))
    shares, *columns = np.transpose(_SCHEDULE)
    schedule_m = gap_m * np.column_stack(
        [np.exp(np.interp(np.linspace(0, 1, rounds), shares, np.log(each))) for each in columns]
    )
    width = padded(count)
    kept, trial = (
        Forest(
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.zeros(width),
            np.zeros(width),
            np.zeros((2, width)),
        )
        for _ in range(2)
    )
    scratch = Scratch(
        np.zeros(count, np.int64),
        np.zeros(count),
        np.zeros(count, np.int64),
        np.zeros(count + 1, np.int64),
        np.zeros(count + 1),
        np.zeros(1, np.uint64),
    )
    # In exact rows a link would run through turbines, and so be on neither side of them.
    shaken_m = places_m - np.tile(places_m[0, :2], 2)
    shaken_m[:, :2] += np.random.default_rng(0).uniform(-_SHAKE_M, _SHAKE_M, (count, 2))
    field = Field(
        np.ascontiguousarray(np.pad(shaken_m.T, ((0, 0), (0, width - count)))),
        np.ascontiguousarray(lengths_m),
        nearest,
        sizes,
    )
    best, best_m = np.zeros((_OPTIONS, count), np.int64), np.full(_OPTIONS, np.inf)
    routing_kernels.improve(field, kept, trial, scratch, schedule_m, best, best_m)
    return list(best[np.isfinite(best_m)])


def carried(parents: Ints, amounts: Floats) -> Floats:
    """The sum over each turbine and all beyond it. A parent that is no turbine is a substation."""
    totals, owners, above = np.array(amounts, float), np.arange(len(parents)), parents
    while (inner := (above >= 0) & (above < len(parents))).any():
        owners, above = owners[inner], above[inner]
        totals += np.bincount(above, amounts[owners], len(parents))
        above = parents[above]
    return totals


def numbered(place: int, count: int) -> int:
    """The places after the turbines are substations, which count from −1 down."""
    return place if place < count else count - 1 - place


def _runs(ends: list[int], paths_m: list[Floats], kinds: tuple[Cable, ...]) -> tuple[CableRun, ...]:
    count = len(ends)
    loads = carried(np.array(ends), np.ones(count)).astype(int).tolist()
    return tuple(
        CableRun(
            start,
            numbered(end, count),
            load,
            path_m.tolist(),
            path_length_m(path_m),
            kind.name,
        )
        for start, (end, load, path_m, kind) in enumerate(zip(ends, loads, paths_m, kinds, strict=True))
    )


def heat_share(cabling: Cabling, mean_kw: Floats, unevenness: float, voltage_kv: float) -> float:
    """The share of the energy that heats the cables: R P² / (U cos φ)² in each run.

    `mean_kw` is each turbine's mean power, and `unevenness` the farm's mean of P² over the square of its
    mean.
    """
    if not mean_kw.sum():
        return 0.0
    carried_kw = carried(np.array([run.end for run in cabling.runs]), mean_kw)
    ohms = [
        run.length_m / 1000 * kind.resistance_ohm_km
        for run, kind in zip(cabling.runs, cabling.kinds, strict=True)
    ]
    lost_kw = unevenness * float(carried_kw**2 @ ohms) / (voltage_kv * _POWER_FACTOR) ** 2 / 1000
    return lost_kw / float(mean_kw.sum())


def heat_per_m(network: Network, rated_kw: float, count: int, mean_share: float, unevenness: float) -> float:
    """About the share of a turbine's power that is lost for each metre that it stands from a substation.

    `mean_share` is the mean power over the rated.
    """
    table = network.cables_for(rated_kw)
    carried_kw = min(rated_kw * (1 + count) / _USUAL_FEEDERS, _USUAL_LOAD * 1000 * table[-1].capacity_mw)
    carried_kw = max(carried_kw, rated_kw)
    cable = next((each for each in table if 1000 * each.capacity_mw >= carried_kw), table[-1])
    per_kw = cable.resistance_ohm_km / (network.voltage_for_kv(rated_kw) * _POWER_FACTOR) ** 2 / 1e6
    return _WINDING * unevenness * mean_share * carried_kw * per_kw
