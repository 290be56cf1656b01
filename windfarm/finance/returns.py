"""Measures of a series of yearly cash flows, year 0 first."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from windfarm.core.errors import InputError, check_range
from windfarm.core.values import Floats, argument

_LONGEST_YEARS = 1000


def npv(cash_flows: ArrayLike, discount_rate: float) -> float:
    """Net present value: Σ flow_t / (1 + rate)^t, from t = 0, so the first flow is not discounted."""
    discount_rate = argument(float, discount_rate, "discount_rate")
    check_range("The discount rate", discount_rate, -0.999, 1000)
    return float(present_value(_checked(cash_flows), discount_rate))


def present_value(flows: Floats, discount_rate: float) -> Floats:
    """The same along the last axis, unchecked."""
    return flows @ (1.0 + discount_rate) ** -np.arange(flows.shape[-1], dtype=float)


def irr(cash_flows: ArrayLike) -> float | None:
    """The rate at which NPV turns from positive to negative as the rate rises, or None.

    Of several such rates, it is the lowest that is not negative, or else the one nearest to zero.
    """
    flows = np.trim_zeros(_checked(cash_flows))
    if not len(flows) or flows.min() >= 0 or flows.max() <= 0:
        return None
    # NPV is a polynomial in the discount factor 1 / (1 + rate), which falls as the rate rises.
    powers = (flows / np.abs(flows).max())[::-1].tolist()
    bound = 1 + 1 / min(abs(powers[0]), abs(powers[-1]))
    fences = [1 / bound, bound]
    if np.count_nonzero(np.diff(np.sign(flows[flows != 0]))) > 1:
        if flows.sum() > 0 > flows[0] and np.count_nonzero(np.diff(np.cumsum(flows) > 0)) == 1:
            fences = [1 / bound, 1.0]  # Norstrøm's rule: there is just one positive rate
        else:
            roots = np.roots(powers)
            near_real = np.unique(roots.real[(np.abs(roots.imag) < 1e-4) & (roots.real > 0)])
            fences = [1 / bound, *((near_real[1:] + near_real[:-1]) / 2), bound]
    rates = [
        1 / _bisect(powers, low, high) - 1
        for low, high in pairwise(fences)
        if _polynomial(powers, low) < 0 < _polynomial(powers, high)
    ]
    return min(rates, key=lambda rate: (rate < -1e-12, abs(rate)), default=None)


def irr_of_each(flows: Floats) -> list[float | None]:
    """`irr` of each row. Those that pay back once and for all have one positive rate, found together."""
    plain = (flows[:, 0] < 0) & (np.count_nonzero(np.diff(np.cumsum(flows, axis=1) > 0), axis=1) == 1)
    years, log_factors, step = np.arange(flows.shape[1]), np.full(len(flows), -8.0), 4.0
    for _ in range(16):  # bisection on the logarithm of the discount factor, from −16 to 0
        log_factors -= step * np.sign((flows * np.exp(log_factors[:, None] * years)).sum(axis=1))
        step /= 2
    for _ in range(3):  # and Newton's method, each step of which doubles the digits
        terms = flows * np.exp(log_factors[:, None] * years)
        slopes = terms @ years
        log_factors -= np.clip(terms.sum(axis=1) / np.where(slopes, slopes, 1.0), -2 * step, 2 * step)
    plain &= log_factors > -15
    rates = np.expm1(-log_factors).tolist()
    return [
        rate if is_plain else irr(row)
        for rate, is_plain, row in zip(rates, plain.tolist(), flows, strict=True)
    ]


def payback_years(flows: Floats) -> float | None:
    """When the running total first reaches zero, undiscounted, with each year's flow spread over it."""
    totals = np.cumsum(flows)
    paid = np.flatnonzero(totals >= 0)
    if not paid.size or not flows.any():
        return None
    year = int(paid[0])
    return float(year - totals[year] / flows[year]) if year else 0.0


def _checked(cash_flows: ArrayLike) -> Floats:
    try:
        flows = np.asarray(cash_flows, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Cash flows must be a list of numbers.") from None
    if flows.ndim != 1 or not np.isfinite(flows).all() or len(flows) > _LONGEST_YEARS:
        raise InputError(f"Cash flows must be a list of at most {_LONGEST_YEARS:,} finite numbers.")
    return flows


def _polynomial(powers: list[float], x: float) -> float:
    value = 0.0
    for coefficient in powers:
        value = value * x + coefficient
    return value


def _bisect(powers: list[float], low: float, high: float) -> float:
    for _ in range(62):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (middle, high) if _polynomial(powers, middle) < 0 else (low, middle)
    return float(high)
