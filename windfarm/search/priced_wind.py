"""Each wind counted by what its power earns over the years: on the market, and by contract and credit."""

from dataclasses import replace

import numpy as np

from windfarm.finance.assets import Assets
from windfarm.finance.ledger import Ledger
from windfarm.finance.sales import Sales
from windfarm.project.price_clock import market_of
from windfarm.project.project import Project, conditions_of
from windfarm.project.sales import earnings_of
from windfarm.wind.table import WindTable

LEAST_WORTH = 0.02


def priced_table(project: Project, one_turbine: Assets, market_only: bool) -> WindTable:
    reported = conditions_of(project)
    chance, earnings = reported.table.probability, earnings_of(reported, market_of(project))
    sales = Sales(earnings.depths, *np.tile([0.0, 1.0], (2, len(earnings.depths) + 1, 1)))
    ledger = Ledger(project.economics, replace(one_turbine, sales=sales))
    market = (1 - ledger.contracted) * ledger.mean_price
    sure = ledger.contracted * ledger.contract_price + ledger.credit_per_mwh
    if market_only or not (market + sure).any():
        market, sure = np.ones_like(market), 0 * sure
    weights = np.zeros_like(chance)
    for level in np.unique(ledger.stop_levels[ledger.ages > 0]).tolist():
        years_mwh = ledger.energy_mwh * (ledger.stop_levels == level)
        for each, per_mwh in zip(earnings.running(chance, level), (sure, market), strict=True):
            weights += each * ledger.present_value(years_mwh * per_mwh)
    weights /= float(ledger.present_value(ledger.energy_mwh * (market + sure))) or 1
    return reported.table.replace(probability=np.maximum(weights, LEAST_WORTH * chance))
