"""`design`: from a project to the best machine, tower, count, layout and substation."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext

from windfarm.core.errors import InputError, check_choice
from windfarm.core.notes import Kind, Note
from windfarm.core.threads import single_threaded_blas
from windfarm.core.values import argument
from windfarm.designs import aims, shortlist
from windfarm.designs.candidates import has_possible_curve, on_towers, usual_candidates
from windfarm.designs.stages import DesignRun, Stages
from windfarm.project.design_options import design_basis, with_option
from windfarm.project.evaluation import Evaluation, energy_of, evaluate_cached, within_caps
from windfarm.project.goal import Shortlist
from windfarm.project.keys import free_machines
from windfarm.project.project import Project, as_project, conditions_of
from windfarm.search.compilation import compile_search
from windfarm.search.optimizer import Optimization, checked_controls
from windfarm.search.run import WORKER_NAME, Progress
from windfarm.turbines.catalogue import TurbineOrName
from windfarm.turbines.turbine import Turbine
from windfarm.wakes.solver import compile_model


def design(
    project: Project,
    turbines: Iterable[Turbine | str] | None = None,
    *,
    objective: str | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Optimization:
    """Search for the best design that passes every check. The other arguments are as for `optimize`.

    `turbines` are the candidates, each on its `tower_heights_m`, or else on its own hub. The default is all
    that suit. The objective is NPV, unless it is given or the project's goal has another of money.
    """
    project = as_project(project)
    iterations, workers = checked_controls(seconds, iterations, executor, workers, stop, on_progress)
    if objective is None:
        objective = project.goal.objective if project.goal.objective in (aims.IRR, aims.LCOE) else aims.NPV
    check_choice("The objective of a design", objective, aims.OBJECTIVES)
    changes = {"objective": objective, "method": "anneal", "seconds": seconds, "seed": seed}
    asked = project.replace(
        goal=project.goal.replace(**{name: each for name, each in changes.items() if each is not None})
    )
    machines = on_towers(project, usual_candidates(project) if turbines is None else _listed(turbines))
    compile_search()
    compile_model(conditions_of(project).wakes)
    with (
        single_threaded_blas(),
        nullcontext(executor) if executor else ThreadPoolExecutor(workers, WORKER_NAME) as pool,
    ):
        run = DesignRun(asked, iterations, pool, workers, stop, on_progress)
        start = _legal_start(project, None if turbines is None else machines, run.notes)
        try:
            found = Stages(run, machines, start).shortlist()
        except BaseException:
            run.stop.set()  # or an interrupt would wait for the running tasks
            raise
    return _result(project, run, found, start)


def _listed(turbines: Iterable[Turbine | str]) -> tuple[Turbine, ...]:
    given = (turbines,) if isinstance(turbines, str | Turbine) else turbines
    if not (listed := argument(tuple[TurbineOrName, ...], given, "The candidates")):
        raise InputError(
            "The list of candidates is empty. Name a turbine, or leave it out to try all that suit."
        )
    return tuple(listed)


def _legal_start(project: Project, listed: list[Turbine] | None, notes: list[Note]) -> Evaluation | None:
    """The project's own design, if it passes every check and is one that was asked for."""
    own, (fewest, most) = free_machines(project), project.goal.counts or (1, len(project.layout))
    if not fewest <= len(project.layout) <= most:
        return None
    if listed is not None and not {each.name for each in own} <= {each.name for each in listed}:
        return None
    if listed is None and (impossible := [each.name for each in own if not has_possible_curve(each)]):
        notes.append(
            Kind.SEARCH.minor(
                f"{impossible[0]} was left out: its curve takes more of the wind than a rotor can."
            )
        )
        return None
    result = evaluate_cached(project)
    return (
        result if within_caps(result) and all(check.passed is not False for check in result.checks) else None
    )


def _result(project: Project, run: DesignRun, found: Shortlist, start: Evaluation | None) -> Optimization:
    """What was asked in the call does not become the project's goal."""
    project, aim = (
        project.replace(shortlist=found.replace(basis=design_basis(project))),
        run.problem.objective,
    )
    designs = [evaluate_cached(with_option(project, option)) for option in found.options]
    designs.sort(key=lambda each: -shortlist.value_of(each, aim))
    if start and not (designs and shortlist.value_of(designs[0], aim) > shortlist.value_of(start, aim)):
        designs.insert(0, Evaluation(project, energy_of(start)))
        text = "The search found nothing better than the design that it started from."
        if not all(each.design_class.turbulence for each in free_machines(project)):
            text += " That one's class is not known, so it has escaped checks that the others were held to."
        run.notes.append(Kind.SEARCH.minor(text))
    if aim == aims.NPV:
        run.notes += map(Kind.DESIGN.minor, shortlist.explanation(project, shortlist.rivals(project)))
    if conditions_of(project).climate.source_height_m is None:
        run.notes.append(
            Kind.SEARCH.minor("Towers were not compared, because the wind's height is not known.")
        )
    result = Optimization(designs[0], run, [], None, run.elapsed_s)
    by_machine: dict[str, Evaluation] = {}
    for each in designs:
        by_machine.setdefault(each.project.turbine.name, each)
    result.alternatives = list(by_machine.values())[1:]
    return result
