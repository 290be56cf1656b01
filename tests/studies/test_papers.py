"""The five papers' methods and studies, against their exact values."""

from itertools import combinations

import builders
import numpy as np
import pytest

from windfarm import InputError, Layout, Rectangle, Site, evaluate, load_project, optimize
from windfarm.decisions.comparisons import compare_methods
from windfarm.decisions.dominant_wind import compare_with_dominant
from windfarm.search.discrete.interactions import interactions
from windfarm.search.methods import milp
from windfarm.search.methods.nonlinear import relaxed_power_kw
from windfarm.search.problem import Problem
from windfarm.search.surrogate.region import site_cells
from windfarm.studies import attias, run_study, ulku


@pytest.mark.parametrize(("name", "best_known"), [("mosetti-a", 0.00154340), ("mosetti-b", 0.00153078)])
def test_the_default_method_with_the_count_free_finds_the_best_known(name, best_known):
    assert (
        round(optimize(load_project(name).replace(layout=Layout()), iterations=150_000).cost_per_power, 8)
        <= best_known
    )


def test_the_exact_solver_gives_mosettis_optima():
    found = {
        point.count: point.mean_power_kw
        for point in optimize(load_project("mosetti-a"), (26, 36), method="exact").frontier
    }
    assert [found[count] for count in (26, 28, 30, 32, 36)] == pytest.approx(
        [12_654.5, 13_483.1, 14_311.7, 14_952.2, 16_233.0], abs=0.06
    )


def test_the_exact_solver_refuses_a_problem_that_does_not_separate():
    with pytest.raises(InputError, match="100 cells affect each other"):
        optimize(load_project("mosetti-b"), 30, method="exact")


def test_rajpers_sweep(cli):
    rows = {row["quantity"]: row["measured"] for row in cli.json("study", "rajper")["comparison"]}
    assert rows["Best number of turbines"] == 34
    assert rows["Power, kW"] >= 15_065


def test_ulkus_figures_are_met_and_the_optima_found():
    study = run_study("ulku")
    lines = study.exhibits[0].lines
    assert lines["Proven optimum"][1] == pytest.approx(
        [5760, 11_407.80, 16_518.71, 20_932.54, 24_438.89], abs=0.01
    )
    for measured_kw, published_kw in zip(
        lines["Nonlinear, measured"][1], [5760, 11_364.97, 16_163.17, 19_609.62, 22_644.51], strict=True
    ):
        assert round(measured_kw, 2) >= published_kw


def test_attiass_npvs_imply_the_printed_irrs():
    errors = {
        size: abs(100 * attias.implied_irr(size, npv * 1e6) - irr)
        for size, (npv, irr) in attias.PUBLISHED.items()
    }
    assert len(errors) == 20
    assert errors.pop((4, 5, 100, 500)) == pytest.approx(0.5, abs=0.05)
    assert max(errors.values()) <= 0.3


def test_attiass_study_finds_that_npv_and_irr_disagree():
    study = run_study("attias")
    best_npv, best_irr, compromise = study.exhibits[2].farms.values()
    assert (best_npv.count, best_irr.count) == (36, 4)
    assert best_irr.npv < compromise.npv < best_npv.npv
    assert best_npv.irr < 0.15 <= compromise.irr < best_irr.irr
    assert study.exhibits[0].values.max() == pytest.approx(best_npv.npv / 1e6)


def test_javadis_genetic_algorithm_beats_monte_carlo():
    rows = {row.quantity: row.measured for row in run_study("javadi").rows}
    assert rows["Genetic algorithm: cost per kW"] < 0.001550 < 0.00165 < rows["Monte Carlo: cost per kW"]


def test_the_best_of_ten_thousand_random_layouts_is_about_eight_percent_short():
    result = optimize(load_project("mosetti-a"), 30, method="monte-carlo", iterations=10_000)
    assert result.details["layouts_tried"] == 10_000
    assert result.mean_power_kw == pytest.approx(13_100, rel=0.015)


def test_bruscas_bias_changes_sign_with_the_reading():
    study = run_study("brusca")
    at_mean, with_every_speed = (row.measured for row in study.rows if "bias" in row.quantity)
    assert at_mean < -30 and with_every_speed > 0
    assert "Synthetic" in study.project.wind.name


def small_case(seed):
    project = builders.project(
        site=Site(Rectangle(800, 600), spacing_diameters=2.5 + 0.5 * (seed % 2), cell_m=200),
        layout=Layout(),
        neighbours=Layout([-300], [200 + 50 * seed]),
    )
    return project, site_cells(Problem(project).room)


@pytest.mark.parametrize(
    "most_pairs", [3000, 0], ids=["a variable for each pair", "a variable for each cell"]
)
@pytest.mark.parametrize("seed", range(4))
def test_the_milp_agrees_with_brute_force(seed, most_pairs, monkeypatch):
    monkeypatch.setattr(milp, "_MOST_PAIRS", most_pairs)
    project, cells_m = small_case(seed)
    matrix, wanted = interactions(Problem(project), cells_m - project.site.centre_m), 3 + seed
    squares = matrix.mean_squares()
    least = min(
        squares[np.ix_(chosen, [*chosen, len(cells_m)])].sum()
        for chosen in combinations(range(len(cells_m)), wanted)
        if not matrix.clashes[np.ix_(chosen, chosen)].any()
    )
    solution = milp.solve(matrix, wanted, seconds=None)
    assert (solution.objective, solution.bound) == pytest.approx((least, least), rel=1e-5)


def test_the_milp_reports_its_bound_and_gap_under_a_limit():
    details = optimize(load_project("mosetti-b"), 30, method="milp", seconds=1).details
    assert 0 <= details["bound"] < details["squared_deficit"]
    assert details["gap"] == pytest.approx(1 - details["bound"] / details["squared_deficit"])


def test_the_relaxed_power_is_the_real_power_at_whole_shares_and_its_gradient_is_right():
    project = load_project("mosetti-b")
    cells_m = site_cells(Problem(project).room)
    matrix, random = interactions(Problem(project), cells_m - project.site.centre_m), np.random.default_rng(0)
    built = random.random(100) < 0.4
    assert relaxed_power_kw(matrix, built * 1.0)[0] == pytest.approx(
        evaluate(project.replace(layout=Layout(*cells_m[built].T))).mean_power_kw, rel=3e-4
    )
    shares, step = random.random(100), 1e-6 * random.normal(size=100)
    power_kw, gradient_kw = relaxed_power_kw(matrix, shares)
    assert relaxed_power_kw(matrix, shares + step)[0] - power_kw == pytest.approx(
        gradient_kw @ step, rel=1e-3
    )


def test_the_ulku_preset_leaves_a_hub_on_the_wakes_edge_outside():
    assert evaluate(
        ulku.case().replace(layout=Layout([100, 300], [1900, 100]))
    ).mean_power_kw == pytest.approx(2 * 576)


def test_comparing_methods_gives_each_the_same_problem_and_reports_a_refusal(demo):
    annealed, sampled, exact = compare_methods(demo, ["anneal", "monte-carlo", "exact"], iterations=2000)
    assert annealed.result.count == sampled.result.count == 20
    assert annealed.result.waked_mwh > sampled.result.waked_mwh
    assert "Choose another method" in exact.refusal


def test_planning_for_the_dominant_wind_loses_energy(demo):
    found = compare_with_dominant(optimize(demo, iterations=5000).project, 20, iterations=5000)
    assert all(shortcut.energy_lost > 0.005 for shortcut in found.shortcuts)
    assert found.shortcuts[1].bias > 0.03
