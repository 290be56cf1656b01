"""The cables and roads that a project's layout needs."""

from dataclasses import dataclass

import numpy as np

from windfarm.core.areas import is_on
from windfarm.core.memo import memo
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.core.words import counted
from windfarm.network import cables, shortest_paths
from windfarm.network.cables import Cabling
from windfarm.network.roads import Roads, roads_for
from windfarm.network.specification import Network
from windfarm.project.project import Project, substations_of
from windfarm.site.land import Site
from windfarm.wakes.models import is_sea


@dataclass(frozen=True)
class CablesAndRoads:
    cabling: Cabling
    roads: Roads


def ratings_kw(project: Project) -> Floats:
    return np.array([turbine.rated_kw for turbine in project.turbines])[project.layout.types]


def largest_rating_kw(project: Project) -> float:
    """It sets the usual voltage and cables."""
    return max(turbine.rated_kw for turbine in project.machines)


def cables_and_roads_of(project: Project) -> CablesAndRoads:
    if not len(project.layout):
        return CablesAndRoads(Cabling(), Roads())
    return _cables_and_roads(
        project.site,
        project.network,
        project.layout.points_m,
        ratings_kw(project),
        np.array(substations_of(project)),
    )


@memo(600)
def _cables_and_roads(
    site: Site, network: Network, turbines_m: Floats, rated_kw: Floats, substations_m: Floats
) -> CablesAndRoads:
    if not network.routed:
        tree = cables.unrouted(turbines_m, substations_m)
        return CablesAndRoads(
            tree, Roads(tuple(np.array(run.path_m) for run in tree.runs), tuple(run.end for run in tree.runs))
        )
    cabling = cables.routed(turbines_m, rated_kw, substations_m, network, shortest_paths.for_cables(site))
    return CablesAndRoads(
        cabling, Roads() if is_sea(site.roughness_m) else roads_for(turbines_m, substations_m, site)
    )


def network_notes(project: Project) -> list[Note]:
    built, notes = cables_and_roads_of(project), []
    if built.cabling.blocked:
        inside = is_on(shortest_paths.barriers_of(project.site), *np.transpose(substations_of(project))).any()
        cause = (
            "A substation stands inside a barrier"
            if inside
            else "Barriers shut some turbines off from the substations"
        )
        notes.append(
            Kind.NETWORK.serious(f"{cause}, so {counted(built.cabling.blocked, 'cable')} must cross one.")
        )
    if built.roads.steep:
        text = (
            f"No way round ground steeper than {shortest_paths.steepest_road_deg(project.site):g}° "
            "was found for "
            f"{counted(built.roads.steep, 'road')}. Roads there may cost more."
        )
        notes.append(Kind.NETWORK.minor(text))
    return notes
