"""Horns Rev, 80 turbines, 360 × 23: `windfarm.evaluate` against the peers, energy for energy."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import windfarm
from benchmarks.common import header, pywake_mwh, row, seconds, threads


def with_money(project: windfarm.Project) -> object:
    result = windfarm.evaluate(project)
    return result.waked_mwh, result.npv, result.irr


def floris(project: windfarm.Project) -> Callable[[], object]:
    """FLORIS's own Jensen model and turbine, with one point on the rotor, so only the time compares."""
    from floris import FlorisModel, WindRose

    settings = FlorisModel.get_defaults()
    settings["solver"]["turbine_grid_points"] = 1
    settings["wake"]["model_strings"] |= {
        "velocity_model": "jensen",
        "deflection_model": "none",
        "turbulence_model": "none",
    }
    settings["wake"] |= {name: False for name in settings["wake"] if name.startswith("enable_")}
    model, rose = FlorisModel(settings), project.wind.source
    wind = WindRose(np.array(rose.directions_deg), np.array(rose.speeds_ms), 0.06, np.array(rose.frequency))
    model.set(layout_x=project.layout.x_m, layout_y=project.layout.y_m, wind_data=wind)
    return lambda: (model.run(), model.get_farm_AEP())


def _round_s(project: windfarm.Project, peer: Callable[[], object]) -> list[float]:
    """Each takes its turn, so that a slow spell of the machine falls on all alike."""
    times_s = []
    for count in (2, 1):
        with threads(count):
            times_s.append(seconds(partial(windfarm.evaluate, project), 60))
    with threads(2):
        times_s.append(seconds(partial(with_money, project), 60))
    began = time.perf_counter()
    peer()
    return [*times_s, time.perf_counter() - began]


def run() -> None:
    header(
        "Model",
        "windfarm, 2 threads",
        "1 thread",
        "2 threads, with NPV and IRR",
        "Peer",
        "Times faster",
        "Energy against the peer's",
    )
    farm = windfarm.load_project("horns-rev")
    for name in ("jensen", "gaussian", "turbopark"):
        project = farm if name == "jensen" else farm.replace(wake=windfarm.WakeModel(name, turbulence=0.06))
        peer = pywake_mwh(project)
        error = windfarm.evaluate(project).waked_mwh / peer().sum() - 1
        *times_s, peer_s = np.median([_round_s(project, peer) for _ in range(5)], axis=0)
        row(
            name,
            *(f"{1000 * each:.1f} ms" for each in times_s),
            f"PyWake {1000 * peer_s:.0f} ms",
            f"{peer_s / times_s[0]:.0f}",
            f"{error:+.0e}",
        )
        if name == "jensen":
            peer_s = seconds(floris(project), 3)
            row(name, "", "", "", f"FLORIS {1000 * peer_s:,.0f} ms", f"{peer_s / times_s[0]:,.0f}", "")
