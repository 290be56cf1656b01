"""Brusca's question: what does it cost to plan for the dominant wind alone?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windfarm.decisions.batches import part_of, without_head_start
from windfarm.project.evaluation import Evaluation, evaluate_cached
from windfarm.project.project import Project, conditions_of
from windfarm.search.optimizer import optimize
from windfarm.wind.rose import FrequencyRose
from windfarm.wind.source import Wind


@dataclass(frozen=True)
class Shortcut:
    """A layout planned for one direction: what that promised, and what it gives in all the wind."""

    name: str
    promised_mwh: float
    built: Evaluation
    best_mwh: float

    @property
    def bias(self) -> float:
        """The promise against the all-wind estimate, which is the paper's figure."""
        return self.promised_mwh / self.best_mwh - 1

    @property
    def energy_lost(self) -> float:
        return 1 - self.built.waked_mwh / self.best_mwh


@dataclass(frozen=True)
class DominantWind:
    direction_deg: float
    mean_speed_ms: float
    all_wind: Evaluation
    shortcuts: list[Shortcut]


def compare_with_dominant(project: Project, count: int, **search: Any) -> DominantWind:
    """Optimise energy for all the wind, and for both readings of "the dominant wind"."""
    project, conditions = without_head_start(project), conditions_of(project)
    table, direction_deg = conditions.table, conditions.table.prevailing_deg
    one = np.array([direction_deg])
    readings = {
        "One direction, at the mean speed": FrequencyRose(
            one, np.ones((1, 1)), np.array([table.mean_speed_ms])
        ),
        "One direction, with every speed": FrequencyRose(
            one, table.probability.sum(axis=0)[None], table.speeds_ms
        ),
    }
    best = optimize(project, count, objective="energy", **part_of(search, 0, 3))
    shortcuts = []
    for done, (name, rose) in enumerate(readings.items(), 1):
        climate = conditions.climate
        wind = Wind(
            rose,
            name,
            climate.hub_height_m,
            True,
            shear_exponent=climate.shear[0],
            air_density_kg_m3=climate.air.density_kg_m3,
            elevation_m=climate.wind.elevation_m,
        )
        simple = project.replace(wind=wind, wake=project.wake.replace(turbulence=conditions.wakes.turbulence))
        if evaluate_cached(
            simple.replace(layout=best.layout)
        ).gross_mwh:  # at the mean speed, the turbine may not even start
            planned = optimize(simple, count, objective="energy", **part_of(search, done, 3))
            shortcuts.append(
                Shortcut(
                    name,
                    planned.waked_mwh,
                    evaluate_cached(project.replace(layout=planned.layout)),
                    best.waked_mwh,
                )
            )
    return DominantWind(direction_deg, table.mean_speed_ms, best, shortcuts)
