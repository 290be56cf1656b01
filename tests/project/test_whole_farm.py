"""What must hold of any project, tried on seeded ones with every feature on."""

import dataclasses
import math

import builders
import numpy as np
import pytest
import shapely
import slow_rules
from full_projects import full_project

import windfarm
from windfarm import Exclusion, Layout, evaluate, optimize
from windfarm.finance import risk
from windfarm.finance.ledger import capital_items
from windfarm.project.evaluation import ledger_of
from windfarm.project.project import substations_of
from windfarm.search.exchange_rates import worth_of_kw
from windfarm.search.problem import Problem
from windfarm.search.surrogate.model import build_surrogate

SEEDS = pytest.mark.parametrize("seed", range(3))


def figures(project):
    result = evaluate(project)
    numbers = [result.net_mwh, result.p90_mwh, result.capital_cost, result.lcoe, result.neighbours_loss_mwh]
    numbers += [value for each in result.turbines for value in (each.waked_mwh, each.turbulence_ratio)]
    numbers += [value for each in result.dwellings for value in (each.noise_dba, each.flicker_hours)]
    return numbers, [(check.title, check.passed) for check in result.checks], result.warnings


def retyped(project, turbines):
    """The same farm, with its types listed so."""
    places = np.array([turbines.index(each) for each in project.turbines])
    layout, neighbours = (
        each.replace(types=places[each.types]) for each in (project.layout, project.neighbours)
    )
    return project.replace(turbines=turbines, layout=layout, neighbours=neighbours)


@SEEDS
def test_the_order_of_types_and_unused_ones_change_nothing(seed):
    project = full_project(seed)
    other = retyped(
        project,
        [windfarm.find_turbine("Vestas V47"), *project.turbines[::-1], windfarm.find_turbine("IEA 15")],
    )
    (numbers, *words), (expected, *expected_words) = figures(other), figures(project)
    assert numbers == pytest.approx(expected, rel=1e-9) and words == expected_words
    assert evaluate(other).checks == evaluate(project).checks
    found, wanted = (optimize(each, 6, objective="npv", iterations=300) for each in (other, project))
    assert found.npv == pytest.approx(wanted.npv, rel=1e-9)


@SEEDS
def test_a_tower_counts_the_same_on_the_type_and_in_the_layout(seed):
    by_row = full_project(seed)
    by_row = by_row.replace(
        layout=by_row.layout.replace(hub_heights_m=np.where(by_row.layout.types, 95, 170))
    )
    own = [
        each.replace(hub_height_m=height_m)
        for each, height_m in zip(by_row.turbines, (170, 95), strict=False)
    ]
    layout = by_row.layout.replace(types=by_row.layout.types + 3, hub_heights_m=())
    by_type = by_row.replace(turbines=[*by_row.turbines, *own], layout=layout)
    (numbers, *words), (expected, *expected_words) = figures(by_row), figures(by_type)
    assert numbers == pytest.approx(expected, rel=1e-9) and words == expected_words
    assert any("up to 170 m" in note and note.is_serious for note in words[1])


@SEEDS
def test_each_turbine_has_the_free_wind_that_it_would_have_alone(seed):
    project = full_project(seed)
    project = project.replace(layout=project.layout.replace(hub_heights_m=[50, 160, 65, 120, 120, 120]))
    for row, found in enumerate(evaluate(project).turbines):
        (alone,) = evaluate(project.replace(layout=project.layout.take([row]))).turbines
        assert (found.gross_mwh, found.mean_speed_ms) == pytest.approx(
            (alone.gross_mwh, alone.mean_speed_ms), rel=2e-3
        )


@pytest.mark.parametrize(
    ("seed", "quarter_turns", "shift_m"), [(0, 0, (412_300, 5_700_000)), (1, 1, (0, 0)), (2, -1, (-9e4, 3e5))]
)
def test_turning_and_moving_the_map_change_nothing(seed, quarter_turns, shift_m):
    (numbers, checks, _), (expected, expected_checks, _) = map(
        figures, (full_project(seed, quarter_turns, shift_m), full_project(seed))
    )
    assert numbers == pytest.approx(expected, rel=2e-4) and checks == expected_checks


@SEEDS
def test_the_parts_add_up(seed):
    result = evaluate(full_project(seed))
    assert {"Stops for shadow flicker", "Export limit", "Stops at negative prices"} <= {
        each.name for each in result.losses
    }
    steps_mwh = risk.loss_steps_mwh(result.gross_mwh, result.waked_mwh, result.losses)
    accounts = result.cash_flows_frame()
    assert [
        sum(each.net_mwh for each in result.turbines),
        sum(each.net_mwh for each in result.directions),
        result.gross_mwh - sum(mwh for _, mwh in steps_mwh),
        accounts["energy_mwh"][1],
    ] == pytest.approx([result.net_mwh] * 4, rel=1e-6)
    assert result.production_frame()["net_mw"].sum() == pytest.approx(result.net_mwh, rel=0.004)
    flows = accounts[["revenue", "operating_cost", "capital", "decommissioning", "tax", "credits"]].sum(
        axis=1
    )
    assert windfarm.npv(flows, result.discount_rate) == pytest.approx(result.npv)
    items = capital_items(result.project.economics, ledger_of(result).assets)
    assert sum(items.values()) == pytest.approx(result.capital_cost)


@SEEDS
def test_every_layout_passes_an_independent_check(seed):
    project = full_project(seed)
    if seed % 2:
        project = project.replace(site=project.site.replace(substation_m=(-300, 0)))
    found = optimize(project, range(2, 30, 3), iterations=1500, seed=seed)
    assert len(found.frontier) > 2
    for result in found.frontier:
        assert not slow_rules.layout_faults(result, substations_of(result.project))
        assert not [check.title for check in result.checks if check.passed is False]


@SEEDS
def test_a_further_exclusion_gains_no_more_than_the_seeds_spread(seed):
    project = full_project(seed)
    barred = Exclusion("More", shapely.box(-1200, -1000, np.random.default_rng(seed).uniform(-600, 0), 0))
    less = project.replace(site=project.site.replace(exclusions=[*project.site.exclusions, barred]))
    free, confined = (
        [optimize(each, 7, objective="npv", iterations=2000, seed=trial).npv for trial in range(3)]
        for each in (project, less)
    )
    assert max(confined) <= max(free) + max(np.ptp(free), np.ptp(confined))


@SEEDS
def test_the_search_values_a_move_as_it_is_then_reported(seed):
    project = full_project(seed)
    project = project.replace(goal=windfarm.Goal("npv", direction_uncertainty_deg=0))
    problem, random = Problem(project), np.random.default_rng(seed)
    layouts = [project.layout]
    while len(layouts) < 25:
        places_m = problem.places_of(project.layout)
        places_m[random.integers(5)] = random.uniform(-1000, 1000, 2)
        layout = problem.layout_in_order(places_m)
        layouts += [layout] * (not problem.rules.violations(layout))
    reported = np.array([evaluate(project.replace(layout=each)).npv for each in layouts])
    estimated = np.array([problem.score(each).value for each in layouts])
    surrogate = build_surrogate(problem, 6, fine=True, near=project.layout)
    per_kw = worth_of_kw(problem, problem.estimated_assets(project.layout))
    tabulated = per_kw * np.array(
        [without_limits(surrogate).score_kw(problem.places_of(each)) for each in layouts]
    )
    assert np.std(estimated - reported) < 0.2 * np.std(reported)
    assert np.std(tabulated - reported) < 0.3 * np.std(reported)
    assert math.isclose(estimated.mean(), reported.mean(), abs_tol=0.01 * evaluate(project).capital_cost)


def without_limits(surrogate):
    """The tables of turbulence err on the safe side, and these layouts are known to be legal."""
    limits = surrogate.space.limits
    strains = limits.strains._replace(reach_m=np.empty(0))
    return dataclasses.replace(
        surrogate, space=surrogate.space._replace(limits=limits._replace(strains=strains))
    )


def test_a_neighbour_loses_nothing_to_a_farm_with_no_turbines():
    assert evaluate(full_project(0).replace(layout=Layout())).neighbours_loss_mwh == 0


@pytest.mark.parametrize("raised", [1, 2, 3])
def test_raising_towers_in_a_wind_of_unknown_height_slows_no_other_turbine(raised):
    project = builders.project(wind=builders.rose_wind().source, layout=builders.grid(2, 2, 1800))
    taller = project.replace(
        layout=project.layout.replace(hub_heights_m=[120] * raised + [70] * (4 - raised))
    )
    before, after = (windfarm.evaluate(each).turbines for each in (project, taller))
    assert after[-1].mean_speed_ms == pytest.approx(before[-1].mean_speed_ms, rel=1e-3)
    assert after[0].mean_speed_ms > 1.05 * before[0].mean_speed_ms


def test_saying_that_the_electrical_loss_is_no_downtime_keeps_it_with_the_cables():
    project = builders.project()
    *others, electrical = project.economics.losses
    said = project.replace(economics=windfarm.Economics(losses=[*others, electrical.replace(downtime=False)]))
    assert windfarm.evaluate(said).net_mwh == windfarm.evaluate(project).net_mwh
