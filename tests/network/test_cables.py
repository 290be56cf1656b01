import csv
import io
import json
from dataclasses import asdict

import builders
import numpy as np
import pytest
import shapely
import slow_rules

import windfarm
from windfarm import Cable, Exclusion, InputError, Network
from windfarm.decisions.substations import with_best_substations
from windfarm.exchange import exports
from windfarm.exchange.edits import apply_edit
from windfarm.project import cables_and_roads
from windfarm.project.project import substations_of


def farm(layout, substations_m, network=None, **site):
    project = builders.project(layout=layout, network=network or Network(), wake="jensen")
    return project.replace(site=project.site.replace(**site).with_substations(substations_m))


def faults(project, capacity):
    barriers = [each.shape.geometry for each in project.site.exclusions if each.barrier]
    cables = [asdict(run) for run in windfarm.evaluate(project).cables]
    return slow_rules.network_faults(
        cables, project.layout.points_m.tolist(), substations_of(project), capacity, barriers
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_network_on_a_random_site_is_legal(seed):
    random = np.random.default_rng(seed)
    shapes = [
        shapely.LineString(random.uniform(300, 1700, 2) + random.uniform(-350, 350, (2, 2))).buffer(
            random.uniform(5, 120), quad_segs=2
        )
        for _ in range(seed % 4)
    ]
    # Exact rows put turbines in the way of cables.
    places_m = builders.grid(8, 8, 250).points_m + random.uniform(-80, 80, (64, 2)) * (seed % 3 > 0)
    places_m = random.permutation(
        places_m[~shapely.dwithin(shapely.union_all(shapes), shapely.points(places_m), 1)]
    )
    roots, capacity = 1 + seed % 5 // 3, int(random.integers(1, 9))
    exclusions = [Exclusion("Marsh", shape, barrier=True) for shape in shapes]
    project = farm(
        places_m[roots : random.integers(6, 50)],
        places_m[:roots].tolist(),
        Network(turbines_per_cable=capacity),
        exclusions=exclusions,
    )
    assert faults(project, capacity) == []
    roads = shapely.MultiLineString(
        [path.tolist() for path in cables_and_roads.cables_and_roads_of(project).roads.paths_m]
    )
    assert not any(roads.intersects(shape.buffer(-1e-3)) for shape in shapes)


def test_real_farms_are_within_three_percent_of_the_best_known(reference):
    folder = reference / "benchmarks/cables"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        turbines_m, substations_m = (
            np.loadtxt(folder / row["farm"] / f"{name}.csv", delimiter=",", skiprows=1, ndmin=2)
            for name in ("turbines", "substations")
        )
        project = farm(turbines_m, substations_m.tolist(), Network(turbines_per_cable=int(row["capacity"])))
        assert faults(project, int(row["capacity"])) == []
        assert (
            float(row["spanning_tree_m"]) < windfarm.evaluate(project).cable_m <= 1.03 * float(row["best_m"])
        )


def test_each_run_gets_the_smallest_cable_and_is_priced_by_it():
    cables = [Cable("Thick", 6, 0.1, 300), Cable("Thin", 2, 0.4, 100)]
    result = windfarm.evaluate(farm([(500, 0), (1000, 0), (1500, 0)], [(0, 0)], Network(cables)))
    assert [(run.end, run.turbines_carried, run.cable) for run in result.cables] == [
        (-1, 3, "Thick"),
        (0, 2, "Thick"),
        (1, 1, "Thin"),
    ]
    free = windfarm.evaluate(
        result.project.replace(network=Network([each.replace(cost_per_m=0) for each in cables]))
    )
    assert result.capital_cost - free.capital_cost == pytest.approx(500 * (300 + 300 + 100))


def test_the_electrical_loss_of_a_worked_case():
    """2 MW at 10 kV and cos φ = 0.95 is 121.5 A. In three phases of 1 Ω, that heats by 44.3 kW."""
    project = farm([(2000, 0)], [(0, 0)], Network([Cable("One", 3, 0.5)], 10, transformer_loss=0))
    project = project.replace(
        wind=builders.steady_wind(0, 20),
        economics=windfarm.Economics(losses=windfarm.Economics().losses[-1:]),
    )
    assert windfarm.evaluate(project).losses[0].fraction == pytest.approx(44.3 / 2000, rel=2e-3)
    half_the_time = windfarm.Wind(windfarm.FrequencyRose([0], [[1, 1]], [1, 20]), exact_bins=True)
    assert windfarm.evaluate(project.replace(wind=half_the_time)).losses[0].fraction == pytest.approx(
        44.3 / 2000, rel=2e-3
    )
    typed = project.replace(economics=windfarm.Economics(losses=[windfarm.Share("Electrical", 0.03)]))
    assert windfarm.evaluate(typed).losses[0].fraction == 0.03


def test_only_a_barrier_is_gone_round():
    lake = Exclusion("Lake", shapely.box(400, -300, 600, 300))
    assert windfarm.evaluate(farm([(1000, 0)], [(0, 0)], exclusions=[lake])).cable_m == 1000
    result = windfarm.evaluate(farm([(1000, 0)], [(0, 0)], exclusions=[lake.replace(barrier=True)]))
    assert 1200 < result.cable_m == result.road_m < 1230


def test_a_turbine_that_is_shut_off_is_reported():
    moat = Exclusion(
        "Moat",
        shapely.Point(1000, 1000).buffer(300).difference(shapely.Point(1000, 1000).buffer(200)),
        barrier=True,
    )
    notes = windfarm.evaluate(farm([(1000, 1000)], [(0, 0)], exclusions=[moat])).warnings
    assert any("Barriers shut" in note and note.is_serious for note in notes)


def test_roads_go_round_steep_ground_and_there_are_none_at_sea():
    flat = farm([(1900, 1000)], [(100, 1000)])
    result = windfarm.evaluate(
        builders.hilly(lambda x_m, y_m: builders.hill_m(x_m, y_m, 200, 200), base=flat)
    )
    assert result.cable_m == 1800 < 0.95 * result.road_m
    assert windfarm.evaluate(flat.replace(site=flat.site.replace(roughness_m=0.0002))).road_m == 0


def test_energy_alone_routes_nothing(monkeypatch):
    monkeypatch.setattr(cables_and_roads, "_cables_and_roads", lambda *_: pytest.fail("It routed."))
    result = windfarm.optimize(builders.project(), 12, iterations=300)
    assert 0 < result.waked_mwh < result.gross_mwh and result.wake_loss > 0


def test_a_layout_always_gets_the_same_network():
    project = farm(builders.grid(6, 6, 310), [(0, 0)], Network(turbines_per_cable=5))
    assert (
        windfarm.evaluate(project).cables
        == windfarm.evaluate(project.replace(site=project.site.replace(setback_m=1))).cables
    )


def test_a_cable_too_small_for_one_turbine_is_refused():
    with pytest.raises(InputError, match="less than one turbine"):
        _ = windfarm.evaluate(builders.project(network=Network([Cable("Wire", 1, 1)]))).npv


def test_the_best_place_for_a_substation_is_among_the_turbines():
    project = farm(builders.grid(4, 4, 300), [(1900, 1900)], Network(turbines_per_cable=4))
    moved = with_best_substations(project)
    assert np.hypot(*np.subtract(substations_of(moved)[0], 550)) < 250
    assert windfarm.evaluate(moved).cable_m < 0.6 * windfarm.evaluate(project).cable_m
    assert with_best_substations(moved) == moved


def test_substations_are_added_moved_and_deleted_on_the_map():
    project = apply_edit(builders.project(layout=[(400, 1000)]), {"action": "feed", "points": [[5, 5]]})
    project = apply_edit(project, {"action": "substation", "points": [[5, 5], [990, 990]]})
    assert substations_of(project) == [(1000, 1000), (990, 990)]
    project = apply_edit(project, {"action": "erase", "points": [[1000, 1000]]})
    assert substations_of(project) == [(990, 990)]
    with pytest.raises(InputError, match="at least one substation"):
        apply_edit(project, {"action": "erase", "points": [[990, 990]]})


def test_exports_hold_the_network_and_read_back_as_the_same_site(tmp_path):
    result = windfarm.evaluate(windfarm.load_project("hills"))
    rows = list(csv.DictReader(io.StringIO(exports.network_csv(result).decode())))
    for role, length_m in (("cable", result.cable_m), ("road", result.road_m)):
        assert sum(
            shapely.from_wkt(row["wkt"]).length for row in rows if row["role"] == role
        ) == pytest.approx(length_m, abs=3)
    roles = [each["properties"]["role"] for each in json.loads(exports.layout_geojson(result))["features"]]
    assert roles.count("cable") == roles.count("road") == result.count
    for name in ("farm.geojson", "farm.kml"):
        windfarm.export_layout(result.project, tmp_path / name)
        site = windfarm.import_boundary(builders.project(), tmp_path / name).project.site
        assert [(each.name, each.barrier) for each in site.exclusions] == [("Protected wood", True)]


def test_the_command_line_routes_to_each_substation(cli):
    found = cli.json(
        "evaluate", "--substation", "0,0", "--substation", "3200,2400", "--turbines-per-cable", 3
    )
    turbines_m = [(each["x_m"], each["y_m"]) for each in found["turbines"]]
    assert slow_rules.network_faults(found["cables"], turbines_m, [(0, 0), (3200, 2400)], 3) == []
    assert {-1, -2} <= {cable["end"] for cable in found["cables"]}
    assert found["cable_m"] == pytest.approx(
        sum(shapely.LineString(each["path_m"]).length for each in found["cables"])
    )
    assert (
        cli.json("evaluate", "--substation", "0,0", "--substation", "best")["npv"]
        > cli.json("evaluate", "--substation", "0,0")["npv"]
    )
    assert "turbines on a cable" in cli.refusal("evaluate", "--turbines-per-cable", 0)
