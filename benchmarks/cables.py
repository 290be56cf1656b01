"""Routed networks on five real farms, against the best that optiwindnet 0.3.2 found in 5 to 38 s."""

import csv
from dataclasses import asdict
from functools import partial

import numpy as np

from benchmarks.common import header, reference_folder, row, seconds
from tests.slow_rules import network_faults
from windfarm import Network
from windfarm.network import cables
from windfarm.network.shortest_paths import Obstacles


def run() -> None:
    if not (reference := reference_folder()):
        return
    folder, open_sea = reference / "benchmarks/cables", Obstacles(np.empty((0, 4)), np.empty((0, 2)))
    header("Farm", "Turbines", "On a cable", "Best known (m)", "Ours (m)", "Difference", "Valid", "Time (s)")
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        turbines_m, substations_m = (
            np.loadtxt(folder / case["farm"] / f"{name}.csv", delimiter=",", skiprows=1, ndmin=2)
            for name in ("turbines", "substations")
        )
        capacity, best_m = int(case["capacity"]), float(case["best_m"])
        route = partial(
            cables.routed,
            turbines_m,
            np.full(len(turbines_m), 2000.0),
            substations_m,
            Network(turbines_per_cable=capacity),
            open_sea,
        )
        found = route()
        faults = network_faults(
            list(map(asdict, found.runs)), turbines_m.tolist(), substations_m.tolist(), capacity
        )
        row(
            case["farm"],
            len(turbines_m),
            capacity,
            f"{best_m:,.0f}",
            f"{found.length_m:,.0f}",
            f"{100 * (found.length_m / best_m - 1):+.2f} %",
            "no" if faults else "yes",
            f"{seconds(route, 1):.2f}",
        )
