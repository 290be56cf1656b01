"""Searches under the limits on turbulence, noise and flicker."""

from dataclasses import asdict

import builders
import numpy as np
import pytest
import shapely
import slow_rules

import windfarm
from windfarm import Dwelling, InputError, WakeModel, optimize
from windfarm.decisions.plain_grids import first_grid, grid_frontier
from windfarm.exchange.blank_project import new_project
from windfarm.project.project import rules_of, substations_of
from windfarm.search.counts import feasible_counts
from windfarm.search.kernels import calls
from windfarm.search.problem import Problem
from windfarm.search.surrogate import packing
from windfarm.search.surrogate.model import build_surrogate
from windfarm.search.turbulence_cost import cost_sentence

TURBINE = windfarm.find_turbine("V80").replace(iec_class="IB")


def limited(**site):
    project = builders.project(turbines=[TURBINE], wake=WakeModel(turbulence=0.11))
    return project.replace(site=project.site.replace(keep_turbulence_limit=True, **site))


def worst(result):
    return max(turbine.turbulence_ratio for turbine in result.turbines)


@pytest.mark.parametrize("seed", range(4))
def test_every_layout_and_network_on_a_random_site_is_legal(seed):
    random = np.random.default_rng(seed)
    boundary = builders.awkward_boundary(random)
    x_m, y_m = boundary.geometry.centroid.coords[0]
    marsh = windfarm.Exclusion("Marsh", shapely.box(x_m + 400, y_m - 500, x_m + 500, y_m + 500), 30, True)
    homes = [
        Dwelling("Home", x_m + east_m, y_m + north_m, 47)
        for east_m, north_m in random.uniform(-1500, 1500, (2, 2))
    ]
    shares = 1.2 + np.cos(np.radians(np.arange(360) - random.uniform(0, 360)))
    rose = windfarm.FrequencyRose(np.arange(360), np.outer(shares, np.ones(8)), np.arange(6.0, 14))
    project = limited(boundary=boundary, exclusions=[marsh], dwellings=homes).replace(
        wind=windfarm.Wind(rose, exact_bins=True), layout=[], network=windfarm.Network(turbines_per_cable=4)
    )
    found = optimize(project, range(10, 80, 8), iterations=3000, seed=seed)
    assert "larger counts were left out" in found.search_notes[0]
    for result in found.frontier:
        points_m = result.layout.points_m.tolist()
        assert shapely.intersects_xy(
            boundary.geometry.difference(marsh.area), *result.layout.points_m.T
        ).all()
        assert max(home.noise_dba for home in result.dwellings) <= 47
        assert not slow_rules.network_faults(
            [asdict(run) for run in result.cables],
            points_m,
            substations_of(result.project),
            4,
            [marsh.shape.geometry],
        )
    assert (
        0.95
        < slow_rules.turbulence_ratios(TURBINE, points_m, 0.11, 0.14, shares, range(9, 14)).max()
        <= 1.001
    )


def test_the_limit_binds_and_its_cost_is_said():
    project = limited()
    kept = optimize(project, (14, 34), objective="energy", iterations=6000)
    free = optimize(
        project.replace(site=project.site.replace(keep_turbulence_limit=False)), 34, iterations=500
    )
    assert worst(kept) <= 1 < worst(free) and kept.count < 34
    assert any("Keeping the turbulence limit costs at least" in note for note in kept.search_notes)
    assert not any(note.is_serious for note in free.warnings)
    with pytest.raises(InputError, match=r"fit within the turbulence limit.*switch the limit"):
        optimize(project, 60, iterations=100)


def test_the_cost_of_the_limit_is_said_in_the_objective():
    best, other = (
        windfarm.evaluate(limited().replace(layout=builders.grid(3, 3, apart_m))) for apart_m in (300, 800)
    )
    amounts = {
        "irr": f"{100 * (other.irr - best.irr):.2f} points of IRR",
        "lcoe": f"{best.lcoe - other.lcoe:.2f} USD/MWh of LCOE",
        "cost-per-power": f"{100 * (1 - best.waked_mwh / other.waked_mwh):.2f} % in cost per power",
        "energy": f"{100 * (other.waked_mwh / best.waked_mwh - 1):.2f} % of the energy",
    }
    for objective, amount in amounts.items():
        assert amount in cost_sentence(best, other.layout, objective)
        assert "next to nothing" in cost_sentence(other, best.layout, objective)


def test_a_count_that_stands_on_the_cells_is_never_refused(monkeypatch):
    project = limited(cell_m=200).replace(layout=[(100 + 600 * n, 100 + 600 * n) for n in range(4)])
    monkeypatch.setattr(packing, "pack", lambda surrogate, spots_m: spots_m[:1])
    assert feasible_counts(Problem(project), [4], True, [])[0] == [4]


def test_a_method_that_cannot_keep_a_limit_says_so():
    result = optimize(limited(), 40, method="monte-carlo", iterations=30)
    assert "This method cannot keep the turbulence limit. The default search does." in result.search_notes
    assert any(note.is_serious and "turbulence" in note for note in result.warnings)


def test_a_site_that_is_too_rough_still_gets_a_layout_and_a_warning():
    result = optimize(limited().replace(wake=WakeModel(turbulence=0.25)), 8, iterations=200)
    assert any("even with no wakes" in note for note in result.warnings)


def test_the_search_keeps_away_from_flicker_on_hilly_ground():
    homes = [Dwelling("Home", x_m, y_m, 60) for x_m, y_m in ((-250, 1000), (2250, 1200), (1000, 2200))]
    project = builders.hilly(base=limited(dwellings=homes, crs="+proj=tmerc +lat_0=55 +lon_0=0 +datum=WGS84"))
    assert not optimize(project, 14, iterations=1000).checks[-1].passed
    result = optimize(project.replace(site=project.site.replace(flicker="avoid")), 14, iterations=2000)
    assert all(home.flicker_hours <= 30 and home.flicker_max_minutes <= 30 for home in result.dwellings)


def test_loads_after_many_moves_are_those_worked_out_afresh():
    project = limited(
        dwellings=[Dwelling("Home", 900, 2100, 40)], crs="+proj=tmerc +lat_0=55 +datum=WGS84", flicker="avoid"
    )
    surrogate = build_surrogate(Problem(project.replace(neighbours=[(-200, 300)])), 25)
    state = surrogate.state(builders.grid(5, 5, 400, -800).points_m)
    calls.score_kw(surrogate.space, state, 26)
    calls.anneal(surrogate.space, state, 26, np.arange(1, 26), 500, calls.StepSettings(1e4, 5.0, 400.0, 0.1))
    moved = [each.copy() for each in (state.loads.strain[:26], state.loads.noise, state.loads.shade)]
    calls.score_kw(surrogate.space, state, 26)
    for before, afresh in zip(
        moved, (state.loads.strain[:26], state.loads.noise, state.loads.shade), strict=True
    ):
        assert afresh.any() and before == pytest.approx(afresh, abs=1e-8)


def test_the_limit_is_on_only_where_it_was_asked_for(cli, demo):
    assert [
        each.site.keep_turbulence_limit for each in (demo, new_project(), windfarm.load_project("hills"))
    ] == [False, True, True]
    assert "turbulence limit" in cli.refusal(
        "optimize", "--turbine-class", "IIA", "--count", 45, "--iterations", 50
    )
    assert (
        cli.json(
            "optimize", "--turbine-class", "IIA", "--no-turbulence-limit", "--count", 45, "--iterations", 50
        )["count"]
        == 45
    )


def test_plain_grids_and_the_new_project_keep_it_too():
    project = new_project()
    for layout in (project.layout, first_grid(project), *grid_frontier(project)):
        assert len(layout) and not rules_of(project).violations(layout)
