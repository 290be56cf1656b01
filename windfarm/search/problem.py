"""The one problem that every method solves, and its exact score."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windfarm.core import input_limits
from windfarm.core.areas import is_on
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import Energy, farm_energy
from windfarm.finance.assets import Assets, machines_of
from windfarm.finance.ledger import Ledger, mosetti_cost
from windfarm.network.cables import estimate_m, heat_per_m
from windfarm.network.detours import reach_on
from windfarm.network.substations import cut_off
from windfarm.network.tree_kernels import Reach
from windfarm.project.cables_and_roads import largest_rating_kw
from windfarm.project.evaluation import Evaluation, assets_in
from windfarm.project.losses import (
    has_cable_loss,
    kept_after,
    listed_losses,
    routed_account,
    unconnected_account,
)
from windfarm.project.project import Project, conditions_of, rules_of, substations_of, without_money
from windfarm.rules.rule import KeptBy, Rule
from windfarm.rules.rulebook import Rules
from windfarm.rules.turbulence import Turbulence
from windfarm.rules.wind_class import FiftyYearWind, MeanWind
from windfarm.search.open_ground import TOO_WINDY, Room, room_for
from windfarm.search.priced_wind import priced_table
from windfarm.search.surrogate.region import DECIMALS, site_cells
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine
from windfarm.turbines.variants import variants_of
from windfarm.wakes.models import is_sea
from windfarm.wind.linear_flow import SEPARATION_SLOPE
from windfarm.wind.table import WindTable

_EXACT_M = 1e-7
_RADIAL_SHARE = 0.6
_MOST_ROUTED = 40


class Score(NamedTuple):
    """Higher is better, and keeping the limits and the cap on capital comes first."""

    within_limits: bool
    value: float


@dataclass(frozen=True)
class Problem:
    """A project and its goal. Counts include the locked turbines.

    Turbines are kept out of places that fail the `wind_rules`, as long as that leaves any.
    """

    project: Project
    wind_rules: tuple[str, ...] = (MeanWind.title, FiftyYearWind.title)

    @cached_property
    def sample(self) -> Project:
        """With the machines that a result will have, wherever they stand."""
        project = self.project
        count = project.goal.counts[1] if project.goal.counts else len(project.layout)
        count = min(max(count, len(self.locked) + 1), input_limits.TURBINES - len(project.neighbours))
        return project.replace(
            layout=self.template(max(count, len(self.locked))), frontier=None, scenarios=()
        )

    @cached_property
    def _free_machines(self) -> tuple[Turbine, ...]:
        layout = self.sample.layout
        return variants_of(self.project.turbines, layout.take(~layout.locked))[0] or (self.project.turbine,)

    @property
    def machine(self) -> Turbine:
        """The commonest of those that the search places."""
        return self._free_machines[0]

    @property
    def shares_room(self) -> bool:
        """Whether some machines are kept off ground that is barred only to others."""
        project, widest_m2 = without_money(self.sample), self.room.area.area * (1 + 1e-6)
        return len(self._free_machines) > 1 and any(
            room_for(project, (each,), self.substations_m, self.wind_rules).area.area > widest_m2
            for each in self._free_machines
        )

    @cached_property
    def limits(self) -> list[Rule]:
        """Those that only the default search and the sweep keep."""
        site = self.project.site
        found = self.rules.kept_by(KeptBy.DEFAULT_SEARCH, self.sample.layout)
        # Whether our wakes are too much for a neighbour depends on where ours stand.
        theirs = any(t.design_class.turbulence for t, _ in self.rules.machines(self.project.neighbours))
        return [*found, *[Turbulence(self.rules)] * (theirs and site.keep_turbulence_limit)]

    @cached_property
    def room(self) -> Room:
        return room_for(without_money(self.sample), self._free_machines, self.substations_m, self.wind_rules)

    @property
    def objective(self) -> str:
        return self.project.goal.objective

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.sample)

    @cached_property
    def conditions(self) -> Conditions:
        """The project's conditions, less what a search should not profit from.

        The wind's direction is as uncertain as the goal says, and no hill counts as steeper than the
        flow model allows.
        """
        found = conditions_of(self.sample)
        if found.local and not found.local.resource:
            found = replace(found, local=found.local.replace(steepest=SEPARATION_SLOPE))
        return replace(found, table=self.blurred(found.table))

    def blurred(self, table: WindTable) -> WindTable:
        return (
            table
            if self.project.wind.exact_bins
            else table.blurred(self.project.goal.direction_uncertainty_deg)
        )

    @cached_property
    def priced_conditions(self) -> Conditions:
        if not (self.weighs_money and self.project.market.prices):
            return self.conditions
        table = priced_table(self.sample, self.bare_assets(1), market_only=self.objective == "lcoe")
        return replace(self.conditions, table=self.blurred(table))

    @cached_property
    def locked(self) -> Layout:
        return self.project.layout.take(self.project.layout.locked)

    @property
    def weighs_money(self) -> bool:
        return self.objective in ("npv", "irr", "lcoe")

    @cached_property
    def substations_m(self) -> Floats:
        """One that nobody placed may yet move aside for the turbines."""
        return np.array(substations_of(self.project.replace(layout=self.locked)))

    @cached_property
    def reach(self) -> Reach:
        """Measured from the site's middle."""
        site = self.project.site
        found = (
            reach_on(site, self.substations_m)
            if self.project.network.routed
            else Reach(self.substations_m - site.centre_m)
        )
        return found._replace(least_m=float(self.rules.clearance_m(self.machine)))

    def heat_per_m(self, count: int) -> float:
        """About the share of a turbine's power that its cables lose, for each metre from a substation."""
        if not has_cable_loss(self.project):
            return 0.0
        return heat_per_m(self.project.network, largest_rating_kw(self.sample), count, *self._power_shape)

    @cached_property
    def _power_shape(self) -> tuple[float, float]:
        """A free turbine's mean power over its rating, and the mean of its square over the mean's square."""
        table, variant = self.conditions.table, self.conditions.variant(self.machine)
        shares = variant.turbine.power_at(table.speeds_ms * variant.speed_factor) / self.machine.rated_kw
        mean, square = (float(table.probability.sum(axis=0) @ shares**power) for power in (1, 2))
        return mean * kept_after(listed_losses(self.project)), square / max(mean**2, 1e-30)

    @cached_property
    def network_prices(self) -> tuple[float, float]:
        return network_prices(self.project, self.machine.rated_kw, largest_rating_kw(self.sample))

    def template(self, count: int) -> Layout:
        """The turbines to place: the locked ones, then the project's others, then more of the main type."""
        layout = self.project.layout
        movable = np.flatnonzero(~layout.locked)[: count - len(self.locked)]
        kept = layout.take(np.sort(np.r_[np.flatnonzero(layout.locked), movable]))
        points_m = np.where(kept.locked[:, None], kept.points_m, self.project.site.centre_m)
        added_m = np.tile(self.project.site.centre_m, (count - len(kept), 1))
        return kept.replace(x_m=points_m[:, 0], y_m=points_m[:, 1]).join(Layout(added_m[:, 0], added_m[:, 1]))

    def layout_at(self, movable_m: Floats) -> Layout:
        """The layout whose movable turbines stand at these places, measured from the site's middle."""
        template = self.template(len(movable_m) + len(self.locked))
        points_m = template.points_m
        # Turbines that are alike are numbered from west to east.
        variants = variants_of(self.project.turbines, template)[1][~template.locked]
        slots = np.flatnonzero(~template.locked)[np.argsort(variants, kind="stable")]
        ordered_m = movable_m[np.lexsort((movable_m[:, 1], movable_m[:, 0], variants))]
        points_m[slots] = np.round(ordered_m + self.project.site.centre_m, DECIMALS) + 0.0
        return template.replace(x_m=points_m[:, 0], y_m=points_m[:, 1])

    def layout_in_order(self, movable_m: Floats) -> Layout:
        """The same, with each place given to the template's next movable turbine, and not rounded."""
        template = self.template(len(movable_m) + len(self.locked))
        points_m = template.points_m
        points_m[~template.locked] = movable_m + self.project.site.centre_m
        return template.replace(x_m=points_m[:, 0], y_m=points_m[:, 1])

    def places_of(self, layout: Layout) -> Floats:
        """Where a layout's movable turbines stand, measured from the site's middle."""
        return layout.points_m[~layout.locked] - self.project.site.centre_m

    def is_placed_legally(self, layout: Layout) -> bool:
        """By every rule of placement, strictly. Locked turbines stand where the user put them."""
        free, site = layout.take(~layout.locked), self.project.site
        if not len(free):
            return True
        if self.project.network.routed and is_on(cut_off(site, self.substations_m), free.x_m, free.y_m).any():
            return False
        others = replace(self.rules, neighbours=self.project.neighbours.join(self.locked))
        too_windy = (
            rule.violations(free.take(rows))
            for rule in others.of_wind()
            for machine, rows in others.machines(free)
            if rule.title in self.room.wind_rules and (rule.title, machine) not in self.room.exempt
        )
        return not others.misplaced(free, _EXACT_M) and not (TOO_WINDY in self.room.causes and any(too_windy))

    def could_place(self, layout: Layout) -> bool:
        """Whether a layout stands where a search could have put it."""
        site = self.project.site
        if site.cell_m:
            cells_m = site_cells(self.room) - site.centre_m
            if any(np.hypot(*(cells_m - place_m).T).min() > 1e-3 for place_m in self.places_of(layout)):
                return False
        return self.is_placed_legally(layout)

    @property
    def known_layouts(self) -> list[Layout]:
        """The project's own and its frontier's largest. A count that has been reached is never refused."""
        frontier = self.project.frontier
        found = [self.project.layout, *(sorted(frontier.layouts, key=len)[-1:] if frontier else ())]
        return [layout for layout in found if not layout.locked.all()]

    def energy(self, layout: Layout) -> Energy:
        return farm_energy(self.conditions, layout, self.project.neighbours)

    def waked_mwh(self, layout: Layout) -> float:
        return float(self.energy(layout).waked_mwh.sum())

    def score(self, layout: Layout) -> Score:
        """A large farm's network is only estimated, unless a cap on capital needs the routed one."""
        if self.project.goal.max_capital or (self.weighs_money and len(layout) <= _MOST_ROUTED):
            return self._score(layout, self.routed_assets(layout))
        return self._score(layout, self.estimated_assets(layout))

    def reported_score(self, result: Evaluation) -> Score:
        """By the figures that the user is shown."""
        if self.weighs_money or self.project.goal.max_capital:
            return self._score(result.layout, assets_in(result))
        return self._score(result.layout, self._machines(result.layout, result.waked_mwh))

    def _score(self, layout: Layout, assets: Assets) -> Score:
        return Score(self.is_affordable(assets) and not self.rules.over_limits(layout), self.value(assets))

    def _machines(self, layout: Layout, waked_mwh: float) -> Assets:
        project, kept = self.project, kept_after(listed_losses(self.project))
        return machines_of(layout, project.turbines, project.economics.tower_pricing, waked_mwh, kept)

    def estimated_assets(self, layout: Layout) -> Assets:
        """As they are reported, but for the network."""
        energy = self.energy(layout)
        if not (self.weighs_money or self.project.goal.max_capital):
            return self._machines(layout, float(energy.waked_mwh.sum()))
        lengths_m = estimate_m(layout.points_m - self.project.site.centre_m, self.reach)
        heat = min(self.heat_per_m(len(layout)) * lengths_m[1] / len(layout), 1.0)
        farm = self.sample.replace(layout=layout)
        assets = unconnected_account(farm, conditions_of(self.sample), energy, lambda _: heat).assets
        return replace(assets, quoted_cables=float(np.dot(lengths_m, self.network_prices)))

    def routed_assets(self, layout: Layout) -> Assets:
        return routed_account(
            self.sample.replace(layout=layout), conditions_of(self.sample), self.energy(layout)
        ).assets

    def underestimate(self, layout: Layout) -> float:
        """What a layout's network and land cost, over their estimate."""
        estimated = self.estimated_assets(layout)
        bare, guess, routed = (
            Ledger(self.project.economics, each).capital_cost
            for each in (self.bare_assets(len(layout)), estimated, self.routed_assets(layout))
        )
        return (routed - bare + 1) / (guess - bare + 1)

    def is_affordable(self, assets: Assets) -> bool:
        return Ledger(self.project.economics, assets).capital_cost <= (
            self.project.goal.max_capital or math.inf
        )

    def value(self, assets: Assets) -> float:
        """The objective, signed so that higher is better."""
        ledger = Ledger(self.project.economics, assets)
        if self.objective == "npv":
            return ledger.npv
        if (
            self.objective == "irr"
        ):  # a farm that never pays back is ranked, below the rest, by its cost of energy
            return ledger.irr if ledger.irr is not None else -1 - (ledger.lcoe or 1e9)
        if self.objective == "lcoe":
            return -(1e9 if ledger.lcoe is None else ledger.lcoe) / max(
                ledger.in_first_year(ledger.capture), 1e-3
            )
        if self.objective == "cost-per-power":
            return -mosetti_cost(assets.count) * MWH_PER_KW / max(assets.waked_mwh, 1e-9)
        return assets.waked_mwh

    def bare_assets(self, count: int) -> Assets:
        """The turbines alone, with no wakes, cables or land."""
        template = self.template(count)
        fleet = self.conditions.fleet(template)
        gross_mwh = np.array([self.conditions.free_power_kw(v).sum() for v in fleet.variants])[
            fleet.variant_of
        ].sum()
        return replace(self._machines(template, float(gross_mwh) * MWH_PER_KW), land_m2=0.0)

    def check_locked(self) -> None:
        if breaches := self.rules.misplaced(self.locked):
            numbers = np.flatnonzero(self.project.layout.locked)[list(breaches[0].turbines)] + 1
            raise InputError(
                f"No layout can be legal, because locked turbines break the site's {breaches[0].rule} rule: "
                f"{', '.join(map(str, numbers[:8]))}. Unlock or move them, or ease the rule."
            )

    def check(self) -> None:
        self.check_locked()
        tallest, limit_m = (
            max(self._free_machines, key=lambda t: t.tip_height_m),
            self.project.site.max_tip_height_m,
        )
        if limit_m and tallest.tip_height_m > limit_m + 1e-9:
            raise InputError(
                f"{tallest.name} reaches {tallest.tip_height_m:g} m, "
                f"over the limit of {limit_m:g} m on tip height. "
                "Choose a lower tower or a smaller rotor, or have the best design found."
            )
        if not self.bare_assets(max(1, len(self.locked))).waked_mwh:
            raise InputError("The turbine never runs in this wind, so no layout is better than another.")


def network_prices(project: Project, rated_kw: float, largest_kw: float) -> tuple[float, float]:
    """For a search's estimate: of a metre of the shortest tree, and of one from a turbine to its substation.

    The tree is of the smallest cable and a road. Thicker cables and more feeders come with the power that
    has to be carried over each metre.
    """
    economics, network = project.economics, project.network
    if not network.routed:
        return economics.cable_cost_per_m + economics.road_cost_per_m, 0.0
    cables = network.cables_for(largest_kw)
    smallest, largest = (cable.priced(economics.cable_cost_per_m) for cable in (cables[0], cables[-1]))
    road = 0.0 if is_sea(project.site.roughness_m) else economics.road_cost_per_m
    return smallest + road, _RADIAL_SHARE * largest * rated_kw / (1000 * cables[-1].capacity_mw)
