"""Named copies of a project, kept inside it."""

import itertools
from collections.abc import Iterable

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.project.project import Project

NOW = "As it is now"


def bare(project: Project) -> Project:
    """Without what a scenario does not hold."""
    return project.replace(scenarios=(), frontier=None, shortlist=None)


def is_kept_in(project: Project, farm: Project) -> bool:
    """Under any name."""
    wanted = bare(farm)
    return any(wanted.replace(name=each.name) == each for each in project.scenarios)


def _free_name(name: str, taken: Iterable[str]) -> str:
    used, numbered = {NOW, *taken}, (f"{name} ({number})" for number in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in used)


def with_scenarios(project: Project, more: Iterable[Project]) -> Project:
    """A name that is taken gets a number."""
    kept = list(project.scenarios)
    for scenario in more:
        kept.append(bare(scenario).replace(name=_free_name(scenario.name, (each.name for each in kept))))
    if len(kept) > input_limits.SCENARIOS:
        raise InputError(
            f"A project keeps at most {input_limits.SCENARIOS} scenarios. Delete one under Economics, "
            "Scenarios."
        )
    return project.replace(scenarios=kept)


def kept_as(project: Project, name: str) -> Project:
    """With itself as a scenario."""
    if not (name := name.strip()) or name == NOW:
        raise InputError("Give the scenario a name of its own.")
    if any(scenario.name == name for scenario in project.scenarios):
        raise InputError(
            f"There is already a scenario named '{name}'. Choose another name, or delete that one."
        )
    return with_scenarios(project, [project.replace(name=name)])


def by_name(project: Project) -> dict[str, Project]:
    """The project first, and then its scenarios. A script may have given two of them one name."""
    found = {NOW: project}
    for scenario in project.scenarios:
        found[_free_name(scenario.name, found)] = scenario
    return found
