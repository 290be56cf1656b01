"""A site as a sample of places, with all that sketches of any machine have in common."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from windfarm.core.values import Flags, Floats, Ints
from windfarm.energy.conditions import Conditions
from windfarm.network.cables import estimate_m
from windfarm.network.substations import cut_off
from windfarm.project.design_options import with_machine
from windfarm.project.price_clock import market_of
from windfarm.project.project import Project, conditions_of, rules_of
from windfarm.project.sales import earnings_of
from windfarm.rules.noise import Noise, slope_distance_m
from windfarm.rules.placement import Berth, Clearance
from windfarm.rules.rule import dwellings_m, on_ground_m
from windfarm.rules.turbulence import Exposure, exposure_in
from windfarm.rules.wind_class import FiftyYearWind
from windfarm.search.open_ground import Room
from windfarm.search.problem import Problem
from windfarm.search.surrogate.lookup import pair_deficits
from windfarm.search.surrogate.region import area_of, scatter, site_cells
from windfarm.turbines.generic import generic_turbine
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

BEARINGS, STEPS_PER_DIAMETER, FARTHEST_DIAMETERS = 72, 8, 40
_PLACES, _LEVELS, _NEAREST_HOMES = 1000, 4, 40


@dataclass(frozen=True)
class Level:
    """The wind at one height. `speeds_ms` are the places' means, and `worth` is by the table's speed."""

    conditions: Conditions
    speeds_ms: Floats
    worth: Floats
    exposure: Exposure
    storm_factor: float


class Ground:
    """The first `fixed` places are those of the neighbours and the locked turbines."""

    def __init__(self, project: Project, machines: list[Turbine]) -> None:
        self.project, self.problem, site = project, Problem(project), project.site
        self.standing = project.neighbours.join(self.problem.locked)
        self.fixed, room = len(self.standing), Room(site, site.buildable)
        if project.network.routed:
            room = room.without(
                cut_off(site, self.problem.substations_m), "barriers that no cable gets round"
            )
        spots_m = site_cells(room) if site.cell_m else scatter(area_of(room, False), _PLACES) + site.centre_m
        spots_m = np.random.default_rng(0).permutation(spots_m)[: 2 * _PLACES]
        self.area_m2, self.places_m = float(room.area.area), np.concatenate([self.standing.points_m, spots_m])
        self._area = room.area
        hubs_m = np.unique([each.hub_height_m for each in machines])
        self._heights_m = (
            hubs_m if len(hubs_m) <= _LEVELS else np.geomspace(hubs_m[0], hubs_m[-1], _LEVELS).round()
        )
        self._levels: dict[float, Level] = {}
        self._sights: dict[int, tuple[Floats, Floats, Ints]] = {}
        self._squeeze = self.problem.rules.squeeze

    def _level(self, height_m: float) -> Level:
        if height_m not in self._levels:
            probe = generic_turbine(0.5, 1.5, height_m)
            project = with_machine(self.project, probe, keep_own=False).replace(
                layout=Layout(), neighbours=Layout()
            )
            rules, conditions = rules_of(project), conditions_of(project)
            self._levels[height_m] = Level(
                conditions,
                rules.weather().speeds_ms(*self.places_m.T.copy()),
                earnings_of(conditions, market_of(project)).worth.sum(axis=0),
                exposure_in(rules.weather()),
                FiftyYearWind(rules).factor(probe),
            )
        return self._levels[height_m]

    def wind_at(self, hub_height_m: float) -> tuple[Level, Floats]:
        """The nearest level, and each place's mean speed between the two nearest."""
        rung = float(
            np.interp(math.log(hub_height_m), np.log(self._heights_m), np.arange(len(self._heights_m)))
        )
        low, high = (self._level(float(self._heights_m[end(rung)])) for end in (math.floor, math.ceil))
        return low if rung % 1 < 0.5 else high, low.speeds_ms * (
            high.speeds_ms / low.speeds_ms.clip(1e-9)
        ) ** (rung % 1)

    def is_too_windy_somewhere(self, turbine: Turbine) -> bool:
        return bool(
            self.wind_at(turbine.hub_height_m)[1].max() > (turbine.design_class.mean_speed_ms or np.inf)
        )

    def nearest_m(self, place_m: Floats) -> Floats:
        """The nearest of the places that is well inside the usable ground, if any is."""
        spots_m = self.places_m[self.fixed :]
        inner = ~shapely.dwithin(self._area.boundary, shapely.points(spots_m), 50)
        spots_m = spots_m[inner] if inner.any() else spots_m
        return np.asarray(spots_m[np.hypot(*(spots_m - place_m).T).argmin()])

    def sight(self, place: int) -> tuple[Floats, Floats, Ints]:
        """From one place to all: the distance, that which counts for spacing, and the bearing's sector."""
        if place not in self._sights:
            offsets_m = self.places_m - self.places_m[place]
            away_m = np.hypot(*offsets_m.T)
            sectors = np.round(np.arctan2(*offsets_m.T) * BEARINGS / (2 * np.pi)).astype(np.int64) % BEARINGS
            is_round = not self.project.site.downwind_spacing_diameters
            self._sights[place] = (
                away_m,
                away_m if is_round else np.hypot(*(offsets_m @ self._squeeze).T),
                sectors,
            )
        return self._sights[place]

    @cached_property
    def slowing(self) -> Floats:
        """By (distance, sector): the mean share of their speed that two turbines take from each other."""
        conditions = self._level(float(self._heights_m[len(self._heights_m) // 2])).conditions
        variant = conditions.variant(
            generic_turbine(3000, min(120, conditions.climate.hub_height_m), conditions.climate.hub_height_m)
        )
        away_m = (
            variant.turbine.diameter_m
            * (np.arange(FARTHEST_DIAMETERS * STEPS_PER_DIAMETER) + 0.5)[:, None]
            / STEPS_PER_DIAMETER
        )
        angles = np.radians(np.arange(-45, 46))
        deficits = pair_deficits(
            conditions.wakes, variant, variant, away_m * np.cos(angles), away_m * np.sin(angles), 0.8
        )
        weights = conditions.free_power_kw(variant)
        by_degree = np.bincount(
            np.round(conditions.map_directions_deg).astype(np.int64) % 360, weights, 360
        ) / max(weights.sum(), 1e-30)
        by_degree = np.mean(
            [np.roll(by_degree + np.roll(by_degree, 180), turn) for turn in range(-2, 3)], axis=0
        )
        degrees = (np.arange(-45, 46)[:, None] + np.arange(BEARINGS) * (360 // BEARINGS)) % 360
        return np.vstack([deficits @ by_degree[degrees], np.zeros(BEARINGS)])

    @cached_property
    def _gaps_m(self) -> list[tuple[Berth, Floats]]:
        return [(each, each.gaps_m(self.places_m)) for each in Clearance(self.problem.rules).berths.values()]

    def is_clear(self, turbine: Turbine) -> Flags:
        """Whether each place keeps the rule of clearance."""
        clear = np.ones(len(self.places_m), bool)
        for berth, gaps_m in self._gaps_m:
            clear &= gaps_m >= berth.distance_m(turbine.tip_height_m)
        return clear

    @cached_property
    def to_substation_m(self) -> Floats | None:
        """None where the substation will follow the farm."""
        if not self.project.site.placed_substations_m:
            return None
        return np.array(
            [
                estimate_m(each[None], self.problem.reach)[1]
                for each in self.places_m - self.project.site.centre_m
            ]
        )

    @cached_property
    def _homes(self) -> tuple[Floats, Floats, Floats]:
        """Of those with least room for noise: distances and rises by (dwelling, place), and that room."""
        site = self.project.site
        east_m, north_m, rise_m = (
            on_ground_m(site, self.places_m)[:, None] - on_ground_m(site, dwellings_m(site))
        ).T
        away_m, room = np.hypot(east_m, north_m), Noise(self.problem.rules).room_beside(self.problem.locked)
        tightest = np.argsort(room / (1 / (away_m**2 + 500**2)).mean(axis=1), kind="stable")[:_NEAREST_HOMES]
        return away_m[tightest], rise_m[tightest], room[tightest]

    def to_homes_m(self, hub_height_m: float) -> tuple[Floats, Floats]:
        away_m, rise_m, room = self._homes
        return slope_distance_m(away_m, rise_m, hub_height_m), room
