"""Where the substations cost least."""

import numpy as np
from scipy.spatial import KDTree

from windfarm.core.areas import is_within
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.network.cables import estimate_m
from windfarm.network.detours import with_roots
from windfarm.project.evaluation import evaluate_cached
from windfarm.project.project import Project, rules_of, substations_of
from windfarm.rules.rule import dwellings_m
from windfarm.search.problem import Problem

_NODES_ACROSS, _MOST_PAIRS = 40, 3e7
_ROUTED = 8
_FEEDERS_MATTER = 1e-3  # enough to choose the middle among places that the tree alone finds equal


def with_best_substations(project: Project) -> Project:
    """Each in turn moves to the place with the best NPV, among the few that the estimate favours.

    It stays on usable ground, and clear of turbines and dwellings.
    The line to the grid is not priced by its length.
    """
    if not len(project.layout):
        raise InputError("The project has no turbines yet, so no place is better for a substation.")
    candidates_m, count = _candidates_m(project, _NODES_ACROSS), len(substations_of(project))
    for moved in list(range(count)) * min(count, 2):
        places_m = substations_of(project)
        trials_m = [np.array([*places_m[:moved], each_m, *places_m[moved + 1 :]]) for each_m in candidates_m]
        trials = [
            project.replace(site=project.site.with_substations(each_m.tolist()))
            for each_m in _cheapest_first(project, trials_m)[:_ROUTED]
        ]
        project = max([project, *trials], key=lambda trial: evaluate_cached(trial).npv)
    return project


def _cheapest_first(project: Project, trials_m: list[Floats]) -> list[Floats]:
    problem, middle_m = Problem(project), np.array(project.site.centre_m)
    tree, radial = problem.network_prices
    prices = tree or 1.0, radial or _FEEDERS_MATTER * (tree or 1.0)

    def estimated_cost(trial_m: Floats) -> float:
        reach = with_roots(problem.reach, trial_m - middle_m)
        return float(np.dot(estimate_m(project.layout.points_m - middle_m, reach), prices))

    return sorted(trials_m, key=estimated_cost)


def _candidates_m(project: Project, most_across: int) -> Floats:
    points_m, everyone = project.layout.points_m, project.layout.join(project.neighbours)
    clear_m = float(max(*rules_of(project).clearances_m(everyone), project.machines[0].diameter_m / 2))
    others_m = np.concatenate([everyone.points_m, dwellings_m(project.site)])
    across = max(10, min(most_across, int(np.sqrt(_MOST_PAIRS) / len(points_m))))
    axes = np.linspace(points_m.min(axis=0) - 1.1 * clear_m, points_m.max(axis=0) + 1.1 * clear_m, across).T
    nodes_m = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)]).round(1)
    usable = is_within(project.site.buildable, *nodes_m.T)
    return nodes_m[usable & (KDTree(others_m).query(nodes_m)[0] >= clear_m)]


def with_substation_chosen(project: Project, routed: int) -> Project:
    """One that nobody placed, at the best of the few places that the estimate favours. It may move again."""
    if project.site.is_substation_placed or not len(project.layout):
        return project
    places_m, candidates_m = substations_of(project), _candidates_m(project, _NODES_ACROSS // 3)
    trials_m = _cheapest_first(project, [np.array([each_m, *places_m[1:]]) for each_m in candidates_m])
    trials = [
        project.replace(site=project.site.with_movable_substation(place_m))
        for place_m in (places_m[0], *(each_m[0] for each_m in trials_m[:routed]))
    ]
    return max(trials, key=lambda trial: evaluate_cached(trial).npv)
