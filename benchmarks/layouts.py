"""The default search in MWh on the exact model. The last run is turned by 37.3° and moved 5,000 km.

The seeds are drawn anew, unless `WINDFARM_SEED` gives the first.
"""

import os
import secrets

import numpy as np
import shapely
from scipy.spatial.distance import pdist

import windfarm
from benchmarks.common import header, row

BEST_PUBLIC_MWH = {
    "iea37-16": 424_132,
    "iea37-36": 882_383,
    "iea37-64": 1_543_800,
    "iea37-borssele": 2_913_221,
}
_AIMS_MWH = {"iea37-16": 424_131.5, "iea37-36": 885_100, "iea37-64": 1_560_100, "iea37-borssele": 2_916_000}
_SEEDS = 20
_TURN_DEG, _MOVE_M = 37.3, (612_345.6, 5_432_109.8)


def turned_and_moved(project: windfarm.Project) -> windfarm.Project:
    boundary, rose = project.site.boundary, project.wind.source
    if isinstance(boundary, windfarm.Circle):
        boundary = windfarm.Circle(boundary.radius_m, *_MOVE_M)
    else:
        turned = shapely.affinity.rotate(boundary.geometry, -_TURN_DEG, origin=(0, 0))
        boundary = windfarm.Shape.of(shapely.affinity.translate(turned, *_MOVE_M))
    wind = project.wind.replace(source=rose.replace(directions_deg=rose.directions_deg + _TURN_DEG))
    return project.replace(site=project.site.replace(boundary=boundary), wind=wind, layout=windfarm.Layout())


def best_mwh(project: windfarm.Project, count: int, seed: int, budget_s: float) -> float:
    result = windfarm.optimize(project, count, seconds=budget_s, seed=seed)
    points_m, boundary = result.layout.points_m, project.site.boundary
    if isinstance(boundary, windfarm.Circle):
        assert np.hypot(*(points_m - (boundary.x_m, boundary.y_m)).T).max() <= boundary.radius_m
    else:
        assert shapely.contains_xy(boundary.geometry, *points_m.T).all()
    assert len(points_m) == count and pdist(points_m).min() >= 2 * project.turbine.diameter_m
    return result.waked_mwh


def run() -> None:
    first = int(os.environ.get("WINDFARM_SEED") or secrets.randbelow(10**9))
    print(f"Seeds from {first}\n")
    header(
        "Example",
        "Best public",
        "10 s: worst, median and best",
        "Seeds that reach",
        "60 s",
        "10 s, turned and moved",
    )
    for name, public_mwh in BEST_PUBLIC_MWH.items():
        project = windfarm.load_project(name)
        count = len(project.layout)
        quick_mwh = np.array([best_mwh(project, count, first + number, 10) for number in range(_SEEDS)])
        row(
            f"`{name}`",
            f"{public_mwh:,}",
            "; ".join(f"{each:,.0f}" for each in np.percentile(quick_mwh, [0, 50, 100])),
            f"{_AIMS_MWH[name]:,.0f}: {(quick_mwh >= _AIMS_MWH[name]).sum()} of {_SEEDS}",
            f"{best_mwh(project, count, first, 60):,.0f}",
            f"{best_mwh(turned_and_moved(project), count, first, 10):,.0f}",
        )
