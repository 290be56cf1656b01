"""The wind as a search for money sees it: each direction and speed counts by what its power earns."""

from dataclasses import replace

import numpy as np

from windfarm.energy.conditions import Conditions
from windfarm.finance.ledger import Ledger
from windfarm.finance.sales import Sales
from windfarm.project.losses import (
    kept_while_running,
    listed_losses,
)
from windfarm.project.price_clock import market_of
from windfarm.project.project import conditions_of
from windfarm.project.sales import earnings_of
from windfarm.search.problem import Problem
from windfarm.turbines.layout import Layout

_LEAST_WORTH, _LIMIT_SHARPNESS = 0.02, 8.0


def _by_earnings(problem: Problem) -> Conditions:
    """Each wind counts by what it earns over the years: on the market, and by contract and credit."""
    if not (problem.weighs_money and problem.project.market.prices):
        return problem.conditions
    reported = conditions_of(problem.sample)
    chance, earnings = reported.table.probability, earnings_of(reported, market_of(problem.project))
    sales = Sales(earnings.depths, *np.tile([0.0, 1.0], (2, len(earnings.depths) + 1, 1)))
    ledger = Ledger(problem.project.economics, replace(problem.bare_assets(1), sales=sales))
    market = (1 - ledger.contracted) * ledger.mean_price
    sure = ledger.contracted * ledger.contract_price + ledger.credit_per_mwh
    if problem.objective == "lcoe" or not (market + sure).any():
        market, sure = np.ones_like(market), 0 * sure
    weights = np.zeros_like(chance)
    for level in np.unique(ledger.stop_levels[ledger.ages > 0]).tolist():
        years_mwh = ledger.energy_mwh * (ledger.stop_levels == level)
        for each, per_mwh in zip(earnings.running(chance, level), (sure, market), strict=True):
            weights += each * ledger.present_value(years_mwh * per_mwh)
    weights /= float(ledger.present_value(ledger.energy_mwh * (market + sure))) or 1
    table = reported.table.replace(probability=np.maximum(weights, _LEAST_WORTH * chance))
    return replace(problem.conditions, table=problem.blurred(table))


def weighed_conditions(problem: Problem, near: Layout | None = None) -> Conditions:
    """The conditions with each wind counted by what more power in it would earn.

    That is next to nothing where a farm like `near` is already at the export limit.
    """
    limit_mw, priced = problem.project.market.export_limit_mw, _priced(problem)
    if not (problem.weighs_money and limit_mw and near):
        return priced
    net_kw = problem.energy(near).farm_kw * kept_while_running(listed_losses(problem.project))
    by_speed = np.clip(0.5 + _LIMIT_SHARPNESS * (1 - net_kw / 1000 / limit_mw), _LEAST_WORTH, 1).mean(axis=0)
    return replace(priced, table=priced.table.replace(probability=priced.table.probability * by_speed))


def _priced(problem: Problem) -> Conditions:
    if "_priced" not in vars(problem):
        vars(problem)["_priced"] = _by_earnings(problem)
    return vars(problem)["_priced"]
