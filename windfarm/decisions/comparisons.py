"""Method against method, and what each turbine yields alone."""

from dataclasses import dataclass
from typing import Any

from windfarm.core.errors import InputError
from windfarm.core.memo import memo
from windfarm.decisions.batches import Outcome, search_each, without_head_start
from windfarm.energy.conditions import MWH_PER_KW, conditions
from windfarm.project.goal import METHODS
from windfarm.project.project import Project
from windfarm.turbines.turbine import Turbine
from windfarm.wakes.models import WakeModel
from windfarm.wind.source import Wind


def compare_methods(project: Project, methods: list[str], **search: Any) -> list[Outcome]:
    """The project's goal by each method with the same budget. None may start from today's layout."""
    counts = project.goal.counts or ((len(project.layout),) * 2 if len(project.layout) else None)
    request = {"count": counts, "objective": project.goal.objective}
    return search_each(
        {METHODS[m]: (without_head_start(project), request | {"method": m}) for m in methods}, **search
    )


@dataclass(frozen=True)
class Yield:
    """One turbine alone, before any loss."""

    turbine: Turbine
    hub_speed_ms: float
    gross_mwh: float

    @property
    def capacity_factor(self) -> float:
        return self.gross_mwh / (self.turbine.rated_kw * MWH_PER_KW)


@memo(16)
def lone_yields(
    wind: Wind, roughness_m: float, turbines: tuple[Turbine, ...], roughness_is_known: bool = False
) -> list[Yield]:
    """Each turbine on its own tower in this wind. One whose tower is too low for the ground is left out."""
    yields, wind = [], wind.without_map()
    for turbine in turbines:
        try:
            found = conditions(
                wind, (turbine,), (turbine,), WakeModel(), roughness_m, roughness_is_known=roughness_is_known
            )
        except InputError:
            continue
        yields.append(
            Yield(
                turbine,
                found.table.mean_speed_ms,
                float(found.free_power_kw(found.variant()).sum()) * MWH_PER_KW,
            )
        )
    return yields
