"""What limits each kernel, on one thread at Horns Rev.

The ceiling is the time of the wake term's bare arithmetic, on numbers already in the cache, for as many
pairs.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import numba
import numpy as np

import windfarm
from benchmarks.common import header, row, seconds, threads
from windfarm.core import lanes
from windfarm.project.project import conditions_of
from windfarm.search.kernels import move_kernels
from windfarm.wakes import deficit_kernels as terms
from windfarm.wakes import farm_kernels, solver, sum_kernels

_SAMPLES, _LAPS = 1024, 4000


@numba.njit(error_model="numpy")
def _top_hat(radii_m: np.ndarray) -> float:
    summed = lanes.splat(0.0)
    for lap in range(_LAPS):
        for start in range(0, _SAMPLES, lanes.WIDTH):
            wake_m = lanes.load(radii_m, start)
            summed += terms.covered_share(wake_m, 40.0, lanes.splat(90.0 + lap % 7)) * terms.top_hat_fading(
                40.0, wake_m
            )
    return lanes.total(summed)


@numba.njit(error_model="numpy")
def _bell(sigmas_m: np.ndarray, over_rotor: bool) -> float:
    summed = lanes.load_wide(sigmas_m, 0)
    for lap in range(_LAPS):
        for start in range(0, _SAMPLES, lanes.WIDE):
            sigma_m = lanes.load_wide(sigmas_m, start)
            if over_rotor:
                summed += terms.gaussian_over_rotor(640.0, sigma_m, 9000.0 + lap, 40.0)
            else:
                summed += terms.gaussian_squared(640.0, sigma_m, 9000.0 + lap)
    return lanes.total(summed)


def _pairs(project: windfarm.Project) -> int:
    """How many the kernel lists as hits, in its first sixteen speeds."""
    conditions, count, solve = conditions_of(project), len(project.layout), farm_kernels.solve_directions
    found = []

    def counting(*arguments: Any) -> None:
        solve(*arguments)
        places, margin_m = arguments[7].places[:, :count], 40.0 * arguments[2].rotor_reach
        along_m, across_m = places[sum_kernels.ALONG_M], places[sum_kernels.ACROSS_M]
        reach_m = places[sum_kernels.REACH_M] + places[sum_kernels.REACH_SLOPE] * along_m[:, None] + margin_m
        found.append(
            ((np.abs(across_m[:, None] - across_m) < reach_m) & (along_m[:, None] > along_m + 1e-6)).sum()
        )

    with patch.object(farm_kernels, "solve_directions", counting):
        for direction_deg in conditions.table.directions_deg:
            winds = solver.Winds(np.array([direction_deg]), conditions.table.speeds_ms[:16], np.ones((1, 16)))
            solver.solve(conditions.wakes, conditions.fleet(project.layout), winds)
    return int(sum(found))


def _share_inside(module: Any, names: tuple[str, ...], work: Callable[[], object]) -> tuple[float, float]:
    """The share of some work's time that is spent in these kernels, and that work's time."""
    inside_s = []

    def timed(kernel: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        result = kernel(*arguments)
        inside_s.append(time.perf_counter() - began)
        return result

    work()
    with patch.multiple(module, **{name: partial(timed, getattr(module, name)) for name in names}):
        began = time.perf_counter()
        work()
        whole_s = time.perf_counter() - began
    return sum(inside_s) / whole_s, whole_s


def run() -> None:
    farm, sizes_m = windfarm.load_project("horns-rev"), np.linspace(45, 200, _SAMPLES)
    bare = {
        "jensen": (partial(_top_hat, sizes_m), 1),
        "gaussian": (partial(_bell, sizes_m.astype(np.float32), False), lanes.WIDE),
        "niayifar": (partial(_bell, sizes_m.astype(np.float32), True), lanes.WIDE),
    }
    header("Model", "Python's share", "Pairs", "Kernel, ns a pair", "Ceiling", "Share of the ceiling's speed")
    with threads(1):
        for name, (term, speeds) in bare.items():
            project = (
                farm if name == "jensen" else farm.replace(wake=windfarm.WakeModel(name, turbulence=0.06))
            )
            share, whole_s = _share_inside(
                farm_kernels,
                ("solve_directions",),
                lambda project=project: [windfarm.evaluate(project) for _ in range(100)],
            )
            pairs, bare_ns = _pairs(project), 1e9 * seconds(term) / (_LAPS * _SAMPLES / speeds)
            ours_ns = 1e7 * share * whole_s / pairs
            row(
                f"`{name}`",
                f"{100 * (1 - share):.0f} %",
                f"{pairs:,}",
                f"{ours_ns:.1f}",
                f"{bare_ns:.1f}",
                f"{100 * bare_ns / ours_ns:.0f} %",
            )
        share, _ = _share_inside(move_kernels, ("work",), partial(windfarm.optimize, project, seconds=4))
    print(f"\nA 4 s search under `niayifar` spends {100 * share:.0f} % of its time in the kernels of moves.")
