"""`optimize`: from a project and a request to the best layout, by any method."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_whole
from windfarm.core.notes import Kind, Note
from windfarm.core.threads import single_threaded_blas, thread_count
from windfarm.core.values import Floats, Ints, argument
from windfarm.network.cables import routing_seconds
from windfarm.project.evaluation import Evaluation, assets_in, data_frame, energy_of, evaluate_cached
from windfarm.project.goal import Frontier, Goal
from windfarm.project.keys import layout_basis
from windfarm.project.project import Project, as_project
from windfarm.search.compilation import compile_search
from windfarm.search.counts import affordable_layout, posed_counts, requested_counts
from windfarm.search.gains import GridGain, grid_gain
from windfarm.search.most_that_fit import limit_words
from windfarm.search.problem import Problem, Score
from windfarm.search.reference_grid import IMPROVING, best_grid, grid_seconds
from windfarm.search.run import WORKER_NAME, Progress, Run
from windfarm.search.turbulence_cost import best_without_turbulence_limit, cost_sentence, side_seconds
from windfarm.turbines.layout import Layout
from windfarm.wakes.solver import compile_model

if TYPE_CHECKING:
    import pandas as pd

Count = int | tuple[int, int] | range | np.integer | Ints
_FRAME_COLUMNS = (
    *("count", "capacity_mw", "gross_mwh", "waked_mwh", "net_mwh", "wake_loss"),
    *("capital_cost", "npv", "irr", "lcoe", "cost_per_power"),
)
# Modules load on first use: the programmes need much of scipy.
_METHODS = {
    "anneal": ("sweep", "anneal_counts"),
    "sweep": ("sweep", "sweep"),
    "grid": ("grid", "grid_search"),
    "monte-carlo": ("monte_carlo", "monte_carlo"),
    "genetic": ("genetic", "genetic"),
    "nonlinear": ("nonlinear", "nonlinear"),
    "milp": ("milp", "milp"),
    "exact": ("exact", "exact"),
}
_LEAST_SHARE = 0.3
_TIMED_TURBINES, _GROWTH = 250, 1.4


class Optimization(Evaluation):
    """The best layout's evaluation, and how it was found. `project` holds that layout."""

    def __init__(
        self, best: Evaluation, run: Run, frontier: list[Evaluation], grid: Layout | None, seconds: float
    ) -> None:
        super().__init__(best.project, energy_of(best))
        self.method, self.objective = run.problem.project.goal.method, run.problem.objective
        self.seconds = seconds
        self.stopped = run.stop.is_set()
        self.frontier = frontier
        self.history = list(run.history)
        self.details = dict(run.details)
        self.regular_grid = grid
        self.search_notes = list(run.notes)
        self.alternatives: list[Evaluation] = []

    @cached_property
    def grid_gain(self) -> GridGain | None:
        return grid_gain(self.project, self.regular_grid) if self.regular_grid else None

    def frontier_frame(self) -> "pd.DataFrame":
        """The figures of each count that was tried; of the best layout alone, if only one was."""
        rows = [{name: getattr(each, name) for name in _FRAME_COLUMNS} for each in self.frontier or [self]]
        return data_frame(rows, "count").astype(float)

    @property
    def warnings(self) -> list[Note]:
        return self.search_notes + super().warnings


def optimize(
    project: Project,
    count: Count | None = None,
    *,
    objective: str | None = None,
    method: str | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Optimization:
    """Search for the best legal layout. What is left out comes from `project.goal`.

    `count` is one count, the fewest and the most, or a `range`. A `seed` with `iterations` repeats
    exactly. Independent starts go to `executor`, which runs `workers` at a time. Setting `stop` ends
    the search early, with the best layout so far.
    """
    project = as_project(project)
    iterations, workers = checked_controls(seconds, iterations, executor, workers, stop, on_progress)
    problem = Problem(project.replace(goal=_goal(project.goal, count, objective, method, seconds, seed)))
    span, goal = requested_counts(problem), problem.project.goal
    wanted = (
        sorted(count) if isinstance(count, range) else list(range(span[0], span[1] + 1)) if span else None
    )
    problem.check()
    compile_search()
    compile_model(problem.conditions.wakes)
    with (
        single_threaded_blas(),
        nullcontext(executor) if executor else ThreadPoolExecutor(workers, WORKER_NAME) as pool,
    ):
        run = Run(
            problem,
            goal.seconds - grid_seconds(goal) - side_seconds(problem),
            iterations,
            pool,
            workers,
            stop,
            on_progress,
        )
        try:
            results, problem = _search(run, wanted), run.problem
            best = max(results, key=lambda each: (problem.reported_score(each), -each.count))
            grid = best.layout if goal.method == "grid" else best_grid(run, best.count, pool)
            unlimited = (
                best_without_turbulence_limit(run, best, wanted, pool) if goal.method in IMPROVING else None
            )
        except BaseException:
            run.stop.set()  # or an interrupt would wait for the running tasks
            raise
    if grid and goal.method in IMPROVING and _reported(problem, grid) > problem.reported_score(best):
        best = evaluate_cached(best.project.replace(layout=grid))
        results = [best if result.count == best.count else result for result in results]
    if goal.method not in IMPROVING and (breaches := problem.rules.over_limits(best.layout)):
        run.notes.append(
            Kind.SEARCH.minor(
                f"This method cannot keep the {limit_words(breaches)}. The default search does."
            )
        )
    # What was asked in this call does not become the project's goal.
    results = [
        Evaluation(project.replace(layout=_with_own_locks(result.layout, project)), energy_of(result))
        for result in results
    ]
    best = next(result for result in results if result.count == best.count)
    if unlimited:
        run.notes.append(Kind.TURBINE_CLASS.minor(cost_sentence(best, unlimited, problem.objective)))
    if len(results) > 1:
        frontier = Frontier(tuple(result.layout for result in results), layout_basis(project), unlimited)
        best = Evaluation(best.project.replace(frontier=frontier), energy_of(best))
    return Optimization(
        best,
        run,
        results if not wanted or len(wanted) > 1 or isinstance(count, range) else [],
        grid,
        run.elapsed_s,
    )


def _with_own_locks(layout: Layout, project: Project) -> Layout:
    """A search may have locked more turbines than the user did."""
    if layout.locked.sum() == project.layout.locked.sum():
        return layout
    own_m = project.layout.points_m[project.layout.locked]
    return layout.replace(locked=np.isin(layout.points_m @ [1, 1j], own_m @ [1, 1j]))


def checked_controls(
    seconds: object, iterations: object, executor: object, workers: object, stop: object, on_progress: object
) -> tuple[int | None, int]:
    """A search's iterations and workers, once all of its controls have been checked."""
    moves, threads = argument(int | None, iterations, "iterations"), argument(int | None, workers, "workers")
    for name, helper, method in (
        ("executor", executor, "submit"),
        ("stop", stop, "is_set"),
        ("on_progress", on_progress, "__call__"),
    ):
        if helper is not None and not hasattr(helper, method):
            raise InputError(f"{name} must have a `{method}` method, and {type(helper).__name__} has none.")
    if seconds is not None and moves is not None:
        raise InputError("Give a budget in seconds or in iterations, not both.")
    check_whole("The number of iterations", moves, 1, input_limits.SEARCH_ITERATIONS)
    check_whole("The number of workers", threads, 1, 10_000)
    return moves, threads or thread_count()


def _goal(
    goal: Goal,
    count: Count | None,
    objective: str | None,
    method: str | None,
    seconds: float | None,
    seed: int | None,
) -> Goal:
    if isinstance(count, list):
        raise InputError("The count must be a number, a pair such as (10, 30), or a range; not a list.")
    changes = {"counts": count, "objective": objective, "method": method, "seconds": seconds, "seed": seed}
    goal = goal.replace(**{name: value for name, value in changes.items() if value is not None})
    if objective is None and goal.objective == "energy":
        # More turbines always give more energy, so a choice of count needs a price on them.
        if method == "sweep":
            return goal.replace(objective="cost-per-power")
        if count is not None and goal.counts and goal.counts[0] < goal.counts[1]:
            return goal.replace(objective="npv")
    return goal


def _search(run: Run, wanted: list[int] | None) -> list[Evaluation]:
    """The best layout that was found for each count, smallest first."""
    project, goal = run.problem.project, run.problem.project.goal
    improving = goal.method in IMPROVING
    problem, counts, packed_m = posed_counts(run.problem, wanted, improving, run.notes)
    run.problem, project = problem, problem.project
    if not run.iterations:
        run.seconds = max(
            run.seconds - _closing_seconds(problem, counts, packed_m), _LEAST_SHARE * run.seconds
        )
    start = (
        project.layout
        if improving and len(project.layout) in counts and problem.could_place(project.layout)
        else None
    )
    if start:
        run.offer_layout(start)
    if problem.conditions.local and goal.method in ("nonlinear", "milp"):
        text = (
            "This method plans as if the wind were the same everywhere. "
            "Its layout is scored in the local wind."
        )
        run.notes.append(Kind.SEARCH.minor(text))
    module, name = _METHODS[goal.method]
    if counts[-1] > len(problem.locked):
        getattr(import_module(f"windfarm.search.methods.{module}"), name)(run, counts, packed_m)
    layouts = {count: found.layout for count, found in run.by_count.items() if count in counts}
    if start and _reported(problem, start) > _reported(problem, layouts[len(start)]):
        layouts[len(start)] = start
        if len(counts) == 1:
            run.notes.append(
                Kind.SEARCH.minor("The search found nothing better than the layout that it started from.")
            )
    if improving:
        layouts = {
            count: layout for count, layout in layouts.items() if not problem.rules.over_limits(layout)
        }
    layouts |= _fallbacks(run, [count for count in counts if count not in layouts], packed_m)
    results = [evaluate_cached(project.replace(layout=layouts[count])) for count in sorted(layouts)]
    results = [_within_cap(problem, result) for result in results] if goal.max_capital else results
    allowed = [
        result
        for result in results
        if not (goal.max_capital and result.capital_cost > goal.max_capital)
        and not (improving and problem.rules.over_limits(result.layout))
    ]
    if not allowed:
        cheapest = min(result.capital_cost for result in results)
        if cheapest > (goal.max_capital or np.inf):
            raise InputError(
                "No layout stays within the cap on capital: "
                f"with its cables and land, the cheapest costs {cheapest:,.0f}."
            )
        raise InputError(
            "No layout was found that keeps every limit and the cap on capital. Try fewer turbines."
        )
    return allowed


def _within_cap(problem: Problem, result: Evaluation) -> Evaluation:
    if problem.is_affordable(assets_in(result)) or result.count == len(problem.locked):
        return result
    cheap = affordable_layout(problem, result.count, problem.project.goal.method in IMPROVING)
    return evaluate_cached(problem.project.replace(layout=cheap)) if cheap else result


def _closing_seconds(problem: Problem, counts: list[int], packed_m: Floats) -> float:
    """About what it takes to score each count's layout exactly, twice, to route it, and to check the grid."""
    sample = problem.layout_at(packed_m[:_TIMED_TURBINES])
    began = time.perf_counter()
    problem.waked_mwh(sample)
    each_s = (time.perf_counter() - began) * (np.array(counts) / len(sample)) ** _GROWTH
    routing_s = (
        sum(map(routing_seconds, counts)) + routing_seconds(counts[-1]) if problem.weighs_money else 0.0
    )
    return float(2 * each_s.sum() + each_s[-1] + routing_s)


def _reported(problem: Problem, layout: Layout) -> Score:
    return problem.reported_score(evaluate_cached(problem.project.replace(layout=layout)))


def _fallbacks(run: Run, counts: list[int], packed_m: Floats) -> dict[int, Layout]:
    """For counts that the method did not reach, the packing that proved them possible."""
    if placed := [str(count) for count in counts if count > len(run.problem.locked)]:
        named = (
            ", ".join(placed)
            if len(placed) <= 8
            else f"{len(placed)} counts from {placed[0]} to {placed[-1]}"
        )
        run.notes.append(
            Kind.SEARCH.minor(
                f"The method found no layout in its time for {named} turbines. "
                "They are only packed to fit, not optimised."
            )
        )
    return {count: run.problem.layout_at(packed_m[: count - len(run.problem.locked)]) for count in counts}
