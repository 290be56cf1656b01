"""A project's accounts, year by year. Capital is spent from year 0, and each later flow at its year's end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from windfarm.core.values import Floats, Ints
from windfarm.finance import returns
from windfarm.finance.assets import Assets
from windfarm.finance.economics import MOST_DEBT, SIZE_EXPONENT, Economics
from windfarm.finance.sales import looked_up


class Scales(NamedTuple):
    """Multipliers for what-if cases. Columns of shape (cases, 1) give one row of flows per case."""

    energy: float | Floats = 1.0
    price: float | Floats = 1.0
    capital: float | Floats = 1.0
    operating: float | Floats = 1.0


_UNSCALED = Scales()
ONE_IN_TEN = NormalDist().inv_cdf(0.9)
CREDITED_BASIS = 0.5  # the share of an investment credit that can no longer be depreciated


class Loan(NamedTuple):
    """By year. `owed` is at the year's end."""

    borrowed: Floats
    service: Floats
    interest: Floats
    owed: Floats


def _part_paid(capacity_kw: float, full_kw: float) -> float:
    return np.clip(capacity_kw / full_kw, 0.0, 1.0) ** SIZE_EXPONENT if full_kw else 1.0


def capital_items(economics: Economics, assets: Assets) -> dict[str, float]:
    e, built = economics, assets.count > 0
    turbines = e.turbine_cost_per_kw * assets.priced_kw + assets.quoted_turbines
    towers = e.turbine_cost_per_kw * assets.tower_kw + e.tower_cost_per_kw_m * assets.tower_kw_m
    return {
        "Turbines": np.maximum(turbines + towers, turbines / 2),
        "Installation": e.installation_cost_per_kw * assets.capacity_kw,
        "Grid connection": e.grid_cost * built * _part_paid(assets.capacity_kw, e.grid_cost_full_kw)
        + e.grid_cost_per_kw * assets.capacity_kw,
        "Fixed project cost": e.fixed_cost * built * _part_paid(assets.capacity_kw, e.fixed_cost_full_kw),
        "Cables": e.cable_cost_per_m * assets.cable_m + assets.quoted_cables,
        "Roads": e.road_cost_per_m * assets.road_m,
        "Land": e.land_cost_per_m2 * assets.land_m2,
    }


@dataclass(frozen=True)
class Ledger:
    """Yearly columns run from year 0 to the end of the life, and costs in them are positive.

    `lasting_deviation` is the energy's uncertainty, but for that from year to year.
    """

    economics: Economics
    assets: Assets
    scales: Scales = _UNSCALED
    lasting_deviation: float = 0.0

    @cached_property
    def years(self) -> Floats:
        return np.arange(self.economics.life_years + self.economics.construction_years + 0.0)

    @cached_property
    def ages(self) -> Floats:
        """1 in the first operating year."""
        return self.years + 1 - self.economics.construction_years

    def _for(self, years: int) -> Floats:
        return (self.ages > 0) & (self.ages <= years)

    def _growing(self, rate: float) -> Floats:
        """1 in the first operating year, and compounding after it."""
        return (self.ages > 0) * (1.0 + rate) ** (self.ages - 1)

    @cached_property
    def capital_cost(self) -> float:
        return sum(capital_items(self.economics, self.assets).values())

    @cached_property
    def capital(self) -> Floats:
        return self.capital_cost * self.scales.capital / self.economics.construction_years * (self.ages <= 0)

    @cached_property
    def vigour(self) -> Floats:
        """The turbines' power over what they gave when new."""
        return self._growing(-self.economics.degradation)

    @cached_property
    def stop_levels(self) -> Ints:
        """A MWh loses money only where its market price takes more than its contract and credit give."""
        if not len(self.assets.sales.depths):
            return np.zeros(len(self.years), np.int64)
        sure = self.contracted * self.contract_price + self.credit_per_mwh / (1 - self.economics.tax_rate)
        return self.assets.sales.levels(sure / np.maximum((1 - self.contracted) * self.mean_price, 1e-9))

    @cached_property
    def sold(self) -> Floats:
        """The share of a new farm's export that is left after ageing and stops."""
        return looked_up(self.assets.sales.sold, self.stop_levels, self.vigour)

    @cached_property
    def capture(self) -> Floats:
        """What a MWh earns on the market, over the mean price."""
        earned = looked_up(self.assets.sales.earned, self.stop_levels, self.vigour)
        return np.divide(earned, self.sold, out=np.ones_like(earned), where=self.sold > 0)

    def in_first_year(self, yearly: Floats) -> float:
        return float(yearly[self.economics.construction_years])

    @cached_property
    def energy_mwh(self) -> Floats:
        return self.assets.waked_mwh * self.assets.kept * self.scales.energy * self.sold

    def mean_energy_mwh(self, years: int) -> float:
        return float(self.energy_mwh[self._for(years)].mean())

    def energy_uncertainty(self, years: int) -> float:
        """One standard deviation of that, as a share. Good and bad years even out."""
        return math.hypot(self.lasting_deviation, self.economics.yearly_variation / math.sqrt(years))

    @property
    def p90_share(self) -> float:
        return max(1 - ONE_IN_TEN * self.energy_uncertainty(self.economics.life_years), 0.0)

    @cached_property
    def price_path(self) -> Floats:
        """Its last factor goes on."""
        path = np.array(self.economics.price_path or (1.0,))
        return path[np.clip(self.ages - 1, 0, len(path) - 1).astype(int)]

    @cached_property
    def mean_price(self) -> Floats:
        e = self.economics
        return e.price_per_mwh * self.scales.price * self._growing(e.price_escalation) * self.price_path

    @cached_property
    def market_price(self) -> Floats:
        """What a MWh earns there, on average."""
        return self.mean_price * self.capture

    @cached_property
    def contracted(self) -> Floats:
        return self.economics.contract_share * self._for(self.economics.contract_years)

    @cached_property
    def contract_price(self) -> Floats:
        return self.economics.contract_price_per_mwh * self._growing(self.economics.contract_escalation)

    @cached_property
    def revenue(self) -> Floats:
        if not self.economics.contract_share:
            return self.energy_mwh * self.market_price
        return self.energy_mwh * (
            self.contracted * self.contract_price + (1 - self.contracted) * self.market_price
        )

    @property
    def _wearing(self) -> float | Floats:
        """Land does not wear out."""
        return (
            self.capital_cost - self.economics.land_cost_per_m2 * self.assets.land_m2
        ) * self.scales.capital

    @cached_property
    def credits(self) -> Floats:
        """They are paid in cash, and are not taxed."""
        e = self.economics
        if not (e.production_credit_per_mwh or e.investment_credit):
            return 0 * self.years
        return self.energy_mwh * self.credit_per_mwh + e.investment_credit * self._wearing * (self.ages == 1)

    @cached_property
    def credit_per_mwh(self) -> Floats:
        e = self.economics
        indexed = e.production_credit_per_mwh * self._growing(e.production_credit_escalation)
        return indexed * self._for(e.production_credit_years)

    @cached_property
    def operating(self) -> Floats:
        e = self.economics
        today = (
            e.operating_cost_per_kw_year * self.assets.capacity_kw
            + e.operating_cost_per_mwh * self.energy_mwh
        )
        return today * self.scales.operating * self._growing(e.cost_escalation)

    @cached_property
    def decommissioning(self) -> Floats:
        e = self.economics
        today = e.decommissioning_cost_per_kw * self.assets.capacity_kw
        return today * self._growing(e.cost_escalation) * (self.ages == e.life_years)

    @cached_property
    def depreciation(self) -> Floats:
        """Straight-line, within the project's life."""
        e = self.economics
        period = min(e.depreciation_years, e.life_years)
        return self._wearing * (1 - CREDITED_BASIS * e.investment_credit) / period * self._for(period)

    @cached_property
    def profit(self) -> Floats:
        return self.revenue - self.operating - self.decommissioning - self.depreciation

    def taxed_so_far(self, profit: Floats) -> Floats:
        """Where losses are carried forward, only a new high of the running profit is taxed."""
        running = np.cumsum(profit, axis=-1)
        return (
            np.maximum.accumulate(np.maximum(running, 0.0), axis=-1)
            if self.economics.carry_losses_forward
            else running
        )

    def _tax(self, interest: Floats | float) -> Floats:
        return self.economics.tax_rate * np.diff(
            self.taxed_so_far(self.profit - interest), axis=-1, prepend=0.0
        )

    @cached_property
    def tax(self) -> Floats:
        """Tax as if there were no debt, which belongs with the project's own return."""
        return self._tax(0.0) if self.economics.tax_rate else 0 * self.years

    def timed(self, flows: Floats) -> Floats:
        """Attias and Ladany book each year's result at its start, so the first joins the last outlay."""
        if not self.economics.first_year_undiscounted:
            return flows
        first = self.economics.construction_years
        return np.concatenate(
            [
                flows[..., : first - 1],
                flows[..., first - 1 : first] + flows[..., first : first + 1],
                flows[..., first + 1 :],
            ],
            axis=-1,
        )

    def present_value(self, yearly: Floats) -> Floats:
        return returns.present_value(self.timed(yearly), self.economics.discount_rate)

    @cached_property
    def net(self) -> Floats:
        return self.revenue - self.operating - self.decommissioning - self.tax + self.credits - self.capital

    @property
    def cash_flows(self) -> Floats:
        """The project's flows as they are discounted: entry t by t years."""
        return self.timed(self.net)

    @cached_property
    def npv(self) -> float:
        return float(self.present_value(self.net))

    @cached_property
    def irr(self) -> float | None:
        return returns.irr(self.cash_flows)

    @cached_property
    def lcoe(self) -> float | None:
        """The constant price per MWh that would repay all costs, before tax and credits, at the discount rate
        r.

        LCOE = Σ costs_t / (1 + r)^t ÷ Σ energy_t / (1 + r)^t
        """
        energy_mwh = float(self.present_value(self.energy_mwh))
        costs = float(self.present_value(self.capital + self.operating + self.decommissioning))
        return costs / energy_mwh if energy_mwh > 0 else None

    @property
    def payback_years(self) -> float | None:
        return returns.payback_years(self.net)

    @cached_property
    def break_even_price(self) -> float | None:
        """The `price_per_mwh` at which NPV is zero: 0 if it is never less, and None if it is always less."""
        at_one = replace(self, economics=self.economics.replace(price_per_mwh=1.0))
        prices = np.r_[0, np.geomspace(1e-3, 1e15, 60)]
        for _ in range(9):
            trials = replace(at_one, scales=Scales(price=prices[:, None]))
            npvs = trials.present_value(trials.net)
            if not (paying := npvs >= 0).any() or paying[0]:
                return float(prices[0]) if paying[0] else None
            bracket = slice(paying.argmax() - 1, paying.argmax() + 1)
            low, high = prices[bracket]
            if high - low <= 1e-11 * high:
                break
            # NPV is straight between a few kinks, so the guess is soon right.
            guesses = np.interp(0, npvs[bracket], prices[bracket]) * (1 + np.array([-1e-12, 1e-12]))
            prices = np.sort(np.r_[np.linspace(low, high, 33), np.clip(guesses, low, high)])
        return float(high)

    @cached_property
    def cover(self) -> Floats:
        """The most that a lender would take each year: what P90 earns before tax, over the cover ratio."""
        e, low = self.economics, replace(self, scales=Scales(energy=self.p90_share))
        earnings = np.maximum(low.revenue - low.operating, 0.0) * self._for(e.debt_years)
        return earnings / e.debt_cover_ratio if e.debt_cover_ratio else 1.0 * self._for(e.debt_years)

    @cached_property
    def loan(self) -> Loan:
        """It is drawn in step with the capital, and interest is added to it until the farm runs.

        Payments are level, or else follow the `cover`.
        """
        e, worth = self.economics, (1 + self.economics.debt_rate) ** -self.ages
        spent, repayable = float(self.capital @ worth), float(self.cover @ worth)
        share = (
            min(repayable / (spent or 1), e.debt_share or MOST_DEBT) if e.debt_cover_ratio else e.debt_share
        )
        borrowed, service = share * self.capital, self.cover * share * spent / (repayable or 1)
        owed = np.cumsum((borrowed - service) * worth) / worth * (self.ages < min(e.debt_years, e.life_years))
        return Loan(borrowed, service, e.debt_rate * np.r_[0, owed[:-1]] * (self.ages > 0), owed)

    @property
    def debt_service(self) -> Floats:
        return self.loan.service

    @cached_property
    def tax_saved(self) -> Floats:
        """How much less tax is due because interest is a cost."""
        return self.tax - self._tax(self.loan.interest)

    @cached_property
    def equity(self) -> Floats:
        """What the owners put in and take out."""
        return self.net + self.loan.borrowed - self.debt_service + self.tax_saved

    @property
    def accounts(self) -> dict[str, Floats]:
        """Yearly columns in which costs are negative, so that each row adds up to its cash flow."""
        columns = {
            "year": self.years.astype(int),
            "energy_mwh": self.energy_mwh,
            "revenue": self.revenue,
            "operating_cost": 0 - self.operating,
            "capital": 0 - self.capital,
            "decommissioning": 0 - self.decommissioning,
            "tax": 0 - self.tax,
            **({"credits": self.credits} if self.credits.any() else {}),
            "cash_flow": self.net,
        }
        if self.economics.has_debt:
            columns |= {
                "loan": self.loan.borrowed - self.debt_service,
                "tax_saved": self.tax_saved,
                "equity_cash_flow": self.equity,
            }
        return columns

    @property
    def equity_irr(self) -> float | None:
        return (
            returns.irr(self.timed(self.equity))
            if self.economics.has_debt and self.loan.borrowed.any()
            else None
        )

    @property
    def least_dscr(self) -> float | None:
        """The lowest yearly ratio of revenue less operating cost and tax to the loan's payment."""
        paying = self.debt_service > 0
        earnings = (self.revenue - self.operating - np.maximum(self.tax - self.tax_saved, 0))[paying]
        return float((earnings / self.debt_service[paying]).min()) if paying.any() else None


def mosetti_cost(count: int) -> float:
    """The papers' dimensionless cost of N turbines: N (2/3 + exp(−0.00174 N²) / 3).

    Mosetti, Poloni and Diviacco (1994), J. Wind Eng. Ind. Aerodyn. 51.
    """
    return float(count * (2 / 3 + np.exp(-0.00174 * count**2) / 3))
