"""How sure the energy and the money are."""

from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from windfarm.core.values import Floats
from windfarm.finance.economics import Share
from windfarm.finance.ledger import ONE_IN_TEN, Ledger, Scales

_CASES, _STEPS = 5000, 400


def exceedance_mwh(ledger: Ledger, years: int) -> dict[int, float]:
    """P50, P75 and P90 of the mean yearly net energy over the first `years`."""
    p50_mwh, spread = (
        ledger.mean_energy_mwh(years),
        ledger.energy_uncertainty(years),
    )
    return {
        level: p50_mwh * max(1 - spread * NormalDist().inv_cdf(level / 100), 0.0) for level in (50, 75, 90)
    }


def npv_of(ledger: Ledger, scales: Scales) -> Floats:
    scaled = replace(ledger, scales=scales)
    return scaled.present_value(scaled.net)


def at_p90(ledger: Ledger) -> tuple[float, float]:
    """P90 of the mean yearly energy over the life, and the NPV with that energy."""
    years = ledger.economics.life_years
    return exceedance_mwh(ledger, years)[90], float(npv_of(ledger, Scales(energy=ledger.p90_share)))


def npv_cases(ledger: Ledger) -> Floats:
    """NPV in 5,000 futures with independent normal errors.

    The draws are fixed, so sliders move it smoothly.
    """
    e, errors = ledger.economics, _errors(len(ledger.years))
    deviations = ledger.lasting_deviation, e.price_uncertainty, e.capital_uncertainty, e.operating_uncertainty
    lasting, price, capital, operating = np.maximum(1 + errors[:, :4] * deviations, 0.0).T[:, :, None]
    yearly = np.maximum(1 + e.yearly_variation * errors[:, 4:], 0.0)
    return npv_of(ledger, Scales(lasting * yearly, price, capital, operating))


@lru_cache(maxsize=8)
def _errors(years: int) -> Floats:
    """By case: four that last, and one for each year. They are mirrored, so that their mean is exact."""
    half = np.random.default_rng(0).standard_normal((4 + years, _CASES // 2)).T
    return np.vstack([half, -half])


def worth_of_knowing(ledger: Ledger, deviation: float) -> float:
    """The mean gain in NPV from learning so much of the energy first, and then building only what pays."""
    errors = np.array([NormalDist().inv_cdf((step + 0.5) / _STEPS) for step in range(_STEPS)])
    cases = npv_of(ledger, Scales(energy=np.maximum(1 + deviation * errors[:, None], 0.0)))
    return float(np.maximum(cases, 0).mean() - max(cases.mean(), 0))


@dataclass(frozen=True)
class Swing:
    """NPV with one input at a low and at a high value, the rest as they are."""

    name: str
    low_words: str
    high_words: str
    low_npv: float
    high_npv: float


def _surprises(ledger: Ledger) -> list[tuple[str, str, float]]:
    """Each uncertain input, its field of `Scales`, and the share by which it is off one time in ten."""
    e = ledger.economics
    deviations = (
        ("Energy", "energy", ledger.energy_uncertainty(e.life_years)),
        ("Price", "price", e.price_uncertainty),
        ("Capital cost", "capital", e.capital_uncertainty),
        ("Operating cost", "operating", e.operating_uncertainty),
    )
    return [(name, field, min(ONE_IN_TEN * deviation, 1.0)) for name, field, deviation in deviations]


def bad_surprises(ledger: Ledger) -> list[tuple[str, float, float]]:
    """Each input's change in its one-in-ten bad case, as a share, and the NPV that this costs."""
    names, fields, sizes = zip(*_surprises(ledger), strict=True)
    changes = [
        -size if field in ("energy", "price") else size for field, size in zip(fields, sizes, strict=True)
    ]
    scales = Scales(**dict(zip(fields, 1 + np.diag(changes)[:, :, None], strict=True)))  # one in each case
    return list(zip(names, changes, (ledger.npv - npv_of(ledger, scales)).tolist(), strict=True))


def swings(ledger: Ledger) -> list[Swing]:
    """Largest first. Uncertain inputs go to their one-in-ten values either way."""
    e, found = ledger.economics, []
    for name, field, change in _surprises(ledger):
        low, high = (float(npv_of(ledger, Scales(**{field: 1 + sign * change}))) for sign in (-1, 1))
        found.append(Swing(name, f"−{100 * change:.0f} %", f"+{100 * change:.0f} %", low, high))
    rates = max(e.discount_rate - 0.01, -0.1), min(e.discount_rate + 0.01, 1.0)
    lives = max(e.life_years - 5, 1), min(e.life_years + 5, 100)
    for name, field, values, words in (
        ("Discount rate", "discount_rate", rates, [f"{100 * rate:.1f} %" for rate in rates]),
        ("Life", "life_years", lives, [f"{life} years" for life in lives]),
    ):
        low, high = (Ledger(e.replace(**{field: value}), ledger.assets).npv for value in values)
        found.append(Swing(name, words[0], words[1], low, high))
    return sorted(found, key=lambda swing: -abs(swing.high_npv - swing.low_npv))


def npv_by_price_and_capital(ledger: Ledger, steps: int = 25) -> tuple[Floats, Floats, Floats]:
    """Prices, capital costs per kW, and NPV shaped (capital cost, price), half either way."""
    shares = np.linspace(0.5, 1.5, steps)
    price, capital = (axis.reshape(-1, 1) for axis in np.meshgrid(shares, shares))
    per_kw = ledger.capital_cost / (ledger.assets.capacity_kw or 1)
    return (
        shares * ledger.economics.price_per_mwh,
        shares * per_kw,
        npv_of(ledger, Scales(price=price, capital=capital)).reshape(steps, steps),
    )


def loss_steps_mwh(gross_mwh: float, waked_mwh: float, losses: tuple[Share, ...]) -> list[tuple[str, float]]:
    """What wakes, and then each loss in turn, take from the energy that is left."""
    steps, left_mwh = [("Wakes", gross_mwh - waked_mwh)], waked_mwh
    for loss in losses:
        steps.append((loss.name, left_mwh * loss.fraction))
        left_mwh *= 1 - loss.fraction
    return steps
