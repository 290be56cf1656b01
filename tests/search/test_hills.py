"""Searches where the wind differs from place to place."""

import io

import builders
import numpy as np
import pytest

import windfarm
from benchmarks import terrain_cases
from windfarm import evaluate, optimize
from windfarm.project.goal import METHODS
from windfarm.search.gains import one_more_turbine_mwh
from windfarm.search.kernels import calls
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import build_surrogate

TOP_M = (1400, 600)


def off_centre(x_m, y_m):
    return builders.hill_m(x_m, y_m, 70, 300, TOP_M)


@pytest.mark.parametrize("model", ["jensen", "gaussian", "turbopark"])
@pytest.mark.parametrize("fine", [False, True])
def test_the_surrogate_follows_the_exact_model(model, fine):
    hills = windfarm.load_project("hills")
    problem = Problem(
        hills.replace(layout=hills.frontier.layouts[19], wake=model, site=hills.site.replace(dwellings=()))
    )
    layout = problem.project.layout
    score_kw = build_surrogate(problem, len(layout), fine).score_kw(problem.places_of(layout))
    assert 8.76 * score_kw == pytest.approx(problem.waked_mwh(layout), rel=0.01)


def test_the_running_sums_survive_many_moves():
    problem = Problem(
        builders.hilly(off_centre, turbines=["V80", "V82"], layout=windfarm.Layout([0, 900], [0, 0], [0, 1]))
    )
    surrogate = build_surrogate(problem, 6)
    state = surrogate.state(np.column_stack([np.linspace(-900, 900, 6), np.zeros(6)]), seed=1)
    calls.score_kw(surrogate.space, state, 6)
    calls.anneal(surrogate.space, state, 6, np.arange(6), 2000, calls.StepSettings(5.0, 10.0, 500.0, 0.1))
    assert state.farm.power_kw[:6].sum() == pytest.approx(
        surrogate.score_kw(surrogate.places_m(state)), rel=1e-7
    )


def test_a_lone_turbine_goes_to_the_top_of_the_hill():
    best = optimize(builders.hilly(off_centre), 1, iterations=2000)
    assert best.layout.points_m[0] == pytest.approx(TOP_M, abs=30)


def test_knowing_the_hills_beats_taking_the_ground_as_flat():
    project = builders.hilly(off_centre)
    blind = optimize(builders.project(), 6, iterations=3000).layout
    frontier = optimize(project, (5, 6), objective="energy", iterations=6000).frontier
    assert frontier[1].waked_mwh > 1.08 * evaluate(project.replace(layout=blind)).waked_mwh
    assert frontier[0].terrain_effect_mwh > 0.08 * frontier[0].gross_mwh


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_scored_on_the_hills(method):
    site = windfarm.Site(windfarm.Rectangle(2000, 2000), spacing_diameters=3, cell_m=500)
    project = builders.hilly(off_centre, site=site, wind=builders.steady_wind(0, 7, height_m=70), layout=[])
    best = optimize(project, 3, method=method, objective="energy", iterations=700)
    assert best.waked_mwh == pytest.approx(evaluate(best.project).waked_mwh) and best.terrain_effect_mwh
    blind = any("as if the wind were the same" in note for note in best.warnings)
    assert blind == (method in ("nonlinear", "milp"))
    if method in ("exact", "anneal"):
        assert [1250, 750] in best.layout.points_m.tolist()


def test_one_more_turbine_is_what_adding_it_gives():
    project = builders.hilly(off_centre, network=windfarm.Network(routed=False))
    x_m, y_m = np.array([200.0, 1400]), np.array([600.0])
    added_mwh = [
        evaluate(project.replace(layout=project.layout.join(windfarm.Layout([x], y_m)))).net_mwh
        - evaluate(project).net_mwh
        for x in x_m
    ]
    assert one_more_turbine_mwh(project, x_m, y_m)[0] == pytest.approx(added_mwh, rel=0.01)


def test_the_search_does_not_chase_a_speed_up_that_the_theory_cannot_support():
    """By linear theory alone, the crag is the windier of the two."""

    def ground_m(x_m, y_m):
        return builders.hill_m(x_m, y_m, 200, 100, (300, 300)) + builders.hill_m(
            x_m, y_m, 330, 690, (1900, 1900)
        )

    project = builders.hilly(ground_m, wind=builders.rose_wind().replace(air_density_kg_m3=1.225))
    crag, hill = (
        Problem(project)
        .conditions.local.replace(steepest=99)
        .speeds(np.zeros(1), *[np.array([300.0, 1900])] * 2, 70)[0]
    )
    assert crag > hill
    assert optimize(project, 1, iterations=2000).layout.points_m[0] == pytest.approx((1900, 1900), abs=60)


@pytest.mark.parametrize("limit_deg", [3, 6])
def test_no_turbine_stands_on_ground_that_is_too_steep(limit_deg):
    free = builders.hilly(off_centre)
    project = free.replace(site=free.site.replace(max_slope_deg=limit_deg))

    def slopes_deg(layout):
        x_m, y_m = layout.x_m, layout.y_m
        rises = (
            off_centre(x_m + 1, y_m) - off_centre(x_m - 1, y_m),
            off_centre(x_m, y_m + 1) - off_centre(x_m, y_m - 1),
        )
        return np.degrees(np.arctan(np.hypot(*rises) / 2))

    tempted = optimize(free, 7, iterations=3000).layout
    assert (
        slopes_deg(tempted).max()
        > limit_deg
        >= slopes_deg(optimize(project, 7, iterations=3000).layout).max()
    )
    assert any(
        f"steeper than {limit_deg}°" in note for note in evaluate(project.replace(layout=tempted)).warnings
    )


def test_no_turbine_is_placed_beyond_the_resource_map():
    text = builders.wrg(lambda x_m, y_m, sector: 6 + x_m / 500, cell_m=400, size=5)
    project, notes = windfarm.import_resource(builders.project(), io.StringIO(text))
    assert any("covers only 81 %" in note for note in notes)
    assert optimize(project, 4, iterations=2000).layout.points_m.max() <= 1800


def test_twelve_v80s_on_the_resource_grid(reference):
    assert optimize(terrain_cases.resource_grid(reference), 12, iterations=80_000).waked_mwh >= 80_300
