"""What cables and land are worth in the power that a search's moves are scored in."""

from dataclasses import replace

from windfarm.energy.conditions import MWH_PER_KW
from windfarm.finance.assets import Assets
from windfarm.finance.ledger import Ledger
from windfarm.finance.sales import Sales
from windfarm.project.losses import (
    kept_after,
    listed_losses,
)
from windfarm.search.problem import Problem

_TYPICAL_EFFICIENCY = 0.9


def typical_assets(problem: Problem, count: int) -> Assets:
    bare, step_m = problem.bare_assets(count), 5 * problem.machine.diameter_m
    land_m2 = min(count * step_m**2, problem.room.area.area)
    return replace(
        bare,
        waked_mwh=bare.waked_mwh * _TYPICAL_EFFICIENCY,
        quoted_cables=count * step_m * problem.network_prices[0],
        land_m2=land_m2,
    )


def worth_of_kw(problem: Problem, near: Assets) -> float:
    """What a kW of mean power in the weighed wind adds to the objective.

    Those weights hold the market's prices and its limit already, so that kW sells at the mean price.
    """
    step_mwh = gained_mwh = 1e-3 * near.waked_mwh
    if problem.weighs_money and not problem.project.market.is_flat:
        plain = replace(near, kept=kept_after(listed_losses(problem.project)), sales=Sales())
        ledgers = (Ledger(problem.project.economics, each) for each in (plain, near))
        at_mean, earned = (float(each.present_value(each.revenue + each.credits)) for each in ledgers)
        gained_mwh = step_mwh * at_mean / earned if earned > 0 else step_mwh
    gain = problem.value(replace(near, waked_mwh=near.waked_mwh + gained_mwh)) - problem.value(near)
    return gain / step_mwh * MWH_PER_KW


def exchange_rates(problem: Problem, near: Assets) -> tuple[float, float]:
    """The mean power that is worth a unit of money for the network, and a square metre of land."""
    economics, base = problem.project.economics, problem.value(near)
    per_kw = worth_of_kw(problem, near)
    if per_kw <= 0 or not problem.weighs_money:
        return 0.0, 0.0
    step = 10 * max(sum(problem.network_prices), 1.0)
    network = base - problem.value(replace(near, quoted_cables=near.quoted_cables + step))
    land = (
        base - problem.value(replace(near, land_m2=near.land_m2 + 1000))
        if economics.land_cost_per_m2
        else 0.0
    )
    return max(network / step / per_kw, 0.0), max(land / 1000 / per_kw, 0.0)
