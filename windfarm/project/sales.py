"""What each wind earns, and how much of a farm's power the grid and the market take."""

import math
from typing import NamedTuple

import numpy as np

from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.energy.conditions import Conditions
from windfarm.energy.farm import Energy, farm_energy, farm_probability
from windfarm.energy.records import hub_records, speed_bins
from windfarm.finance.market import Market, Prices
from windfarm.finance.sales import Sales
from windfarm.project.price_clock import clock_match, market_of
from windfarm.project.project import Project, conditions_of
from windfarm.project.record_prices import mean_prices, record_prices, stop_depths
from windfarm.turbines.layout import Layout
from windfarm.wind.table import tallied

_NEARLY_ALL = 0.99
_SCALED = 0.005
_OVER_A_YEAR_S = 400 * 86_400
_CLOCK_MATTERS = 0.02


_AGES = np.linspace(0, 1, 51)


class Earnings(NamedTuple):
    """By the table's (direction, speed): its probability times its price, which is over the mean price.

    For each of `depths` below zero, `deep` is the probability of that wind with such a price or a lower one,
    and `deep_worth` that times the price. `baseload` is what a steady output would earn in the same records.
    """

    worth: Floats
    depths: Floats
    deep: Floats
    deep_worth: Floats
    baseload: float = 1.0
    matched: float = 0.0
    own_mean_per_mwh: float | None = None

    def running(self, chance: Floats, level: int) -> tuple[Floats, Floats]:
        """The probability and the worth that are left at one of `Sales`' levels of stops."""
        if level == len(self.depths):
            return chance, self.worth
        return chance - self.deep[level], self.worth - self.deep_worth[level]


def earnings_of(conditions: Conditions, market: Market) -> Earnings:
    return _earnings(conditions, market.replace(export_limit_mw=None) if market.export_limit_mw else market)


@memo(8)
def _earnings(conditions: Conditions, market: Market) -> Earnings:
    chance, prices, depths = conditions.table.probability, market.prices, stop_depths(market)
    if not prices:
        return Earnings(chance, depths, *np.empty((2, 0, *chance.shape)))
    if records := hub_records(conditions):
        found = record_prices(market, depths, records.times_s, records.step_s)
        bins, weights = speed_bins(conditions, records.speeds_ms), records.weights
    else:
        found, weights = mean_prices(prices, depths), np.ones(1)

    def in_table(by_record: Floats) -> Floats:
        if not records:
            return chance * by_record
        return tallied(bins, chance.shape[1], records.directions_deg, weights * by_record)

    deep, deep_losses = (
        np.reshape(list(map(in_table, each)), (-1, *chance.shape))
        for each in (found.deep, -found.deep_losses)
    )
    steady = float(weights @ (found.gains + found.losses))
    # Of several years, the wind's own give the shape, and all of them the level.
    mean = steady if _has_several_years(prices) and steady > 0 else prices.mean
    worth = (in_table(found.gains) - in_table(-found.losses)) / mean
    return Earnings(
        worth, depths / mean, deep, -deep_losses / mean, steady / mean, float(found.matched.mean()), mean
    )


def _has_several_years(prices: Prices) -> bool:
    return prices.times_s is not None and bool(np.ptp(prices.times_s) > _OVER_A_YEAR_S)


@memo(128)
def _solved_again_kw(conditions: Conditions, layout: Layout, neighbours: Layout) -> Floats:
    return farm_energy(conditions, layout, neighbours).farm_kw.astype(np.float32)


def farm_power_kw(project: Project, energy: Energy) -> Floats:
    """The long memory of energies has no room for these."""
    if energy.farm_kw.size:
        return energy.farm_kw
    return _solved_again_kw(conditions_of(project), project.layout, project.neighbours).astype(float)


def sales_in(
    conditions: Conditions, layout: Layout, market: Market, running_kw: Floats
) -> tuple[float, Sales]:
    """The share that the export limit takes from a new farm, and the sales of the rest.

    `running_kw` is what reaches the grid's meter in each of the table's winds, while the farm is not down.
    """
    earnings, chance = earnings_of(conditions, market), conditions.table.probability
    own = farm_probability(conditions, layout) / np.maximum(chance, 1e-300) if conditions.mapped else None
    limit_kw = 1000 * (market.export_limit_mw or math.inf)
    power_kw = running_kw.ravel()
    over = np.flatnonzero(power_kw > limit_kw)
    cut_kw = np.maximum(np.outer(power_kw[over], _AGES) - limit_kw, 0)

    def by_age(weights: Floats) -> Floats:
        rows = (weights if own is None else weights * own).reshape(-1, len(power_kw))
        return np.outer(rows @ power_kw, _AGES) - rows[:, over] @ cut_kw

    sold, earned = (
        by_age(whole) - np.vstack([by_age(deep), 0 * _AGES])
        for whole, deep in ((chance, earnings.deep), (earnings.worth, earnings.deep_worth))
    )
    if not (exported := float(sold[-1, -1])):
        return 0.0, Sales(earnings.depths, *np.broadcast_to(_AGES, (2, *sold.shape)))
    limited = float(np.dot((chance if own is None else chance * own).ravel()[over], cut_kw[:, -1]))
    return limited / (exported + limited), Sales(
        earnings.depths, (sold / exported).round(12).clip(0), (earned / exported).round(12)
    )


def market_notes(project: Project) -> list[Note]:
    if not (prices := project.market.prices):
        return []
    notes, price = [*prices.notes, *_matching_notes(project, prices)], project.economics.price_per_mwh
    if abs(price / prices.mean - 1) > _SCALED:
        notes.append(
            Kind.PRICES.minor(
                f"The prices average {prices.mean:,.2f}, "
                f"and are all scaled so that they average your {price:,g}."
            )
        )
    return notes


def _matching_notes(project: Project, prices: Prices) -> list[Note]:
    if not hub_records(conditions_of(project)):
        return [
            Kind.PRICES.serious(
                "Prices by the hour need a wind time series with dates. With this wind, "
                "the farm earns their mean."
            )
        ]
    conditions, market, (hours, why, others) = (
        conditions_of(project),
        market_of(project),
        clock_match(project),
    )
    earnings = earnings_of(conditions, market)
    clocks = f"{abs(hours):g} h {'ahead of' if hours > 0 else 'behind'}" if hours else "the same as"
    text, matched = (
        f"The prices' clock, without summer time, is taken to be {clocks} the wind's, {why}.",
        earnings.matched,
    )
    other, change = _clock_stake(conditions, market, others)
    if abs(change) > _CLOCK_MATTERS:
        text += f" At {other:+g} h, the capture price would be {100 * change:+.0f} %."
        text += " Set the offset to settle this."
    notes = [Kind.PRICES.weighed(text, serious=abs(change) > _CLOCK_MATTERS)]
    if abs((own_mean := earnings.own_mean_per_mwh or prices.mean) / prices.mean - 1) > _SCALED:
        text = (
            f"In the wind's own period the prices average {own_mean:,.2f}. "
            f"They are scaled to the mean of all their years, {prices.mean:,.2f}."
        )
        notes.append(Kind.PRICES.minor(text))
    if matched < _NEARLY_ALL:
        which = (
            f"Only {100 * matched:.0f} % of the wind records have a price of their own time. The rest"
            if matched
            else "No wind record has a price of its own time. They"
        )
        text = (
            f"{which} get that of their month and hour. This misses the link between wind and price, "
            "so the income is likely too high."
        )
        notes.append(Kind.PRICES.weighed(text, serious=matched < 0.5 and prices.times_s is not None))
    return notes


@memo(8)
def _clock_stake(conditions: Conditions, market: Market, others: tuple[float, ...]) -> tuple[float, float]:
    """The other offset that would move a lone turbine's capture price most, and by what share."""
    records = hub_records(conditions)
    assert records
    sold = records.weights * conditions.variant().turbine.power_at(records.speeds_ms)

    def earned(hours: float | None) -> float:
        found = record_prices(
            market.replace(clock_offset_hours=hours), np.empty(0), records.times_s, records.step_s
        )
        return float(sold @ (found.gains + found.losses))

    taken = earned(market.clock_offset_hours) if others else 0.0
    changes = {hours: earned(hours) / taken - 1 for hours in others if taken > 0 and abs(hours) <= 26}
    return max(changes.items(), key=lambda pair: abs(pair[1]), default=(0.0, 0.0))
