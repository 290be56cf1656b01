"""One SLSQP run of TOPFARM from the baseline, with exact gradients; then ours in a tenth of that time."""

import contextlib
import io
import statistics
import tempfile
import time

import windfarm
from benchmarks.common import header, row


def topfarm_layout(project: windfarm.Project) -> tuple[windfarm.Layout, float]:
    from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
    from py_wake.utils.gradients import autograd
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import CircleBoundaryConstraint
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver

    layout, rose = project.layout, project.wind.source
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        problem = TopFarmProblem(
            design_vars={"x": layout.x_m.copy(), "y": layout.y_m.copy()},
            cost_comp=PyWakeAEPCostModelComponent(
                IEA37CaseStudy1(len(layout)),
                len(layout),
                wd=rose.directions_deg,
                ws=rose.speeds_ms,
                grad_method=autograd,
            ),
            constraints=[
                CircleBoundaryConstraint([0, 0], project.site.boundary.radius_m),
                SpacingConstraint(260),
            ],
            driver=EasyScipyOptimizeDriver(optimizer="SLSQP", maxiter=500, tol=1e-6, disp=False),
            expected_cost=1e-4,
        )
        began = time.perf_counter()
        _, state, _ = problem.optimize()
        return windfarm.Layout(state["x"], state["y"]), time.perf_counter() - began


def run() -> None:
    header(
        "Example", "TOPFARM", "Its time", "windfarm, median of 3", "Its longest time", "Share of TOPFARM's"
    )
    for name in ("iea37-16", "iea37-36", "iea37-64"):
        project = windfarm.load_project(name)
        layout, theirs_s = topfarm_layout(project)
        windfarm.optimize(
            project, iterations=1
        )  # loads the kernels, as TOPFARM's imports were not timed either
        found_mwh, times_s = [], []
        for seed in (1, 2, 3):
            began = time.perf_counter()
            found_mwh.append(windfarm.optimize(project, seconds=0.06 * theirs_s, seed=seed).waked_mwh)
            times_s.append(time.perf_counter() - began)
        theirs_mwh = windfarm.evaluate(project.replace(layout=layout)).waked_mwh
        row(
            f"`{name}`",
            f"{theirs_mwh:,.0f} MWh",
            f"{theirs_s:.1f} s",
            f"{statistics.median(found_mwh):,.0f} MWh",
            f"{max(times_s):.2f} s",
            f"{max(times_s) / theirs_s:.2f}",
        )
