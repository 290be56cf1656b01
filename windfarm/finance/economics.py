"""The money assumptions of a project. `docs/economics.md` defines each and gives the presets' sources."""

import math
import re
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, Self

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice, check_range, check_rate, check_whole
from windfarm.core.field_rules import Accepts, InfiniteIfNone, Text, default
from windfarm.core.keys import Key, only, repriced, siting_cost
from windfarm.core.values import Value

BY_MODEL, BY_THE_METRE, UNLESS_QUOTED = "model", "per-metre", "per-metre-unless-quoted"
_USUAL_TOWER_RATE = 3.0
# Below its full size, a farm pays (its size / that size) to this power. All three are our assumptions.
SCALED_COSTS, SIZE_EXPONENT = ("fixed_cost", "grid_cost"), 0.7
_FULL_SIZE_ON_LAND_KW, _FULL_SIZE_AT_SEA_KW = 60_000.0, 150_000.0
_LOWERS_POWER = re.compile(
    r"^(?!.*(availab|outage|downtime|mainten|stop|shut))"
    r".*(ele[ck]tri|cable|\bline|transformer|perform|efficien|curve|wake|blockage|degrad|soil|parasit|consum)",
    re.IGNORECASE,
)


class Share(Value):
    """A named fraction: a loss of energy, or one standard deviation of it.

    A default that is `derived` stands for what the project itself gives. Once changed, it is as given.
    A loss that is `downtime` takes hours away, and any other lowers the power in every hour. With None,
    its name decides.
    """

    name: Text
    fraction: float
    derived: bool = False
    downtime: bool | None = None

    @property
    def is_downtime(self) -> bool:
        return not _LOWERS_POWER.search(self.name) if self.downtime is None else self.downtime

    def _check(self) -> None:
        check_rate(f"'{self.name}'", self.fraction, 0, 1 if self.derived else 0.9)


ELECTRICAL = Share("Electrical", 0.02, derived=True)
DEFAULT_LOSSES = (
    Share("Availability", 0.055),
    Share("Turbine performance", 0.0395),
    Share("Curtailment", 0.028),
    Share("Environment", 0.024),
    ELECTRICAL,
)
DEFAULT_UNCERTAINTIES = (MEASUREMENT, LONG_TERM, HEIGHT, ACROSS_SITE, WAKES, POWER_CURVE) = (
    Share("Wind measurement", 0.05, derived=True),
    Share("Long-term wind", 0.05, derived=True),
    Share("Height", 0.04, derived=True),
    Share("Across the site", 0.045, derived=True),
    Share("Wakes", 0.03, derived=True),
    Share("Power curve and losses", 0.04, derived=True),
)
LONGEST_CONSTRUCTION_YEARS, MOST_DEBT = 10, 0.95
_RATES = {
    "discount_rate": ("The discount rate", -0.1, 1),
    "price_escalation": ("The price escalation", -0.2, 0.5),
    "cost_escalation": ("The cost escalation", -0.2, 0.5),
    "degradation": ("The yearly degradation", 0, 0.2),
    "tax_rate": ("The tax rate", 0, 0.9),
    "debt_share": ("The share of debt", 0, MOST_DEBT),
    "debt_rate": ("The interest rate", 0, 0.5),
    "contract_share": ("The share under contract", 0, 1),
    "contract_escalation": ("The contract's indexation", -0.2, 0.5),
    "production_credit_escalation": ("The production credit's indexation", -0.2, 0.5),
    "investment_credit": ("The investment credit", 0, 0.9),
    "hurdle_rate": ("The hurdle rate", -0.1, 1),
    "yearly_variation": ("The year-to-year variation", 0, 0.5),
    "price_uncertainty": ("The price's uncertainty", 0, 0.5),
    "capital_uncertainty": ("The capital cost's uncertainty", 0, 0.5),
    "operating_uncertainty": ("The operating cost's uncertainty", 0, 0.5),
}
_YEARS = {
    "life_years": "The life",
    "depreciation_years": "The depreciation period",
    "debt_years": "The loan's term",
    "contract_years": "The contract's term",
    "production_credit_years": "The production credit's term",
}


class Economics(Value):
    """Amounts are in `currency` at the first operating year's prices, and rates are fractions.

    With no escalation the cash flows and the discount rate are real; with escalation, nominal.
    The defaults are the onshore preset. A `tower_cost_per_kw_m` of one's own takes the cost model's place.
    A farm smaller than `fixed_cost_full_kw` pays only a part of that cost, and likewise for the grid.
    An amount of one's own is paid in full. `per_usd` is the rate at which the preset's dollars were
    converted.
    """

    currency: str = repriced("USD")
    price_per_mwh: float = repriced(70.0)
    price_escalation: float = repriced(0.0)
    turbine_cost_per_kw: float = repriced(1250.0)
    installation_cost_per_kw: float = repriced(450.0)
    tower_cost_per_kw_m: InfiniteIfNone = repriced(None)
    fixed_cost: float = repriced(3_000_000.0)
    grid_cost: float = repriced(4_000_000.0)
    grid_cost_per_kw: float = repriced(90.0)
    land_cost_per_m2: float = siting_cost(0.0)
    cable_cost_per_m: float = siting_cost(200.0)
    road_cost_per_m: float = siting_cost(200.0)
    operating_cost_per_kw_year: float = repriced(43.0)
    operating_cost_per_mwh: float = repriced(0.0)
    cost_escalation: float = repriced(0.0)
    decommissioning_cost_per_kw: float = repriced(50.0)
    degradation: float = repriced(0.0)
    life_years: int = repriced(25)
    discount_rate: float = repriced(0.06)
    first_year_undiscounted: bool = repriced(False)
    tax_rate: float = repriced(0.0)
    depreciation_years: int = repriced(15)
    carry_losses_forward: bool = repriced(True)
    debt_share: float = repriced(0.0)
    debt_rate: float = repriced(0.05)
    debt_years: int = repriced(15)
    hurdle_rate: float = repriced(0.0825)
    losses: Accepts[tuple[Share, ...], Iterable[Share]] = default(DEFAULT_LOSSES)
    uncertainties: Accepts[tuple[Share, ...], Iterable[Share]] = repriced(DEFAULT_UNCERTAINTIES)
    yearly_variation: float = repriced(0.055)
    price_uncertainty: float = repriced(0.10)
    capital_uncertainty: float = repriced(0.08)
    operating_uncertainty: float = repriced(0.10)
    contract_share: float = repriced(0.0)
    contract_price_per_mwh: float = repriced(70.0)
    contract_years: int = repriced(15)
    contract_escalation: float = repriced(0.0)
    price_path: Accepts[tuple[float, ...], Iterable[float]] = repriced(())
    production_credit_per_mwh: float = repriced(0.0)
    production_credit_years: int = repriced(10)
    production_credit_escalation: float = repriced(0.0)
    investment_credit: float = repriced(0.0)
    construction_years: int = repriced(1)
    debt_cover_ratio: float = repriced(0.0)
    tower_pricing: Text = only(Key.FARM | Key.FIGURES, default=None)
    fixed_cost_full_kw: InfiniteIfNone = repriced(None)
    grid_cost_full_kw: InfiniteIfNone = repriced(None)
    per_usd: float | None = repriced(None)
    rate_date: Text = repriced("")

    @classmethod
    def _made_from(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return None
        check_choice("The economics preset", given, COST_PRESETS)
        return COST_PRESETS[given][0]

    def replace(self, **changes: Any) -> Self:
        """A rate for towers that is given is used, and so is the cost model when it is asked for."""
        if "tower_cost_per_kw_m" in changes and self.tower_pricing == BY_MODEL:
            changes = {"tower_pricing": None} | changes
        if str(changes.get("tower_pricing")) == BY_MODEL:
            changes = {"tower_cost_per_kw_m": None} | changes
        for name in SCALED_COSTS:
            if name in changes and not np.array_equal(changes[name], getattr(self, name)):
                changes = {f"{name}_full_kw": 0.0} | changes
        if str(changes.get("currency", self.currency)) != self.currency:
            changes = {"per_usd": None, "rate_date": ""} | changes
        return super().replace(**changes)

    def _check(self) -> None:
        has_own_rate = self.tower_cost_per_kw_m != math.inf
        self._set("tower_pricing", self.tower_pricing or (BY_THE_METRE if has_own_rate else BY_MODEL))
        self._set("tower_cost_per_kw_m", self.tower_cost_per_kw_m if has_own_rate else _USUAL_TOWER_RATE)
        for name in SCALED_COSTS:
            if getattr(self, f"{name}_full_kw") == math.inf:
                is_preset = getattr(self, name) == self.__dataclass_fields__[name].default
                self._set(f"{name}_full_kw", _FULL_SIZE_ON_LAND_KW * is_preset)
        check_range("The exchange rate", self.per_usd, 1e-6, 1e7)
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in _RATES:
                label, low, high = _RATES[field.name]
                check_rate(label, value, low, high)
            elif field.name in _YEARS:
                check_whole(f"{_YEARS[field.name]} in years", value, 1, 100)
            elif isinstance(value, float):
                check_range(f"The {field.name.replace('_', ' ')}", value, 0, 1e14)
        check_choice("The pricing of towers", self.tower_pricing, (BY_MODEL, BY_THE_METRE, UNLESS_QUOTED))
        if self.tower_pricing == BY_MODEL and self.tower_cost_per_kw_m != _USUAL_TOWER_RATE:
            self._set("tower_pricing", BY_THE_METRE)
        check_whole(
            "The time of construction in years", self.construction_years, 1, LONGEST_CONSTRUCTION_YEARS
        )
        check_range("The cover ratio, unless it is 0,", self.debt_cover_ratio or None, 1, 10)
        input_limits.check_limit("years in the price path", len(self.price_path), 100)
        for factor in self.price_path:
            check_range("A factor of the price path", factor, 0, 20)
        if not 1 <= len(self.currency.strip()) <= 12:
            raise InputError("The currency label must have 1 to 12 characters.")
        for loss in self.losses:
            if "wake" in loss.name.lower() and loss.fraction and not _is_external(loss.name):
                raise InputError(
                    f"'{loss.name}' would count wakes twice: they come from the layout. "
                    "For farms that are not in the model, name the loss 'External wakes'."
                )

    @property
    def kept_after_losses(self) -> float:
        """The share of waked energy that is sold."""
        return math.prod(1 - loss.fraction for loss in self.losses)

    @property
    def has_debt(self) -> bool:
        return bool(self.debt_share or self.debt_cover_ratio)

    @property
    def basis(self) -> str:
        """How to read the results, in words."""
        terms = (
            "nominal"
            if self.price_escalation
            or self.cost_escalation
            or (self.contract_share and self.contract_escalation)
            else "real"
        )
        return f"{terms} terms, {'after' if self.tax_rate else 'before'} tax"


# Every amount of money but the price.
AMOUNTS = tuple(
    field.name
    for field in fields(Economics)
    if re.search("_cost|_per_mwh", field.name)
    and field.name != "price_per_mwh"
    and "_full_" not in field.name
)


def _is_external(name: str) -> bool:
    return any(word in name.lower() for word in ("external", "future"))


_NO_EXTRAS = Economics(
    tower_cost_per_kw_m=0.0,
    fixed_cost=0.0,
    grid_cost=0.0,
    grid_cost_per_kw=0.0,
    cable_cost_per_m=0.0,
    road_cost_per_m=0.0,
    decommissioning_cost_per_kw=0.0,
)
_NREL = "NREL's Cost of Wind Energy Review 2024 (2023 USD, as quoted by others)"
_OURS = "The split between items, the price and the rates are our assumptions."

COST_PRESETS = {
    "onshore": (Economics(), f"About 1,968 USD/kW at 65 MW, and 43 USD/kW a year, after {_NREL}. {_OURS}"),
    "offshore": (
        Economics(
            price_per_mwh=165.0,
            turbine_cost_per_kw=1800.0,
            installation_cost_per_kw=2650.0,
            fixed_cost=100e6,
            grid_cost=100e6,
            fixed_cost_full_kw=_FULL_SIZE_AT_SEA_KW,
            grid_cost_full_kw=_FULL_SIZE_AT_SEA_KW,
            grid_cost_per_kw=500.0,
            cable_cost_per_m=1000.0,
            road_cost_per_m=0.0,
            operating_cost_per_kw_year=135.0,
            decommissioning_cost_per_kw=300.0,
        ),
        f"About 5,411 USD/kW at 600 MW, and 135 USD/kW a year, on fixed foundations, after {_NREL}. {_OURS}",
    ),
    "north-sea": (
        Economics(
            price_per_mwh=115.0,
            turbine_cost_per_kw=1400.0,
            installation_cost_per_kw=1100.0,
            fixed_cost=30e6,
            grid_cost=30e6,
            fixed_cost_full_kw=_FULL_SIZE_AT_SEA_KW,
            grid_cost_full_kw=_FULL_SIZE_AT_SEA_KW,
            grid_cost_per_kw=250.0,
            cable_cost_per_m=600.0,
            road_cost_per_m=0.0,
            operating_cost_per_kw_year=80.0,
            decommissioning_cost_per_kw=250.0,
        ),
        "About 2,900 USD/kW at 600 MW, 80 USD/kW a year and 115 USD/MWh, "
        "for shallow water near European ports. "
        "All are our assumptions, and none is a real farm's accounts.",
    ),
    "small-wind": (
        _NO_EXTRAS.replace(
            price_per_mwh=250.0,
            turbine_cost_per_kw=4500.0,
            installation_cost_per_kw=4165.0,
            tower_cost_per_kw_m=40.0,
            cable_cost_per_m=30.0,
        ),
        f"8,665 USD/kW for a 20 kW turbine, after {_NREL}. {_OURS} So is the operating cost.",
    ),
    "attias": (
        _NO_EXTRAS.replace(
            price_per_mwh=50.0,
            turbine_cost_per_kw=450_000 / 600,
            installation_cost_per_kw=100_000 / 600,
            land_cost_per_m2=10.0,
            operating_cost_per_kw_year=0.015 * 450_000 / 600,
            life_years=20,
            discount_rate=0.05,
            first_year_undiscounted=True,
            hurdle_rate=0.19,
            losses=(Share("Maintenance days", 0.1),),
        ),
        "The numerical example of Attias and Ladany, for a 600 kW turbine, with its first year undiscounted.",
    ),
}
