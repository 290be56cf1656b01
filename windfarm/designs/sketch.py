"""A few milliseconds' guess at each machine's best farm, to choose which deserve a real search.

Turbines go up one at a time, each at the best place that is left. A search packs them closer and dodges more
wakes than that, so the limits are eased here by fixed factors. No figure from a sketch is ever reported.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Flags, Floats
from windfarm.designs import aims
from windfarm.designs.site_sample import BEARINGS, FARTHEST_DIAMETERS, STEPS_PER_DIAMETER, Ground
from windfarm.energy.conditions import MWH_PER_KW
from windfarm.finance.assets import Assets, machines_of
from windfarm.finance.ledger import Ledger
from windfarm.project.losses import kept_after, kept_while_running, listed_losses
from windfarm.rules import noise, turbulence
from windfarm.search.problem import network_prices
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

TOO_WINDY, TOO_ROUGH, TOO_NEAR, TOO_LOUD, TOO_TALL, NO_ROOM, IDLE = (
    "the wind is too strong for the class",
    "the free wind is too turbulent for the class",
    "no place is clear of the dwellings and substations",
    "even one turbine is too loud at a dwelling",
    "the tip is over the limit on height",
    "no more turbines fit",
    "the turbine never runs in this wind",
)
_SPACING_SHARE, _STRAIN_ALLOWED, _UNDODGED = 0.9, 1.5, 0.8
_DOUBT = 1.002  # a sketch's wind is not exact, so a near thing is left to the trial
_MOST_STEPS = 300
_NOISE_THRIFT = 6.0


@dataclass(frozen=True)
class Sketch:
    """Row k of the `ledger` is the farm of the first k + 1 `places_m`, with the locked turbines."""

    turbine: Turbine
    places_m: Floats
    ledger: Ledger
    allowed: Flags

    def best(self, aim: str) -> tuple[float, int]:
        """Its value, and how many places that takes."""
        values = np.where(self.allowed, aims.estimates(aim, self.ledger), -np.inf)
        return float(values.max()), int(values.argmax()) + 1

    def scale(self, aim: str) -> float:
        value, count = self.best(aim)
        return aims.scale(aim, value, float(np.ravel(self.ledger.capital_cost)[count - 1]))


class Sketcher:
    """One machine on one tower."""

    def __init__(self, ground: Ground, turbine: Turbine) -> None:
        self.ground, self.turbine, self.project = ground, turbine, ground.project
        self.level, self.speeds_ms = ground.wind_at(turbine.hub_height_m)
        conditions = self.level.conditions
        self._air = (conditions.climate.air.density_kg_m3 / 1.225) ** (1 / 3) / max(
            conditions.table.mean_speed_ms, 1e-9
        )
        knots_ms = np.linspace(0.9 * self.speeds_ms.min(), 1.01 * self.speeds_ms.max() + 0.01, 8)
        knots_kw = self._curves_kw(knots_ms) @ self.level.worth
        self.lone_kw = np.interp(self.speeds_ms, knots_ms, knots_kw)
        self.lost_kw = _UNDODGED * np.interp(
            self.speeds_ms, knots_ms, np.gradient(knots_kw, knots_ms) * knots_ms
        ).clip(0)

    def _curves_kw(self, means_ms: Floats) -> Floats:
        return self.turbine.power_at(np.outer(means_ms * self._air, self.level.conditions.table.speeds_ms))

    @cached_property
    def _open(self) -> tuple[Flags, str]:
        """The places where one may stand, or else why there is none."""
        turbine, ground = self.turbine, self.ground
        windiest_ms = (turbine.design_class.mean_speed_ms or math.inf) * min(
            1, 5 / (self.level.storm_factor or 1)
        )
        places = np.arange(len(self.speeds_ms)) >= ground.fixed
        for passes, obstacle in (
            (lambda: self.lone_kw > 0, IDLE),
            (lambda: self.speeds_ms <= _DOUBT * windiest_ms, TOO_WINDY),
            (lambda: self.level.exposure.ambient_ratio(turbine) < _DOUBT**15, TOO_ROUGH),
            (lambda: ground.is_clear(turbine), TOO_NEAR),
            (lambda: self._noise.max(axis=0, initial=0) <= 1, TOO_LOUD),
        ):
            if not (places := places & passes()).any():
                return places, obstacle
        return places, ""

    @property
    def obstacle(self) -> str:
        return self._open[1]

    @cached_property
    def _noise(self) -> Floats:
        """By (dwelling, place): the share of its room for noise that one turbine takes."""
        site, turbine = self.project.site, self.turbine
        if not site.dwellings:
            return np.zeros((0, len(self.speeds_ms)))
        away_m, room = self.ground.to_homes_m(turbine.hub_height_m)
        knots_m = np.geomspace(20, 20_000, 30)
        levels_dba = noise.level_dba(
            site.noise_method, turbine.sound_power_dba, turbine.hub_height_m, knots_m
        )
        return 10 ** (np.interp(away_m, knots_m, levels_dba) / 10) / room[:, None]

    def _strains(self) -> tuple[Floats, Floats]:
        """By distance and by the sector in which the other stands, at the speed that binds first."""
        exposure, power = self.level.exposure, turbulence.WOHLER_EXPONENT
        diameters = (np.arange(FARTHEST_DIAMETERS * STEPS_PER_DIAMETER + 1) + 0.5) / STEPS_PER_DIAMETER
        near = diameters[diameters < turbulence.REACH_DIAMETERS]
        free, allowed = exposure.ambient_ms**power, exposure.allowed_ms(self.turbine) ** power
        added = (exposure.waked_ms(self.turbine, near) ** power - free) / np.maximum(
            allowed - free, 0.05 * allowed
        )
        speed = int(added[5 * STEPS_PER_DIAMETER].argmax())
        half = round(turbulence.HALF_WAKE_DEG * turbulence.SLICES / 360)
        slices = np.arange(BEARINGS)[:, None] * (turbulence.SLICES // BEARINGS) + np.arange(-half, half)
        by_sector = exposure.shares[slices % turbulence.SLICES, speed].sum(axis=1)
        return np.pad(added.max(axis=1), (0, len(diameters) - len(near))) / _STRAIN_ALLOWED, by_sector

    @cached_property
    def _one(self) -> Assets:
        kept = kept_after(listed_losses(self.project))
        return machines_of(Layout([0], [0]), (self.turbine,), self.project.economics.tower_pricing, 0.0, kept)

    @cached_property
    def _rates(self) -> tuple[float, float, float]:
        """What a kW of mean power is worth; and a turbine and a unit of capital cost, in such kW."""
        best_mwh = float(self.lone_kw[self._open[0]].max()) * MWH_PER_KW
        counts, mwh, cables = np.array([[20, 20, 21, 20], [20, 21, 20, 20], [0, 0, 0, 1e3]])[..., None]
        npv = aims.estimates(
            aims.NPV, Ledger(self.project.economics, self._farms(counts, mwh * best_mwh, cables))
        )
        per_kw = max((npv[1] - npv[0]) / best_mwh * MWH_PER_KW, 1e-9)
        return per_kw, (npv[0] - npv[2]) / per_kw, (npv[0] - npv[3]) / 1e3 / per_kw

    def _farms(self, counts: Floats, waked_mwh: Floats, network_cost: Floats) -> Assets:
        names = [each.name for each in fields(Assets) if each.name not in ("kept", "sales")]
        columns: Any = {name: counts * getattr(self._one, name) for name in names}
        return replace(self._one, **columns | {"waked_mwh": waked_mwh, "quoted_cables": network_cost})

    @cached_property
    def _span(self) -> tuple[int, int]:
        """The fewest and the most turbines to add."""
        goal, locked = self.project.goal, self.ground.problem.locked
        fewest, most = (
            each - len(locked)
            for each in goal.counts or (1, input_limits.TURBINES - len(self.project.neighbours))
        )
        if goal.max_capacity_mw:
            locked_kw = sum(self.project.turbines[kind].rated_kw for kind in locked.types)
            most = min(
                most, math.floor((1000 * goal.max_capacity_mw - locked_kw) / self.turbine.rated_kw + 1e-9)
            )
        return max(fewest, 1), most

    def promise(self) -> float:
        """A rougher guess still, at the NPV, for the order in which to sketch."""
        places, (per_kw, turbine_kw, _) = self._open[0], self._rates
        room = 1 + self.ground.area_m2 * places.mean() / (4 * self.turbine.diameter_m) ** 2
        if len(self._noise):
            shares = self._noise[:, places]
            quiet = shares.max(axis=0) <= np.median(shares.max(axis=0))
            room = min(room, 1 / max(shares[:, quiet].mean(axis=1).max(), 1e-9))
        margin_kw = 0.93 * float(np.quantile(self.lone_kw[places], 0.75)) - turbine_kw
        return per_kw * margin_kw * (min(room, self._span[1]) if margin_kw > 0 else 1)

    def sketch(self, aim: str) -> Sketch | str:
        """Or else what stands in its way."""
        (fewest, most), ground, goal = self._span, self.ground, self.project.goal
        if most < fewest:
            return (
                f"{fewest} would be over the cap on capacity"
                if fewest > 1
                else "one turbine is over the cap on capacity"
            )
        try:
            prices = network_prices(self.project, self.turbine.rated_kw, self.turbine.rated_kw)
        except InputError:
            return "no cable carries one turbine's power"
        rows, power_kw, links_m = self._placed(min(most, _MOST_STEPS), fewest, aim, prices)
        if not rows:
            return NO_ROOM
        counts, places_m = np.arange(1.0, len(rows) + 1), ground.places_m[rows]
        feeders_m = (
            ground.to_substation_m[rows]
            if ground.to_substation_m is not None
            else np.hypot(*(places_m - places_m.mean(axis=0)).T)
        )
        network_cost = np.cumsum(prices[0] * links_m + prices[1] * feeders_m)
        locked = (
            ground.problem.bare_assets(len(ground.problem.locked)) if len(ground.problem.locked) else None
        )
        waked_mwh = np.cumsum(power_kw) * MWH_PER_KW + (locked.waked_mwh if locked else 0.0)
        farms = self._farms(
            counts[:, None], self._exported_mwh(waked_mwh, rows)[:, None], network_cost[:, None]
        )
        if locked:
            parts = ("capacity_kw", "priced_kw", "quoted_turbines", "tower_kw", "tower_kw_m")
            farms = replace(farms, **{name: getattr(farms, name) + getattr(locked, name) for name in parts})
        ledger = Ledger(self.project.economics, farms)
        allowed = (counts >= min(fewest, len(rows))) & (
            np.ravel(ledger.capital_cost) <= 1.01 * (goal.max_capital or np.inf)
        )
        if len(rows) < min(0.7 * fewest, _MOST_STEPS):
            return f"about {len(rows) + len(ground.problem.locked)} or fewer fit"
        return (
            Sketch(self.turbine, places_m, ledger, allowed)
            if allowed.any()
            else "it costs more than the cap on capital"
        )

    def _exported_mwh(self, waked_mwh: Floats, rows: list[int]) -> Floats:
        if not (limit_mw := self.project.market.export_limit_mw):
            return waked_mwh
        curve_kw = self._curves_kw(0.97 * self.speeds_ms[rows].mean(keepdims=True))[0]
        farm_kw = np.outer(waked_mwh / MWH_PER_KW / max(curve_kw @ self.level.worth, 1e-9), curve_kw)
        limit_kw = 1000 * limit_mw / kept_while_running(listed_losses(self.project))
        return np.minimum(farm_kw, limit_kw) @ self.level.worth * MWH_PER_KW

    def _placed(
        self, most: int, fewest: int, aim: str, prices: tuple[float, float]
    ) -> tuple[list[int], Floats, Floats]:
        """The places in their order, the power that each adds, and the cable that joins it."""
        ground, diameter_m, (_, turbine_kw, money_kw) = self.ground, self.turbine.diameter_m, self._rates
        is_open, (by_distance, by_sector) = self._open[0].copy(), self._strains()
        opposite, size = np.roll(by_sector, BEARINGS // 2), len(is_open)
        slowing, borne, homes_left = np.zeros(size), np.zeros(size), np.ones(len(self._noise))
        cast, links_m = np.empty((ground.fixed + most, size), np.float32), ground.to_substation_m
        lone_kw = self.lone_kw - (0 if links_m is None else money_kw * prices[1] * links_m)
        least_kw = 0.0 if aim == aims.ENERGY else min(turbine_kw, 0.75 * lone_kw[is_open].max())
        spacings_m = ground.problem.rules.spacing_m(ground.standing)
        rows: list[int] = []
        added: list[tuple[float, float]] = []
        while len(rows) < len(cast):
            if (row := len(rows)) >= ground.fixed:
                is_open &= (borne <= 1) & (cast[:row] <= np.maximum(1 - borne[rows], 0.02)[:, None]).all(
                    axis=0
                )
                loudness = (self._noise / homes_left[:, None]).max(axis=0, initial=0)
                if not (is_open := is_open & (loudness <= 1)).any():
                    break
                gain_kw = (
                    lone_kw
                    - self.lost_kw * slowing
                    - (0 if links_m is None else money_kw * prices[0] * links_m)
                )
                # A loud place uses up what several quiet ones would, and a strained one shuts others.
                merit = (gain_kw - 0.9 * least_kw) / (1 + _NOISE_THRIFT * loudness + 0.2 * borne)
                row = int(np.where(is_open, merit, -np.inf).argmax())
                if gain_kw[row] < least_kw and len(added) >= fewest:
                    break
                added.append(
                    (
                        self.lone_kw[row] - self.lost_kw[row] * slowing[row],
                        0.0 if links_m is None else links_m[row],
                    )
                )
                homes_left = np.maximum(homes_left - self._noise[:, row], 1e-9)
            away_m, spaced_m, sectors = ground.sight(row)
            steps = np.minimum(away_m * (STEPS_PER_DIAMETER / diameter_m), len(by_distance) - 1).astype(
                np.int64
            )
            strain = by_distance[steps] * (away_m > 0)
            cast[len(rows)], borne = strain * by_sector[sectors], borne + strain * opposite[sectors]
            slowing += ground.slowing[steps, sectors]
            need_m = max(
                self.project.site.spacing_diameters * diameter_m, spacings_m[row] if row < ground.fixed else 0
            )
            is_open &= spaced_m >= need_m * (1 - 1e-9 if self.project.site.cell_m else _SPACING_SHARE)
            if row >= len(self.project.neighbours):
                links_m = away_m if links_m is None else np.minimum(links_m, away_m)
            rows.append(row)
        power_kw, joins_m = np.reshape(added, (-1, 2)).T
        return rows[ground.fixed :], power_kw, joins_m
