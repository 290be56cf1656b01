"""What a search is asked for, and the layouts and designs that searches found."""

import math
from numbers import Real
from typing import Annotated

from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_choice, check_range, check_whole
from windfarm.core.field_rules import Accepts
from windfarm.core.keys import NO_KEY, Key, only, repriced
from windfarm.core.values import Value
from windfarm.turbines.layout import Layout
from windfarm.turbines.turbine import Turbine

OBJECTIVES = {
    "energy": "Most energy",
    "npv": "Highest NPV",
    "irr": "Highest IRR",
    "lcoe": "Lowest LCOE",
    "cost-per-power": "Lowest cost per power",
}
METHODS = {
    "anneal": "Annealing (default)",
    "grid": "Regular grid (Attias)",
    "monte-carlo": "Monte Carlo (Brusca)",
    "genetic": "Genetic algorithm (Javadi)",
    "sweep": "Sweep over counts (Rajper)",
    "nonlinear": "Nonlinear programme (Ulku)",
    "milp": "Integer programme (Turner)",
    "exact": "Exact, by columns",
}


def _as_counts(given: object) -> object:
    """One count, or a `range`, as the fewest and the most."""
    if isinstance(given, range):
        return (min(given[0], given[-1]), max(given[0], given[-1])) if given else (2, 1)
    return (given, given) if isinstance(given, Real) else given


class Goal(Value):
    """`counts` is the fewest and the most turbines to try; None keeps the layout's count.

    `direction_uncertainty_deg` blurs the wind's direction during the search, so that it gains nothing
    from fine structure that the real wind does not have. It is not applied to exact bins.
    """

    objective: str = repriced("energy")
    method: str = repriced("anneal")
    counts: Accepts[Annotated[tuple[int, int] | None, BeforeValidator(_as_counts)], ArrayLike] = repriced(
        None
    )
    seconds: float = only(NO_KEY, default=10.0)
    seed: int = only(NO_KEY, default=0)
    max_capacity_mw: float | None = repriced(None)
    max_capital: float | None = repriced(None)
    direction_uncertainty_deg: float = only(Key.LAYOUTS | Key.FIGURES, default=3.0)

    def _check(self) -> None:
        check_choice("The objective", self.objective, OBJECTIVES)
        check_choice("The method", self.method, METHODS)
        check_range("The time budget", self.seconds, 0.01, input_limits.SEARCH_SECONDS, "seconds")
        check_whole("The seed", self.seed, 0, 2**63 - 1)
        check_range("The cap on capacity", self.max_capacity_mw, 0.001, 1e6, "MW")
        check_range("The cap on capital", self.max_capital, 1, 1e16)
        check_range("The uncertainty in direction", self.direction_uncertainty_deg, 0, 30, "degrees")
        if self.counts is not None:
            for count in self.counts:
                check_whole("The number of turbines", count, 1, input_limits.TURBINES)
            if self.counts[0] > self.counts[1]:
                raise InputError("A range of turbine counts must give the fewest and then the most.")

    def allows(self, capacity_mw: float, capital_cost: float) -> bool:
        return capacity_mw <= (self.max_capacity_mw or math.inf) + 1e-9 and capital_cost <= (
            self.max_capital or math.inf
        )


class Frontier(Value):
    """One optimised layout per count. `basis` tells whether the inputs have changed since.

    `unlimited` is the best that a short search found with the turbulence limit off.
    """

    layouts: tuple[Layout, ...]
    basis: str
    unlimited: Layout | None = None


class Option(Value):
    """One design: a machine on its tower, where those stand, and a substation that may move."""

    turbine: Turbine
    places: Layout
    substation_m: tuple[float, float] | None = None


class Shortlist(Value):
    """The designs that a search found. `basis` tells whether the inputs have changed since.

    `eased` is the best that it found with one rule eased, which `eased_rule` names.
    """

    options: tuple[Option, ...]
    basis: str
    eased_rule: str = ""
    eased: Option | None = None
