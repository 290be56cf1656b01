"""Monte Carlo placement with all the wind, and with the dominant wind alone."""

from typing import Any

import numpy as np

from windfarm.decisions.dominant_wind import compare_with_dominant
from windfarm.finance.economics import COST_PRESETS
from windfarm.network.specification import Network
from windfarm.project.goal import Goal
from windfarm.project.project import Project
from windfarm.site.land import Site
from windfarm.site.shapes import Rectangle
from windfarm.studies.findings import Layouts, Paper, Row, Study
from windfarm.turbines.catalogue import find_turbine
from windfarm.wakes.models import WakeModel
from windfarm.wind.series import DIRECTION, SPEED, Channel, WindSeries
from windfarm.wind.source import Wind

PAPER = Paper(
    "Brusca, Lanzafame and Messina (2014)",
    "Wind Turbine Placement Optimization by means of the Monte Carlo Simulation Method",
    "Does planning for the dominant wind alone overstate the energy?",
    setting=(
        "30 turbines of 20 kW on 10 × 10 cells, with a year of 10-minute wind. The best of 10,000 random "
        "layouts is kept, once for all the wind and once for the dominant wind alone."
    ),
    result=("The dominant wind alone overstates the energy by 8.79 %: 753,190 kWh a year against 692,360."),
)
_RECORDS = 52_560


def synthetic_wind() -> Wind:
    """A year with the paper's mean speed and dominant direction; the rest of its shape is our assumption."""
    random = np.random.default_rng(2014)
    speeds_ms = random.weibull(2.0, _RECORDS)
    dominant = random.random(_RECORDS) < 0.6
    directions_deg = np.where(
        dominant, random.normal(260, 25, _RECORDS) % 360, random.uniform(0, 360, _RECORDS)
    )
    channels = (
        Channel("speed", SPEED, speeds_ms * 5.44 / speeds_ms.mean(), 15.0),
        Channel("direction", DIRECTION, directions_deg),
    )
    return Wind(WindSeries(channels, step_minutes=10.0), "Synthetic year: mean 5.44 m/s, dominant 260°")


def run(wind: Wind | None = None, **search: Any) -> Study:
    project = Project(
        name="Brusca: 30 small turbines",
        site=Site(Rectangle(400, 400), spacing_diameters=5.0, cell_m=40.0),
        wind=wind or synthetic_wind(),
        turbines=(find_turbine("JIMP20"),),
        wake=WakeModel("brusca"),
        economics=COST_PRESETS["small-wind"][0],
        goal=Goal(method="monte-carlo", direction_uncertainty_deg=0.0),
        network=Network(routed=False),
    )
    found = compare_with_dominant(project, 30, iterations=10_000, **search)
    unknown = "The paper's wind record and power curve are not available, so ours stand in for them."
    rows = [Row("Energy with all the wind, kWh", 692_360, found.all_wind.waked_mwh * 1000, unknown)]
    for shortcut in found.shortcuts:
        why = (
            "Power rises with the cube of speed, so the mean speed alone misses the strong winds."
            if "mean" in shortcut.name
            else "A layout can dodge the wakes of one direction, and the estimate counts on that."
        )
        rows += [
            Row(
                f"{shortcut.name}: estimate, kWh",
                753_190,
                shortcut.promised_mwh * 1000,
                "The paper does not say which of the two readings it used.",
            ),
            Row(f"{shortcut.name}: bias, %", 8.79, 100 * shortcut.bias, why),
            Row(
                f"{shortcut.name}: energy really lost, %",
                None,
                100 * shortcut.energy_lost,
                "That layout in all the wind, against the all-wind layout. The paper does not report it.",
            ),
        ]
    rows.append(
        Row(
            "Wind-tunnel error, %",
            3.29,
            None,
            "It cannot be rerun: its curve and layout are only in figures.",
        )
    )
    biases = " and by ".join(f"{100 * each.bias:+.1f} % ({each.name.lower()})" for each in found.shortcuts)
    farms = {"All the wind": found.all_wind} | {each.name: each.built for each in found.shortcuts}
    return Study(
        PAPER,
        (
            f"The dominant wind alone misstates the energy by {biases}. "
            "The sign depends on the reading and on the data."
        ),
        rows,
        [Layouts("The best of 10,000 random layouts, each scored in all the wind", farms)],
        found.all_wind.project,
        [
            f"Wind: {project.wind.name}.",
            *project.turbine.notes,
            "The roughness, which the paper does not give, is taken as 0.03 m.",
        ],
    )
