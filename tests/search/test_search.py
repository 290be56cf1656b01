"""The default search, and what every method has in common."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import builders
import numba
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from windfarm import (
    Circle,
    Dwelling,
    Exclusion,
    Goal,
    InputError,
    Layout,
    Rectangle,
    Shape,
    Site,
    WakeModel,
    evaluate,
    find_turbine,
    load_project,
    optimize,
)
from windfarm.decisions import frontier
from windfarm.exchange.exports import layout_csv
from windfarm.project.goal import METHODS
from windfarm.project.project import conditions_of, rules_of
from windfarm.rules.noise import Noise
from windfarm.search.annealing.correction import corrected
from windfarm.search.gains import one_more_turbine_mwh
from windfarm.search.kernels import calls, region_kernels
from windfarm.search.open_ground import Room
from windfarm.search.problem import Problem
from windfarm.search.run import Run
from windfarm.search.surrogate.model import build_surrogate
from windfarm.search.surrogate.region import region_of
from windfarm.wakes import solver
from windfarm.wakes.models import WAKE_MODELS

BUDGETS = {
    "anneal": 1500,
    "sweep": 1500,
    "grid": 300,
    "monte-carlo": 100,
    "genetic": 1500,
    "nonlinear": 60,
    "milp": 1,
}


def exported_m(result):
    return np.array(
        [(row["x_m"], row["y_m"]) for row in csv.DictReader(io.StringIO(layout_csv(result).decode()))], float
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", BUDGETS)
def test_every_method_exports_a_legal_layout_on_awkward_sites(method, seed):
    random = np.random.default_rng(seed)
    boundary = builders.awkward_boundary(random)
    middle_m = np.array([500_000, 6_100_000])
    road, house = (
        shapely.LineString(middle_m + random.uniform(-1500, 1500, (3, 2))),
        shapely.Point(middle_m + 500),
    )
    site = Site(
        boundary,
        (Exclusion("Road", Shape.of(road), 60), Exclusion("House", Shape.of(house), 200)),
        40,
        2.5,
        4.0 if seed % 2 else None,
    )
    locked_m = shapely.get_coordinates(site.buildable.buffer(-20).representative_point()).round(1)
    neighbours = Layout(*(middle_m + np.array([[1850], [0]]).T).T)
    project = builders.project(site=site, layout=Layout(*locked_m.T, locked=[True]), neighbours=neighbours)
    result = optimize(
        project,
        9,
        method=method,
        objective=("energy", "npv", "irr", "lcoe")[seed],
        iterations=BUDGETS[method],
        seed=seed,
    )
    points_m = exported_m(result)
    points = shapely.points(points_m)
    assert len(points_m) == 9
    assert points_m[0].tolist() == locked_m[0].tolist()
    assert boundary.geometry.contains(points).all()
    assert shapely.distance(boundary.geometry.boundary, points).min() >= 40
    assert shapely.distance(road, points).min() >= 60
    assert shapely.distance(house, points).min() >= 200
    angle = np.radians(conditions_of(project).table.prevailing_deg)
    axes = np.array([[np.sin(angle), np.cos(angle)], [np.cos(angle), -np.sin(angle)]]) / [
        [320 if seed % 2 else 200],
        [200],
    ]
    assert pdist(np.vstack([points_m, neighbours.points_m]) @ axes.T).min() >= 1
    assert not result.search_notes


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_solver_exports_a_legal_layout_on_awkward_sites(seed):
    site = Site(builders.awkward_boundary(np.random.default_rng(seed)), setback_m=30, cell_m=400)
    project = builders.project(
        site=site, wind=builders.steady_wind(0), layout=Layout(), wake=WakeModel("jensen", 0.04)
    )
    best = optimize(project, 15, method="exact")
    assert shapely.distance(site.boundary.geometry.boundary, shapely.points(exported_m(best))).min() >= 30
    assert best.waked_mwh == pytest.approx(optimize(project, 15, iterations=20_000).waked_mwh, rel=1e-4)


def test_those_are_all_the_methods():
    assert set(METHODS) == {*BUDGETS, "exact"}


def test_no_turbine_stands_in_a_cut_off_corner():
    pentagon = shapely.Polygon([(0, 0), (2000, 0), (2000, 800), (800, 2000), (0, 2000)])
    result = optimize(builders.project(site=Site(Shape.of(pentagon))), 20, iterations=3000)
    assert (result.layout.x_m + result.layout.y_m).max() <= 2800


@pytest.mark.parametrize("seed", range(3))
def test_the_kernels_outline_agrees_with_shapely(seed):
    random, site = np.random.default_rng(seed), Site(builders.awkward_boundary(np.random.default_rng(seed)))
    region, trials_m = region_of(Room(site, site.buildable), True), random.uniform(-4000, 4000, (3000, 2))
    nearest = numba.njit(lambda region, x, y: region_kernels.nearest_inside(region, x, y))
    snapped_m = np.array([nearest(region, x, y) for x, y in trials_m])
    assert shapely.contains_xy(site.buildable, *(snapped_m + site.centre_m).T).all()
    assert (
        (snapped_m == trials_m).all(axis=1)
        == shapely.contains_xy(site.buildable, *(trials_m + site.centre_m).T)
    ).all()


@pytest.mark.parametrize("model", WAKE_MODELS)
def test_the_searchs_tables_track_the_exact_wake_loss(demo, model):
    project = demo.replace(wake=WakeModel(model), goal=Goal(direction_uncertainty_deg=0))
    problem, exact = Problem(project), evaluate(project)
    tabled_mwh = 8.76 * build_surrogate(problem, exact.count, fine=True).score_kw(
        problem.places_of(project.layout)
    )
    assert 1 - tabled_mwh / exact.gross_mwh == pytest.approx(
        exact.wake_loss, rel=0.12 if model == "attias" else 0.04
    )


def test_incremental_moves_keep_the_sums_right(demo):
    problem = Problem(demo)
    surrogate = build_surrogate(problem, 20)
    state = surrogate.state(problem.places_of(demo.layout), seed=1)
    calls.score_kw(surrogate.space, state, 20)
    calls.anneal(surrogate.space, state, 20, np.arange(20), 3000, calls.StepSettings(5.0, 10.0, 500.0, 0.1))
    assert state.farm.power_kw[:20].sum() == pytest.approx(
        surrogate.score_kw(surrogate.places_m(state)), rel=1e-7
    )


def test_one_more_turbine_matches_adding_it(demo):
    gains_mwh = one_more_turbine_mwh(demo, np.array([10.0, 420.0, 3500.0]), np.array([10.0, 300.0]))
    added = evaluate(demo.replace(layout=demo.layout.join(Layout([10], [10]))))
    before = evaluate(demo)  # the map leaves out what other cables would lose
    assert gains_mwh[0, 0] == pytest.approx(
        (added.waked_mwh / before.waked_mwh - 1) * before.net_mwh, rel=0.01
    )
    assert np.isnan([gains_mwh[1, 1], gains_mwh[0, 2]]).all()


@pytest.mark.parametrize("method", BUDGETS)
def test_a_seed_with_iterations_repeats_whatever_the_thread_count(method, monkeypatch):
    layouts = []
    for threads in "13":
        monkeypatch.setenv("WINDFARM_THREADS", threads)
        layouts.append(
            optimize(builders.project(), (7, 8), method=method, iterations=BUDGETS[method], seed=5).layout
        )
    assert layouts[0] == layouts[1]


def test_another_seed_gives_another_layout(demo):
    assert optimize(demo, iterations=500, seed=1).layout != optimize(demo, iterations=500, seed=2).layout


def test_a_short_search_beats_the_best_result_in_the_iea37_paper():
    assert optimize(load_project("iea37-36"), iterations=60_000).waked_mwh > 863_676
    assert optimize(load_project("iea37-16"), iterations=200_000).waked_mwh > 418_924


def test_a_problem_that_is_turned_and_moved_scores_the_same():
    project = load_project("iea37-36").replace(layout=Layout())
    rose = project.wind.source
    moved = project.replace(
        site=Site(Circle(2000, 612_345.6, 5_432_109.8)),
        wind=project.wind.replace(source=rose.replace(directions_deg=rose.directions_deg + 37.3)),
    )
    energies_mwh = [optimize(each, 36, iterations=250_000).waked_mwh for each in (project, moved)]
    assert energies_mwh[1] == pytest.approx(energies_mwh[0], rel=0.002)


def test_the_result_is_never_worse_than_the_start(demo):
    demo = demo.replace(wake="jensen")
    first = optimize(demo, iterations=20_000)
    assert first.waked_mwh > 1.04 * evaluate(demo).waked_mwh
    assert optimize(first.project, iterations=1, seed=9).waked_mwh >= first.waked_mwh


def test_the_gain_over_a_regular_grid_is_measured_on_a_real_grid(demo):
    result = optimize(demo, iterations=30_000)
    offsets_m = result.regular_grid.points_m - result.regular_grid.points_m[0]
    steps_m = sorted((a - b for a in offsets_m for b in offsets_m if (a != b).any()), key=np.linalg.norm)
    second_m = next(step for step in steps_m if abs(np.linalg.det([steps_m[0], step])) > 1000)
    indices = offsets_m @ np.linalg.inv([steps_m[0], second_m])
    assert indices == pytest.approx(indices.round(), abs=1e-3)
    regular, gain = evaluate(demo.replace(layout=result.regular_grid)), result.grid_gain
    assert gain.gain == pytest.approx(result.waked_mwh / regular.waked_mwh - 1)
    other = [
        evaluate(demo.replace(layout=each, wake=WakeModel("jensen"))).waked_mwh
        for each in (result.layout, regular.layout)
    ]
    assert gain.under_other_model == pytest.approx(other[0] / other[1] - 1)
    assert gain.gain > 0 < gain.turned != gain.gain


@pytest.mark.parametrize("method", BUDGETS)
def test_stop_keeps_the_best_so_far(method):
    stop, seen = threading.Event(), []

    def watch(progress):
        if progress.layout:
            seen.append(progress.layout)
            stop.set()

    result = optimize(builders.project(), 12, method=method, seconds=120, stop=stop, on_progress=watch)
    assert result.stopped and result.count == 12
    assert result.waked_mwh >= 0.998 * evaluate(result.project.replace(layout=seen[0])).waked_mwh
    assert not rules_of(result.project).violations(result.layout, 0)


@pytest.mark.parametrize(
    ("boundary", "fits"), [(Circle(241), 7), (Rectangle(480, 480), 9), (Rectangle(2450, 5), 11)]
)
def test_a_count_that_cannot_fit_is_refused_with_how_many_do(boundary, fits):
    project = builders.project(site=Site(boundary, spacing_diameters=3), layout=Layout())
    with pytest.raises(InputError, match=f"About {fits} fit"):
        optimize(project, 30, iterations=10)
    assert pdist(optimize(project, fits, iterations=200).layout.points_m).min() >= 240


def test_a_range_ends_where_the_site_is_full():
    result = optimize(builders.project(site=Site(Circle(241), spacing_diameters=3)), (5, 9), iterations=500)
    assert [point.count for point in result.frontier] == [5, 6, 7]
    assert "About 7 fit" in result.warnings[0]


def test_dear_cables_draw_the_layout_together():
    project = builders.project(economics=builders.project().economics.replace(cable_cost_per_m=3000))
    spread, *paying = (
        optimize(project, 8, objective=name, iterations=8000) for name in ("energy", "npv", "irr", "lcoe")
    )
    for result in paying:
        assert result.cable_m < 0.7 * spread.cable_m
        assert result.npv > spread.npv and result.irr > spread.irr and result.lcoe < spread.lcoe


def test_caps_on_capacity_and_capital(demo):
    capped = demo.replace(goal=Goal(objective="npv", max_capacity_mw=41))
    assert optimize(capped, (8, 20), iterations=4000).count == 12
    with pytest.raises(InputError, match="cap of 41 MW allows 12"):
        optimize(capped, 13)
    assert optimize(demo, 10, iterations=2000).capital_cost > 67.1e6
    assert optimize(demo.replace(goal=Goal(max_capital=67.1e6)), 10, iterations=4000).capital_cost <= 67.1e6


def test_the_default_search_keeps_noise_limits():
    site = Site(
        Rectangle(2000, 2000), dwellings=(Dwelling("Farm", 0, 0, 38), Dwelling("Mill", 2100, 1000, 40))
    )
    project = builders.project(site=site)
    loud = optimize(project.replace(site=site.replace(dwellings=())), 12, iterations=3000)
    assert (Noise(rules_of(project)).levels_dba(loud.layout) > [38, 40]).any()
    assert (
        Noise(rules_of(project)).levels_dba(optimize(project, 12, iterations=3000).layout) <= [38, 40]
    ).all()
    with pytest.raises(InputError, match=r"About \d+ fit within the noise limits"):
        optimize(project, 120, iterations=10)


def test_a_mixed_farm_keeps_its_types_and_the_larger_spacing():
    layout = Layout(
        np.arange(6) * 10.0, np.zeros(6), types=[0, 1, 0, 1, 0, 0], hub_heights_m=[np.nan] * 5 + [90]
    )
    project = builders.project(
        site=Site(Rectangle(900, 900), spacing_diameters=3),
        turbines=(find_turbine("V80"), find_turbine("IEA 3.4")),
        layout=layout,
    )
    found = optimize(project, 7, iterations=3000).layout
    assert (found.types.tolist(), found.hub_heights_m[5]) == ([0, 1, 0, 1, 0, 0, 0], 90)
    gaps_m = cdist(found.points_m, found.points_m) + 1e9 * np.eye(7)
    assert (gaps_m.min(axis=1) >= np.where(found.types, 390, 240)).all()


def test_215_turbines_inside_whitelee(cli, reference, tmp_path):
    boundary = reference / "files" / "boundary" / "whitelee.geojson"
    inputs = ("--boundary", boundary, "--turbine", "SWT-2.3", "--spacing", 4)
    found = cli.json("optimize", *inputs, "--count", 215, "--iterations", 8000, "--out", tmp_path / "w.csv")
    again = cli.json("evaluate", *inputs, "--layout", tmp_path / "w.csv")
    assert (found["count"], found["waked_mwh"]) == (215, again["waked_mwh"])
    outline = shapely.from_geojson(boundary.read_text())
    rows = list(csv.DictReader((tmp_path / "w.csv").read_text().splitlines()))
    assert shapely.dwithin(
        outline, shapely.points([(float(r["longitude"]), float(r["latitude"])) for r in rows]), 1e-6
    ).all()
    assert not any("Turbine" in warning for warning in again["warnings"])


def test_the_demos_npv_peaks_before_the_site_is_full_and_sliders_need_no_new_wakes(demo, monkeypatch):
    project = demo.replace(frontier=frontier.find_frontier(demo, 5, 60, points=12, iterations=20_000)[0])
    points = frontier.priced(project)
    hurdle_rate = np.mean([point.irr for point in frontier.picks(points, 1.0).values()])
    picks = frontier.picks(points, hurdle_rate)
    best, richest, compromise = (
        picks[frontier.BEST_NPV],
        picks[frontier.BEST_IRR],
        picks[frontier.ABOVE_HURDLE],
    )
    assert points[0].count < richest.count < compromise.count < best.count < points[-1].count
    assert compromise.irr >= hurdle_rate > best.irr
    assert best.npv > 0
    monkeypatch.setattr(solver, "solve", None)
    dearer = project.replace(economics=project.economics.replace(price_per_mwh=90))
    assert frontier.is_current(dearer)
    assert frontier.picks(frontier.priced(dearer), 0.0)[frontier.BEST_NPV].count > best.count
    assert not frontier.is_current(project.replace(wake=WakeModel("gaussian")))


def test_layouts_searched_under_the_default_beat_those_searched_under_jensen(demo):
    own, other = (
        optimize(demo.replace(wake=model, layout=[]), 36, iterations=15_000).layout
        for model in ("auto", "jensen")
    )
    assert evaluate(demo.replace(layout=own)).waked_mwh > evaluate(demo.replace(layout=other)).waked_mwh


@pytest.mark.parametrize(("scatter_m", "left"), [(0, 0.8), (60, 0.2)])
def test_the_correction_gives_the_tables_the_exact_models_slope(demo, scatter_m, left):
    problem = Problem(
        demo.replace(
            layout=demo.layout.points_m + np.random.default_rng(1).uniform(-scatter_m, scatter_m, (20, 2))
        )
    )
    places_m, fine = problem.places_of(problem.project.layout), build_surrogate(problem, 20, fine=True)
    with ThreadPoolExecutor(2) as pool:
        pulls = corrected(Run(problem, 1, 1, pool, 2), fine, 20, places_m).space.costs.pulls[:, 2:4]
    moved_m = places_m + 3.9 * np.eye(41, 40).reshape(41, 20, 2)
    exact, tabled = (
        (np.array(scores[:-1]) - scores[-1]) / 3.9
        for scores in (
            [problem.waked_mwh(problem.layout_in_order(each)) / 8.76 for each in moved_m],
            list(map(fine.score_kw, moved_m)),
        )
    )
    assert np.linalg.norm(tabled + pulls.ravel() - exact) < left * np.linalg.norm(tabled - exact)
