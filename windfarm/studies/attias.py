"""Rectangular grids for the best NPV, for the best IRR, and the compromise between them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import gamma

from windfarm.exchange.examples import grid_layout
from windfarm.finance.assets import Assets
from windfarm.finance.economics import COST_PRESETS, Economics
from windfarm.finance.ledger import Ledger
from windfarm.network.specification import Network
from windfarm.project.evaluation import Evaluation, assets_in, evaluate
from windfarm.project.goal import Goal
from windfarm.project.project import Project
from windfarm.site.land import Site
from windfarm.site.shapes import Rectangle
from windfarm.studies.findings import Heatmap, Layouts, Listing, Paper, Row, Study
from windfarm.turbines.catalogue import find_turbine
from windfarm.wakes.models import WakeModel
from windfarm.wind.rose import WeibullRose
from windfarm.wind.source import Wind

PAPER = Paper(
    "Attias and Ladany",
    "Optimal Layout for Wind Turbine Farms",
    "Do NPV and IRR choose the same grid?",
    setting=(
        "Rectangular grids of 600 kW turbines on land that must be bought, over 20 years at a discount "
        "rate of 5 %. Rows, columns and both spacings vary."
    ),
    result=("No: the best NPV is a grid of 6 × 6, the best IRR one of 2 × 2, and 4 × 6 is a compromise."),
)
# The distinct entries of its tables 2 and 3: (I, J, x m, y m), then NPV in million dollars and IRR in %.
PUBLISHED = {
    **{
        (i, 2, 300, 100): pair
        for i, pair in zip(
            range(2, 7), [(4.6, 27.7), (6.5, 25.3), (8.5, 24.4), (10.4, 23.9), (12.4, 23.5)], strict=True
        )
    },
    **{
        (i, 5, 100, 300): pair
        for i, pair in zip(range(2, 6), [(10.6, 24.1), (14.3, 21.3), (18.0, 19.9), (21.4, 19.0)], strict=True)
    },
    **{
        (i, 5, 100, 500): pair
        for i, pair in zip(range(4, 7), [(18.8, 17.9), (21.9, 17.2), (25.6, 16.8)], strict=True)
    },
    (6, 5, 300, 100): (24.3, 18.1),
    **{
        (i, 6, 100, 300): pair
        for i, pair in zip(
            range(2, 7), [(12.6, 23.9), (17.1, 21.0), (21.5, 19.7), (25.6, 18.8), (28.9, 17.9)], strict=True
        )
    },
    **{(i, 6, 100, 500): pair for i, pair in zip(range(5, 7), [(25.9, 16.9), (30.3, 16.4)], strict=True)},
}
_SIZES, _SPACINGS_M = range(2, 7), range(100, 501, 100)
_MEAN_MS = 11.0
_LEAST_IRR = 0.15
_ECONOMICS = COST_PRESETS["attias"][0]
_VARIED = {
    "Price": "price_per_mwh",
    "Turbine cost": "turbine_cost_per_kw",
    "Land cost": "land_cost_per_m2",
    "Discount rate": "discount_rate",
}


@dataclass(frozen=True)
class _Grid:
    size: tuple[int, int, int, int]
    result: Evaluation

    def __str__(self) -> str:
        return "{} × {} at {} × {} m".format(*self.size)

    def ledger(self, economics: Economics) -> Ledger:
        return Ledger(economics, assets_in(self.result))


def implied_irr(size: tuple[int, int, int, int], npv: float) -> float | None:
    """The IRR of the grid whose yearly energy gives this NPV, under the paper's costs and timing."""
    i, j, x_m, y_m = size

    def ledger(waked_mwh: float) -> Ledger:
        return Ledger(
            _ECONOMICS,
            Assets(
                i * j,
                600.0 * i * j,
                600.0 * i * j,
                0.0,
                0.0,
                (i - 1) * x_m * (j - 1) * y_m,
                waked_mwh,
                _ECONOMICS.kept_after_losses,
            ),
        )

    return ledger(1e4 * (npv - ledger(0).npv) / (ledger(1e4).npv - ledger(0).npv)).irr


def _case() -> Project:
    sectors_deg = np.arange(12) * 30.0
    rose = WeibullRose(
        sectors_deg,
        1 + 0.8 * np.cos(2 * np.radians(sectors_deg)),
        np.full(12, _MEAN_MS / gamma(1.5)),
        np.full(12, 2.0),
    )
    return Project(
        name="Attias: a rectangular grid",
        site=Site(Rectangle(2500, 2500)),
        wind=Wind(rose, f"Assumed: mean {_MEAN_MS:g} m/s, mostly from north and south", 50.0),
        turbines=(find_turbine("Attias"),),
        wake=WakeModel("attias"),
        economics=_ECONOMICS,
        goal=Goal(objective="npv", method="grid"),
        network=Network(routed=False),
    )


def _choices(grids: list[_Grid], economics: Economics) -> dict[str, _Grid]:
    priced = [(grid, (ledger := grid.ledger(economics)).npv, ledger.irr or -1.0) for grid in grids]
    clearing = [each for each in priced if each[2] >= _LEAST_IRR] or priced
    return {
        "Best NPV": max(priced, key=lambda each: each[1])[0],
        "Best IRR": max(priced, key=lambda each: each[2])[0],
        "Compromise": max(clearing, key=lambda each: each[1])[0],
    }


def _table(title: str, grids: list[_Grid], figure: Callable[[Evaluation], float]) -> Heatmap:
    best = [
        [max((g for g in grids if g.size[:2] == (i, j)), key=lambda g: figure(g.result)) for i in _SIZES]
        for j in _SIZES
    ]
    values = np.array([[figure(grid.result) for grid in row] for row in best])
    notes = [["{} × {} m".format(*grid.size[2:]) for grid in row] for row in best]
    return Heatmap(title, "I: turbines in a row", "J: turbines in a column", _SIZES, _SIZES, values, notes)


def run(**_: Any) -> Study:
    case, grids = _case(), []
    for i, j, x_m, y_m in product(_SIZES, _SIZES, _SPACINGS_M, _SPACINGS_M):
        layout = grid_layout(
            (np.arange(i) - (i - 1) / 2) * x_m + 1250, (np.arange(j) - (j - 1) / 2) * y_m + 1250
        )
        grids.append(_Grid((i, j, x_m, y_m), evaluate(case.replace(layout=layout))))
    chosen = _choices(grids, _ECONOMICS)
    unknown = (
        "The paper does not give its wind, so only the pattern can be compared. Ours is {}; "
        "the paper's is {}."
    )
    rows = []
    for name, size in (
        ("Best NPV", (6, 6, 100, 500)),
        ("Best IRR", (2, 2, 300, 100)),
        ("Compromise", (4, 6, 100, 300)),
    ):
        reason, result = unknown.format(chosen[name], _Grid(size, chosen[name].result)), chosen[name].result
        rows += [
            Row(f"{name}: NPV, million USD", PUBLISHED[size][0], result.npv / 1e6, reason),
            Row(f"{name}: IRR, %", PUBLISHED[size][1], 100 * (result.irr or 0), "As above."),
        ]
    for size, (npv_million, irr_percent) in PUBLISHED.items():
        implied = 100 * (implied_irr(size, npv_million * 1e6) or 0)
        reason = (
            "Agrees, given NPV's rounding."
            if abs(implied - irr_percent) <= 0.3
            else "Further off than rounding explains; likely a misprint."
        )
        rows.append(
            Row(
                "IRR implied by the NPV of {} × {} at {} × {} m, %".format(*size),
                irr_percent,
                implied,
                reason,
            )
        )
    sensitivity = [{"Change": "None"} | {name: str(grid) for name, grid in chosen.items()}]
    for (name, field), factor in product(_VARIED.items(), (0.95, 1.05)):
        changed = _choices(grids, _ECONOMICS.replace(**{field: getattr(_ECONOMICS, field) * factor}))
        sensitivity.append(
            {"Change": f"{name} {factor - 1:+.0%}"}
            | {key: "same" if grid is chosen[key] else str(grid) for key, grid in changed.items()}
        )
    moved = ", ".join(
        f"the {name[0].lower()}{name[1:]} in {sum(row[name] != 'same' for row in sensitivity[1:])}"
        for name in chosen
    )
    return Study(
        PAPER,
        f"NPV is best at {chosen['Best NPV']} and IRR at {chosen['Best IRR']}. "
        f"With an IRR of at least {100 * _LEAST_IRR:.0f} %, "
        f"the compromise is {chosen['Compromise']}. "
        f"In eight trials with a price, a cost or the rate 5 % off, the grid changes for {moved}.",
        rows,
        [
            _table("Best NPV (million USD) and its spacings", grids, lambda result: result.npv / 1e6),
            _table("Best IRR (%) and its spacings", grids, lambda result: 100 * (result.irr or 0)),
            Layouts("The three choices", {f"{name}: {grid}": grid.result for name, grid in chosen.items()}),
            Listing("Sensitivity", sensitivity),
        ],
        chosen["Compromise"].result.project,
        [
            f"Wind. {case.wind.name}, with a Weibull shape of 2.",
            (
                "That wind gives lower returns than the paper's, so the compromise asks for an IRR of 15 %, "
                "not its 19.7 %."
            ),
            "Land is charged once; equation 9 as printed multiplies it by the number of turbines.",
            "The first year's revenue is not discounted, for the IRR too.",
        ],
    )
