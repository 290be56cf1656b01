"""The default search for 60 s, in MWh on the exact model.

The last run is turned by 37.3° and moved 5,000 km.
"""

import statistics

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


def best_mwh(project: windfarm.Project, count: int, seed: int) -> float:
    result = windfarm.optimize(project, count, seconds=60, seed=seed)
    points_m, boundary = result.layout.points_m, project.site.boundary
    if isinstance(boundary, windfarm.Circle):
        assert np.hypot(*(points_m - (boundary.x_m, boundary.y_m)).T).max() <= boundary.radius_m
    else:
        assert shapely.contains_xy(boundary.geometry, *points_m.T).all()
    assert len(points_m) == count and pdist(points_m).min() >= 2 * project.turbine.diameter_m
    return result.waked_mwh


def run() -> None:
    header("Example", "Best public", "Median", "Against the public", "Seeds 1, 2 and 3", "Turned and moved")
    for name, public_mwh in BEST_PUBLIC_MWH.items():
        project = windfarm.load_project(name)
        found_mwh = [best_mwh(project, len(project.layout), seed) for seed in (1, 2, 3)]
        moved_mwh, median_mwh = (
            best_mwh(turned_and_moved(project), len(project.layout), 1),
            statistics.median(found_mwh),
        )
        seeds = "; ".join(f"{mwh:,.0f}" for mwh in found_mwh)
        row(
            f"`{name}`",
            f"{public_mwh:,}",
            f"{median_mwh:,.1f}",
            f"{100 * (median_mwh / public_mwh - 1):+.2f} %",
            seeds,
            f"{moved_mwh:,.0f}",
        )
