"""Horns Rev, 80 turbines, 360 × 23: `windfarm.evaluate` against the peers, energy for energy."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import windfarm
from benchmarks.common import header, pywake_mwh, row, seconds, threads

# More where they are short, so that each model sees several of the machine's slow and quick spells.
_ROUNDS = {"niayifar": 7, "jensen": 21, "gaussian": 11, "turbopark": 3}


def with_money(project: windfarm.Project) -> object:
    result = windfarm.evaluate(project)
    return result.waked_mwh, result.npv, result.irr


def floris_model(project: windfarm.Project, wake: str, coarse: bool = False) -> Any:
    """With one point on the rotor, and no steering of wakes."""
    from floris import FlorisModel, WindRose
    from floris.turbine_library import build_cosine_loss_turbine_dict

    settings, t, rose = FlorisModel.get_defaults(), project.turbine, project.wind.source
    curves = {
        "wind_speed": t.speeds_ms.tolist(),
        "power": t.power_kw.tolist(),
        "thrust_coefficient": t.ct.tolist(),
    }
    settings["farm"]["turbine_type"] = [
        build_cosine_loss_turbine_dict(curves, "own", hub_height=t.hub_height_m, rotor_diameter=t.diameter_m)
    ]
    settings["flow_field"]["reference_wind_height"] = t.hub_height_m
    settings["solver"]["turbine_grid_points"] = 1
    turbulence = "none" if wake == "jensen" else "crespo_hernandez"
    settings["wake"]["model_strings"] |= {
        "velocity_model": wake,
        "deflection_model": "none",
        "turbulence_model": turbulence,
    }
    settings["wake"] |= {name: False for name in settings["wake"] if name.startswith("enable_")}
    directions_deg, speeds_ms, frequency = map(
        np.array, (rose.directions_deg, rose.speeds_ms, rose.frequency)
    )
    if coarse:  # every fifth degree, and the speeds at which wakes cost the most
        directions_deg, speeds_ms, frequency = directions_deg[::5], speeds_ms[2:12:2], frequency[::5, 2:12:2]
    model = FlorisModel(settings)
    model.set(
        layout_x=project.layout.x_m,
        layout_y=project.layout.y_m,
        wind_data=WindRose(directions_deg, speeds_ms, 0.06, frequency),
    )
    return model


def floris(project: windfarm.Project) -> Callable[[], object]:
    """FLORIS's own Jensen model, so only the time compares."""
    model = floris_model(project, "jensen")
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


def _beside_other_work(project: windfarm.Project, peer: Callable[[], object]) -> float:
    """How many times faster, while another process keeps a core busy."""
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy, threads(2):
        try:
            return seconds(peer, 2) / seconds(partial(windfarm.evaluate, project), 200)
        finally:
            busy.kill()


def run() -> None:
    header(
        "Model",
        "windfarm, 2 threads",
        "1 thread",
        "2 threads, with NPV and IRR",
        "Peer",
        "Times faster",
        "With a core busy",
        "Energy against the peer's",
    )
    farm = windfarm.load_project("horns-rev")
    for name in _ROUNDS:
        project = farm if name == "jensen" else farm.replace(wake=windfarm.WakeModel(name, turbulence=0.06))
        peer = pywake_mwh(project)
        error = windfarm.evaluate(project).waked_mwh / peer().sum() - 1
        *times_s, peer_s = np.median([_round_s(project, peer) for _ in range(_ROUNDS[name])], axis=0)
        row(
            name,
            *(f"{1000 * each:.1f} ms" for each in times_s),
            f"PyWake {1000 * peer_s:.0f} ms",
            f"{peer_s / times_s[0]:.0f}",
            f"{_beside_other_work(project, peer):.0f}" if name in ("jensen", "gaussian") else "",
            f"{error:+.0e}",
        )
        if name == "jensen":
            peer_s = seconds(floris(project), 1)
            row(name, "", "", "", f"FLORIS {1000 * peer_s:,.0f} ms", f"{peer_s / times_s[0]:,.0f}", "", "")
