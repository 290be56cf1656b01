"""What a project's layout yields and earns."""

import math
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.energy.conditions import MWH_PER_KW, Conditions
from windfarm.energy.farm import Energy, farm_energy
from windfarm.finance import risk
from windfarm.finance.assets import Assets
from windfarm.finance.economics import Share
from windfarm.finance.ledger import Ledger, mosetti_cost
from windfarm.network.cables import CableRun
from windfarm.project.cables_and_roads import cables_and_roads_of, network_notes, ratings_kw
from windfarm.project.checklist import origin_notes
from windfarm.project.ground_notes import ground_notes
from windfarm.project.losses import Account, account_of, downtime_notes, kept_after, price_stops
from windfarm.project.price_clock import market_of
from windfarm.project.production import Production, production
from windfarm.project.project import (
    Project,
    as_project,
    conditions_of,
    rules_of,
    without_money,
)
from windfarm.project.results import (
    DirectionResult,
    DwellingResult,
    TurbineResult,
    dwelling_results,
    rounded,
    turbine_results,
    turbine_rows,
)
from windfarm.project.sales import earnings_of, farm_power_kw, market_notes
from windfarm.project.suggestions import open_suggestions
from windfarm.project.uncertainty import Part, uncertainty_parts
from windfarm.project.verdict import Verdict, verdict_of
from windfarm.rules.rule import Violation
from windfarm.rules.rulebook import Check
from windfarm.turbines import generic
from windfarm.turbines.layout import Layout
from windfarm.wakes.models import GENERAL_MODELS, is_sea, model_notes

if TYPE_CHECKING:
    import pandas as pd

_ground_notes = memo(256)(ground_notes)


class Evaluation:
    """Yearly energy (gross: no wakes; waked: wakes only; net: all losses) and money. Undefined is None."""

    def __init__(self, project: Project, energy: Energy) -> None:
        self.project = project
        self._energy = energy
        self.count = len(project.layout)
        self.gross_mwh = float(energy.gross_mwh.sum())
        self.waked_mwh = float(energy.waked_mwh.sum())
        self.discount_rate = project.economics.discount_rate

    def __repr__(self) -> str:
        return (
            f"<{self.project.name}: {self.count} turbines, {self.net_mwh:,.0f} MWh net, NPV {self.npv:,.0f}>"
        )

    @property
    def layout(self) -> Layout:
        return self.project.layout

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.project.economics, self._account.assets)

    @cached_property
    def _account(self) -> Account:
        return account_of(self.project, self._energy)

    @cached_property
    def _uncertain_ledger(self) -> Ledger:
        return replace(
            self._ledger, lasting_deviation=math.hypot(*(part.deviation for part in self.uncertainties))
        )

    @cached_property
    def losses(self) -> tuple[Share, ...]:
        """Each takes its fraction of what the wakes and those before it have left."""
        return (*self._account.losses, *price_stops(self._ledger))

    @cached_property
    def _kept(self) -> float:
        return kept_after(self.losses)

    @property
    def net_mwh(self) -> float:
        return self.waked_mwh * self._kept

    @cached_property
    def uncertainties(self) -> tuple[Part, ...]:
        listed = self.project.economics.uncertainties
        return uncertainty_parts(without_money(self.project), listed, self.wake_loss or 0.0)

    @property
    def p50_mwh(self) -> float:
        """Of the mean yearly net energy over the life, as is `p90_mwh`."""
        return self._ledger.mean_energy_mwh(self.project.economics.life_years)

    @property
    def p90_mwh(self) -> float:
        return risk.exceedance_mwh(self._uncertain_ledger, self.project.economics.life_years)[90]

    @cached_property
    def other_wake_losses(self) -> dict[str, float]:
        """The wake loss under each of the other models that suit this ground."""
        project, unfit = self.project, () if is_sea(self.project.site.roughness_m) else ("gaussian",)
        names = [name for name in GENERAL_MODELS if name not in (project.wake.in_use, *unfit)]
        return {
            name: evaluate_cached(project.replace(wake=project.wake.renamed(name))).wake_loss or 0.0
            for name in names
        }

    @property
    def wake_loss(self) -> float | None:
        return max(1 - self.waked_mwh / self.gross_mwh, 0.0) if self.gross_mwh else None

    @property
    def terrain_effect_mwh(self) -> float:
        """The gross energy gained by each turbine having its own wind and air, and not the mast's."""
        return self.gross_mwh - float(self._energy.flat_mwh.sum())

    @property
    def capacity_mw(self) -> float:
        return float(ratings_kw(self.project).sum()) / 1000

    @property
    def capacity_factor(self) -> float | None:
        return self.net_mwh / (1000 * self.capacity_mw * MWH_PER_KW) if self.count else None

    @property
    def mean_power_kw(self) -> float:
        """Waked power over the year, which the papers report."""
        return self.waked_mwh / MWH_PER_KW

    @property
    def cost_per_power(self) -> float | None:
        """The papers' fitness: Mosetti's dimensionless cost over the mean power in kW."""
        return mosetti_cost(self.count) / self.mean_power_kw if self.waked_mwh else None

    @property
    def cable_m(self) -> float:
        return cables_and_roads_of(self.project).cabling.length_m

    @property
    def cables(self) -> list[CableRun]:
        runs = cables_and_roads_of(self.project).cabling.runs
        return [replace(run, path_m=[list(each) for each in run.path_m]) for run in runs]

    @property
    def road_m(self) -> float:
        return cables_and_roads_of(self.project).roads.length_m

    @property
    def capital_cost(self) -> float:
        return float(self._ledger.capital_cost)

    @property
    def cash_flows(self) -> list[float]:
        return [float(flow) for flow in self._ledger.cash_flows]

    @property
    def npv(self) -> float:
        return self._ledger.npv

    @property
    def irr(self) -> float | None:
        return self._ledger.irr

    @property
    def lcoe(self) -> float | None:
        return self._ledger.lcoe

    @property
    def payback_years(self) -> float | None:
        return self._ledger.payback_years

    @property
    def equity_irr(self) -> float | None:
        return self._uncertain_ledger.equity_irr if self.project.economics.has_debt else None

    @property
    def least_dscr(self) -> float | None:
        return self._uncertain_ledger.least_dscr if self.project.economics.has_debt else None

    @property
    def debt(self) -> float:
        return float(self._uncertain_ledger.loan.borrowed.sum()) if self.project.economics.has_debt else 0.0

    @property
    def break_even_price_per_mwh(self) -> float | None:
        return self._ledger.break_even_price if self.count else None

    @property
    def capture_price_per_mwh(self) -> float:
        """The market's price in the first year, weighted by what the farm sells."""
        return self._ledger.in_first_year(self._ledger.market_price)

    @property
    def capture_rate(self) -> float | None:
        """That over what a steady output would earn."""
        baseload = earnings_of(conditions_of(self.project), market_of(self.project)).baseload
        return self._ledger.in_first_year(self._ledger.capture) / baseload if baseload > 0 else None

    @cached_property
    def neighbours_loss_mwh(self) -> float:
        """The waked energy that this layout takes from the neighbours."""
        if not len(self.project.neighbours):
            return 0.0
        alone = _cached_energy(conditions_of(self.project), Layout(), self.project.neighbours)
        return alone.neighbours_mwh - self._energy.neighbours_mwh

    @cached_property
    def turbines(self) -> list[TurbineResult]:
        return turbine_results(self.project, self._energy, self._kept)

    @cached_property
    def dwellings(self) -> list[DwellingResult]:
        return dwelling_results(self.project)

    @cached_property
    def directions(self) -> list[DirectionResult]:
        gross_mwh, waked_mwh = self._energy.direction_gross_mwh, self._energy.direction_waked_mwh
        directions_deg = conditions_of(self.project).table.directions_deg
        columns = (directions_deg, gross_mwh, waked_mwh, waked_mwh * self._kept)
        return [DirectionResult(*row) for row in np.column_stack(columns).tolist()]

    def turbines_frame(self) -> "pd.DataFrame":
        """The columns of the layout CSV, unrounded, by turbine number from 1."""
        empty = ["turbine", *(field.name for field in fields(TurbineResult))]
        return data_frame(turbine_rows(self.project, self.turbines), "turbine", None if self.count else empty)

    def directions_frame(self) -> "pd.DataFrame":
        return data_frame(self.directions, "direction_deg")

    def cash_flows_frame(self) -> "pd.DataFrame":
        """The accounts by year. Costs are negative, so that each row adds up to its `cash_flow`."""
        return data_frame(self._uncertain_ledger.accounts, "year")

    def production_frame(self, typical_year: bool = False) -> "pd.DataFrame":
        """`net_mw` at the records' own step, or for each of 8,760 hours."""
        found = production_of(self, typical_year)
        return data_frame({"timestamp": found.times, "net_mw": found.net_mw}, "timestamp")

    @cached_property
    def checks(self) -> list[Check]:
        """Every rule, with whether the layout passes it."""
        return list(_checks(without_money(self.project)))

    @cached_property
    def chance_of_loss(self) -> float:
        """The share of the risk's draws with a negative NPV."""
        return float((risk.npv_cases(self._uncertain_ledger) < 0).mean())

    @cached_property
    def verdict(self) -> Verdict:
        doubted = (suggestion for suggestion in open_suggestions(self.project) if suggestion.note.is_serious)
        mends = [
            (suggestion.note, evaluate_cached(suggestion.accepted(self.project)).npv)
            for suggestion in doubted
        ]
        return verdict_of(self, self._uncertain_ledger, mends)

    @property
    def warnings(self) -> list[Note]:
        return list(self._notes)

    @cached_property
    def _notes(self) -> list[Note]:
        project = self.project
        warnings: list[Note] = [check.note for check in self.checks if check.note]
        warnings += origin_notes(project)
        if not self.count:
            warnings.append(
                Kind.NO_ENERGY.serious(
                    "The project has no turbines yet. Find the best design, or upload a layout."
                )
            )
        elif not self.gross_mwh:
            warnings.append(Kind.NO_ENERGY.serious("The turbines never run in this wind."))
        if not within_caps(self):
            warnings.append(Kind.BROKEN_RULE.serious("The layout is over the cap on capacity or on capital."))
        warnings += conditions_of(project).climate.warnings(each.hub_height_m for each in project.machines)
        warnings += (
            network_notes(project) + market_notes(project) + downtime_notes(project) + list(project.notes)
        )
        warnings += model_notes(project.wake, project.site.roughness_m)
        warnings += _ground_notes(without_money(project))
        warnings += [suggestion.note for suggestion in open_suggestions(project)]
        warnings += dict.fromkeys(
            Kind.TURBINE_CLASS.minor(
                f"{t.name}: its class, {t.iec_class}, is assumed. Ask the maker for the real one."
            )
            for t in project.machines
            if t.class_is_assumed and t.source != generic.SOURCE
        )
        return warnings + list(
            dict.fromkeys(note.about(t.name) for t in project.machines for note in t.notes)
        )


def evaluate(project: Project) -> Evaluation:
    """Energy and money for the project's layout. Broken constraints become warnings."""
    project = as_project(project)
    return Evaluation(project, farm_energy(conditions_of(project), project.layout, project.neighbours))


@memo(2000)
def _cached_energy(conditions: Conditions, layout: Layout, neighbours: Layout) -> Energy:
    return replace(farm_energy(conditions, layout, neighbours), farm_kw=np.empty((0, 0)))


def evaluate_cached(project: Project) -> Evaluation:
    """`evaluate`, reusing the wakes of a layout that was seen before. Changing money costs nothing."""
    return Evaluation(project, _cached_energy(conditions_of(project), project.layout, project.neighbours))


@memo(256)
def _checks(project: Project) -> list[Check]:
    return rules_of(project).checks(project.layout)


def within_caps(result: Evaluation) -> bool:
    goal = result.project.goal
    return goal.allows(result.capacity_mw, result.capital_cost if goal.max_capital else 0.0)


def layout_rows(result: Evaluation) -> list[dict[str, Any]]:
    """One row for each turbine, as in the layout CSV."""
    return rounded(turbine_rows(result.project, result.turbines))


def data_frame(rows: Any, index: str, columns: Iterable[str] | None = None) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and the command line has no use for it

    return pd.DataFrame(rows, columns=columns).set_index(index)


def ledger_of(result: Evaluation) -> Ledger:
    return result._uncertain_ledger


def production_of(result: Evaluation, typical_year: bool = False) -> Production:
    power_kw = farm_power_kw(result.project, result._energy)
    return production(result.project, power_kw, result._account.losses, result._ledger, typical_year)


def assets_in(result: Evaluation) -> Assets:
    return result._account.assets


def energy_of(result: Evaluation) -> Energy:
    return result._energy


def violations_of(result: Evaluation) -> list[Violation]:
    return [violation for check in result.checks for violation in check.violations]
