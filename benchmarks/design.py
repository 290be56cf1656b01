"""`design` in 30 s, against `optimize` of each machine and tower alone: 2 s each, and 10 s more for five."""

import os
import resource
import time

import numpy as np

import windfarm
from benchmarks.common import header, row
from benchmarks.design_sites import SITES
from windfarm.designs.candidates import on_towers, usual_candidates
from windfarm.designs.trial import obstacle_to, problem_of
from windfarm.project.design_options import strict, with_machine
from windfarm.search.compilation import compile_everything

BUDGET_S, SEEDS = 30, 5
SMALLEST_KW = 3400  # farms of smaller machines take minutes each, and are far behind


def optimised(project: windfarm.Project, seconds: float) -> windfarm.Evaluation | None:
    """With the count free. None unless it passes every check."""
    try:
        result = windfarm.optimize(project, (1, 200), objective="npv", seconds=seconds)
    except windfarm.InputError:
        return None
    return result if all(check.passed is not False for check in result.checks) else None


def one_by_one(
    project: windfarm.Project, machines: list[windfarm.Turbine]
) -> tuple[windfarm.Evaluation, int]:
    """The best, and how many machines and towers gave a legal design."""
    project = project.replace(site=strict(project.site))
    each = [with_machine(project, machine) for machine in machines if machine.rated_kw >= SMALLEST_KW]
    found = [optimised(one, 2) for one in each if not obstacle_to(problem_of(one, "npv"))]
    legal = sorted(filter(None, found), key=lambda result: -result.npv)
    longer = filter(None, (optimised(result.project, 10) for result in legal[:5]))
    return max([legal[0], *longer], key=lambda result: result.npv), len(legal)


def words(result: windfarm.Evaluation) -> str:
    turbine = result.project.turbine
    return f"{result.npv / 1e6:.1f} M: {result.count} × {turbine.name} at {turbine.hub_height_m:g} m"


def run() -> None:
    """`WINDFARM_SEED` draws the sites and the seeds."""
    compile_everything()
    seed = int(os.environ.get("WINDFARM_SEED") or time.time())
    print(f"Seed {seed}\n")
    projects, designs = {name: draw(np.random.default_rng(seed)) for name, draw in SITES.items()}, {}
    header("Site", "Median of five seeds", "Spread", "First design", "Longest", "Peak memory")
    for name, project in projects.items():
        runs, times_s = [], []
        for number in range(SEEDS):
            began = time.perf_counter()
            runs.append(windfarm.design(project, seconds=BUDGET_S, seed=seed + number))
            times_s.append(time.perf_counter() - began)
        designs[name] = ranked = sorted(runs, key=lambda result: result.npv)
        row(
            name,
            words(ranked[SEEDS // 2]),
            f"{100 * (1 - ranked[0].npv / ranked[-1].npv):.1f} %",
            f"{max(each.history[0][0] for each in runs):.1f} s",
            f"{max(times_s):.1f} s",
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB",
        )
    header("Site", "One by one", "Machines and towers", "Time", "`design`: worst, median and best seed")
    for name, project in projects.items():
        began = time.perf_counter()
        best, tried = one_by_one(project, on_towers(project, usual_candidates(project)))
        shares = ", ".join(f"{100 * each.npv / best.npv:.1f}" for each in designs[name][:: SEEDS // 2])
        row(name, words(best), tried, f"{time.perf_counter() - began:.0f} s", f"{shares} %")
