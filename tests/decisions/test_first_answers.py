"""What a newcomer is given before any search: plain grids, the examples' layouts, and their prices."""

import builders
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from windfarm import Dwelling, Exclusion, Layout, Rectangle, Site, evaluate, load_project
from windfarm.decisions import frontier
from windfarm.decisions.plain_grids import first_grid, grid_frontier
from windfarm.project.evaluation import violations_of
from windfarm.project.project import rules_of


@pytest.mark.parametrize("seed", range(6))
def test_plain_grids_keep_every_rule(seed):
    random = np.random.default_rng(seed)
    boundary = builders.awkward_boundary(random)
    middle = boundary.geometry.centroid
    pond = middle.buffer(300)
    site = Site(
        boundary,
        [Exclusion("Pond", pond, 40)],
        setback_m=30,
        spacing_diameters=3,
        dwellings=[Dwelling("Farm", middle.x + 900, middle.y)],
    )
    project = builders.project(site=site, layout=Layout())
    grids = (first_grid(project), *grid_frontier(project))
    assert len(grids) > 3 and len(grids[0])
    for grid in grids:
        points = shapely.points(grid.points_m)
        assert shapely.contains(boundary.geometry.buffer(-29.9), points).all()
        assert shapely.distance(pond, points).min() >= 40
        assert pdist(grid.points_m).min(initial=np.inf) >= 240
        assert not violations_of(evaluate(project.replace(layout=grid)))


@pytest.mark.parametrize(("side_m", "fewest", "most"), [(20, 1, 1), (2000, 20, 35), (200_000, 80, 130)])
def test_a_site_of_any_size_gets_a_layout(side_m, fewest, most):
    project = builders.project(site=Site(Rectangle(side_m, side_m)), layout=Layout())
    assert fewest <= len(first_grid(project)) <= most


def test_the_layouts_that_hills_carries_are_legal_and_it_opens_on_the_best():
    hills = load_project("hills")
    assert frontier.is_current(hills)
    results = [evaluate(hills.replace(layout=layout)) for layout in hills.frontier.layouts]
    assert [result.count for result in results] == list(range(1, len(results) + 1))
    assert not any(rules_of(hills).violations(result.layout) for result in results)
    assert not any(check.passed is False for result in results for check in result.checks)
    assert {check.title for check in evaluate(hills).checks if not check.passed} <= {
        "Inflow angle",
        "Large-farm turbulence",
    }
    assert max(results, key=lambda result: result.npv).layout == hills.layout != results[-1].layout


@pytest.mark.parametrize(
    "money",
    [
        {},
        {"price_per_mwh": 20},
        {"tax_rate": 0.3, "price_escalation": 0.02, "land_cost_per_m2": 1.0, "degradation": 0.01},
        {"tax_rate": 0.4, "carry_losses_forward": False, "first_year_undiscounted": True},
        {"price_per_mwh": 45, "decommissioning_cost_per_kw": 900, "debt_share": 0.6},
    ],
)
def test_pricing_all_counts_at_once_equals_evaluating_each(money):
    project = builders.project(layout=Layout())
    project = project.replace(economics=project.economics.replace(**money))
    points = frontier.priced(project)
    assert len(points) > 5
    for point in points:
        alone = evaluate(project.replace(layout=point.layout))
        assert point.npv == pytest.approx(alone.npv, rel=1e-9)
        assert point.irr == (None if alone.irr is None else pytest.approx(alone.irr, abs=1e-8))


@pytest.mark.parametrize("name", ["horns-rev", "iea37-borssele"])
def test_the_offshore_examples_open_on_plausible_money(name):
    result = evaluate(load_project(name))
    assert result.npv > 0 and 0.06 < result.irr < 0.13
    assert 2500 < result.capital_cost / result.capacity_mw / 1000 < 4000
