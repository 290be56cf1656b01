"""Where a search may build, and what it takes the way there to cost."""

import re

import builders
import numpy as np
import pytest
import shapely

import windfarm
from windfarm import Dwelling, Exclusion, Goal, InputError, Rectangle, Site, evaluate, optimize
from windfarm.network.cables import estimate_m
from windfarm.network.shortest_paths import Ways, for_cables
from windfarm.project.project import rules_of, substations_of
from windfarm.rules.noise import Noise
from windfarm.search.problem import Problem

CRS = "+proj=tmerc +lat_0=52 +datum=WGS84"


def on_site(*exclusions, **rules):
    return builders.project(
        site=Site(Rectangle(2000, 2000), exclusions, spacing_diameters=3, **rules), layout=[]
    )


def barrier(shape):
    return Exclusion("River", shape, barrier=True)


@pytest.mark.parametrize(
    "river", [shapely.box(950, -3000, 1050, 5000), shapely.LineString([(700, -4000), (1300, 6000)])]
)
def test_the_far_bank_of_a_long_river_is_left_alone(river):
    found = optimize(on_site(barrier(river), substation_m=(800, 1000)), 6, objective="npv", iterations=1500)
    assert found.cable_m < 4000


@pytest.mark.parametrize("seed", range(3))
def test_the_table_of_detours_is_near_the_true_ways(seed):
    random = np.random.default_rng(seed)
    walls = [barrier(shapely.LineString(random.uniform(0, 2000, (2, 2)))) for _ in range(2)]
    project = on_site(*walls, substation_m=(-300, 900), clearance_m=0)
    places_m = np.vstack([random.uniform(0, 2000, (200, 2)), (-300, 900)])
    true_m, reach = Ways(for_cables(project.site), places_m).lengths_m[:-1, -1], Problem(project).reach
    found_m = np.array([estimate_m(each_m[None] - 1000, reach)[1] for each_m in places_m[:-1]])
    assert np.median(np.abs(found_m - true_m)) < 20 and (found_m - true_m).min() > -250


@pytest.mark.parametrize(
    ("method", "iterations"), [("anneal", 40), ("grid", 40), ("genetic", 40), ("milp", 1)]
)
def test_no_method_builds_where_no_cable_reaches(method, iterations):
    moat = shapely.Point(1000, 1000).buffer(500).exterior
    found = optimize(on_site(barrier(moat)), 12, method=method, iterations=iterations)
    assert np.hypot(*(found.layout.points_m - 1000).T).min() > 500
    assert not any(note.is_serious for note in found.warnings)


def test_cables_that_lose_much_draw_the_farm_in():
    def mean_distance_m(ohm_km):
        project = on_site(substation_m=(-200, 1000)).replace(
            network=windfarm.Network([windfarm.Cable("Own", 30, ohm_km, 1)])
        )
        project = project.replace(economics=windfarm.Economics(road_cost_per_m=0))
        return np.hypot(
            *(optimize(project, 6, objective="npv", iterations=2000).layout.points_m - (-200, 1000)).T
        ).mean()

    assert mean_distance_m(8) < 0.7 * mean_distance_m(0)


def test_stops_for_flicker_are_weighed():
    homes = [Dwelling("Home", x_m, 1000, 70) for x_m in range(100, 2000, 300)]
    stopping = on_site(dwellings=homes, crs=CRS, flicker=windfarm.FlickerLimit("stop", 0, 0))
    blind = stopping.replace(site=stopping.site.replace(flicker="warn"))
    aware, unaware = (
        evaluate(stopping.replace(layout=optimize(each, 5, objective="npv", iterations=3000).layout))
        for each in (stopping, blind)
    )
    assert aware.losses[0].fraction < 0.5 * unaware.losses[0].fraction and aware.npv > unaware.npv


def windy_hill(**rules):
    project = builders.hilly(turbines=[windfarm.find_turbine("V80").replace(iec_class="II")], layout=[])
    return project.replace(site=project.site.replace(**rules))


@pytest.mark.parametrize("method", ["anneal", "monte-carlo"])
def test_a_classed_turbine_keeps_off_the_ground_that_is_too_windy_for_it(method):
    unclassed = optimize(windy_hill().with_turbine("V80"), 6, method=method, iterations=600)
    classed = optimize(windy_hill(), 6, method=method, iterations=600)
    assert max(each.mean_speed_ms for each in unclassed.turbines) > 8.5
    assert 8.3 < max(each.mean_speed_ms for each in classed.turbines) <= 8.5


def test_a_count_that_needs_the_windy_ground_is_refused_only_where_the_class_is_to_be_kept():
    with pytest.raises(InputError, match="too strong for the turbine's class") as refusal:
        optimize(windy_hill(keep_turbulence_limit=True), 100, iterations=50)
    count = 1 + int(re.search(r"About (\d+)", str(refusal.value))[1])
    assert any(
        "windier ground is used too" in note for note in optimize(windy_hill(), count, iterations=50).warnings
    )


@pytest.mark.parametrize("method", ["anneal", "grid", "nonlinear"])
def test_turbines_keep_their_tip_height_from_dwellings_and_a_placed_substation(method):
    project = on_site(dwellings=[Dwelling("Owner", 0, 0, 70)], substation_m=(1000, 1000))
    for site, least_m in ((project.site, 110), (project.site.replace(clearance_m=400), 400)):
        layout = optimize(project.replace(site=site), 8, objective="npv", method=method, iterations=60).layout
        assert min(np.hypot(*(layout.points_m - each).T).min() for each in (0, 1000)) >= least_m


@pytest.mark.parametrize("step_m", [160, 200, 500])
def test_a_substation_that_nobody_placed_moves_to_the_nearest_clear_spot(step_m):
    project = on_site(dwellings=[Dwelling("Home", 1100, 1040, 70)]).replace(
        layout=builders.grid(5, 5, step_m, 1000 - 2 * step_m)
    )
    others_m = np.vstack([project.layout.points_m, (1100, 1040)])
    spots_m = np.stack(np.meshgrid(*[np.arange(0, 2000, 4.0)] * 2), axis=-1).reshape(-1, 2)
    clear_m = spots_m[np.hypot(*(spots_m[:, None] - others_m).T).min(axis=0) >= 110]
    (found_m,) = np.array(substations_of(project))
    assert np.hypot(*(others_m - found_m).T).min() >= 110
    assert np.hypot(*(found_m - 1000)) <= np.hypot(*(clear_m - 1000).T).min() + 0.1
    assert "substation" not in " ".join(evaluate(project).warnings)


def offered(project, count):
    with pytest.raises(InputError) as refusal:
        optimize(project, count, iterations=30)
    return int(re.search(r"(?:About|allows(?: no more than)?) (\d+)", str(refusal.value))[1])


@pytest.mark.parametrize("seed", range(2))
def test_every_count_up_to_the_one_that_is_offered_is_placed(seed):
    homes_m = 1000 + 1400 * np.exp(2j * np.pi * np.random.default_rng(seed).random(5))
    project = on_site(dwellings=[Dwelling("Home", each.real, each.imag, 41) for each in homes_m])
    most = offered(project, 60)
    assert optimize(project, (most - 2, 60), iterations=30).frontier[-1].count == most
    assert [optimize(project, count, iterations=30).count for count in range(most - 3, most + 1)] == list(
        range(most - 3, most + 1)
    )


def test_the_count_that_a_cap_on_capital_offers_is_within_it():
    project = on_site().replace(
        goal=Goal(max_capital=35e6), economics=windfarm.Economics(cable_cost_per_m=2000)
    )
    most = offered(project, 20)
    assert optimize(project, most, iterations=30).capital_cost <= 35e6 and most >= 7


def of_class(name):
    return windfarm.find_turbine("V80").replace(iec_class=name)


def test_a_machine_that_suits_nowhere_does_not_free_the_others_from_their_class():
    project = windy_hill().replace(
        turbines=[of_class("II"), of_class("III").replace(hub_height_m=140)],
        layout=windfarm.Layout([0], [0], [1]),
    )
    found = optimize(project, 4, iterations=600)
    assert found.turbines_frame().mean_speed_ms[found.layout.types == 0].max() <= 8.5


def test_a_large_machine_s_clearance_does_not_refuse_the_small_ones_room():
    homes = [
        Dwelling("Home", x_m, y_m, 90)
        for x_m in range(0, 2001, 200)
        for y_m in range(0, 2001, 200)
        if x_m + y_m > 200
    ]
    project = on_site(dwellings=homes).replace(
        turbines=["V47", "IEA 3.4"], layout=windfarm.Layout([0], [0], [1])
    )
    found = optimize(project, 12, iterations=100)
    assert found.count == 12 and not found.layout.locked.any() and found.layout.types.sum() == 1
    assert all(check.passed is not False for check in found.checks if check.title in ("Clearance", "Spacing"))
    assert any("only the main type was moved" in note for note in found.warnings)
    roomy = project.replace(site=project.site.replace(dwellings=homes[-1:]))
    assert any("suits every one" in note for note in optimize(roomy, 2, iterations=100).warnings)


def test_a_stricter_noise_limit_never_leaves_more_room_beside_a_neighbour():
    def allowed(limit_dba):
        project = on_site(dwellings=[Dwelling("Home", -1500, 1000, limit_dba)])
        return Noise(rules_of(project.replace(neighbours=[(-2000, 1000)]))).allowed[0]

    assert np.diff([allowed(limit_dba) for limit_dba in np.arange(35, 46, 0.05)]).min() > 0
