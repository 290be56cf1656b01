"""Every wind input becomes one table at hub height."""

import builders
import numpy as np
import pytest
from scipy.special import gamma

from windfarm import FrequencyRose, InputError, Layout, WakeModel, WeibullRose, Wind, evaluate, find_turbine
from windfarm.project.project import conditions_of
from windfarm.turbines.catalogue import catalogue
from windfarm.turbines.turbine import estimate_ct
from windfarm.wakes.solver import Winds, solve
from windfarm.wind.series import PRESSURE, SPEED, SPEED_DEVIATION, TEMPERATURE, Channel, sector_of


def table_of(wind, **parts):
    return conditions_of(builders.project(wind=wind, **parts)).table


def one_by_one_mwh(project, speeds_ms, directions_deg):
    """Each record at its own speed and direction. The records of sixteen speeds share a call."""
    conditions, total_kw = conditions_of(project), 0.0
    fleet, known_ms = conditions.fleet(project.layout), np.unique(speeds_ms)
    for some_ms in np.split(known_ms, range(16, len(known_ms), 16)):
        rows = np.flatnonzero(np.isin(speeds_ms, some_ms))
        rows = rows[np.argsort(directions_deg[rows])]
        winds = Winds(directions_deg[rows], some_ms, 1.0 * (speeds_ms[rows, None] == some_ms))
        free_kw = len(project.layout) * conditions.variant().turbine.power_at(speeds_ms[rows]).sum()
        total_kw += free_kw - solve(conditions.wakes, fleet, winds).lost_kw.sum()
    return total_kw / len(speeds_ms) * 8.76


@pytest.mark.parametrize("model", ["niayifar", "jensen", "gaussian"])
def test_the_demo_table_is_within_a_third_of_a_percent_of_its_records(demo, model):
    project = demo.replace(wake=WakeModel(model))
    climate = conditions_of(project).climate
    records = climate.measured.records
    expected_mwh = one_by_one_mwh(project, records.speed_ms * climate.speed_factor, records.direction_deg)
    assert evaluate(project).waked_mwh == pytest.approx(expected_mwh, rel=0.001)


@pytest.mark.parametrize(("mean_ms", "resolution_ms"), [(3.0, 0.1), (5.0, 0.514), (7.0, 1.0), (12.0, 0.05)])
@pytest.mark.parametrize("turbine", ["V80", "IEA 3.4", "JIMP20", "Mosetti"])
def test_so_is_that_of_calm_stormy_and_coarsely_logged_wind(turbine, mean_ms, resolution_ms):
    speeds_ms, directions_deg = builders.weather(20_000, mean_ms=mean_ms)
    speeds_ms = np.round(speeds_ms / resolution_ms) * resolution_ms
    machine = find_turbine(turbine)
    layout = Layout(*np.mgrid[0:3, 0:3].reshape(2, -1) * 4 * machine.diameter_m)
    project = builders.project(
        wind=Wind(builders.series(speeds_ms, directions_deg), screening=False),
        turbines=(machine,),
        layout=layout,
    )
    assert evaluate(project).waked_mwh == pytest.approx(
        one_by_one_mwh(project, speeds_ms, directions_deg), rel=0.003
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("sectors", [8, 12, 24])
def test_refining_keeps_each_sectors_frequency_and_mean_speed(sectors, seed):
    random = np.random.default_rng(seed)
    centres_deg = np.arange(sectors) * 360 / sectors + (
        0.5 if sectors == 12 else 0
    )  # edges between whole degrees
    rose = WeibullRose(
        centres_deg,
        random.random(sectors) ** 2 + 0.01,
        random.uniform(5, 11, sectors),
        random.uniform(1.6, 3, sectors),
    )
    table = table_of(Wind(rose))
    in_sector = np.zeros((sectors, len(table.speeds_ms)))
    np.add.at(in_sector, sector_of(table.directions_deg - centres_deg[0], sectors), table.probability)
    assert len(table.directions_deg) == 360
    assert table.probability.min() >= 0
    assert in_sector.sum(axis=1) == pytest.approx(rose.frequency, abs=1e-8)
    assert in_sector @ table.speeds_ms / rose.frequency == pytest.approx(
        rose.scale_ms * gamma(1 + 1 / rose.shape), rel=0.002
    )


def test_refining_leaves_no_steps():
    by_degree = table_of(builders.rose_wind()).probability.sum(axis=1)
    largest_step = np.abs(np.diff(builders.rose_wind().source.frequency)).max() / 30
    assert np.abs(by_degree - np.roll(by_degree, 1)).max() < largest_step / 5


def test_a_uniform_rose_stays_uniform_all_the_way_round_north():
    table = table_of(Wind(FrequencyRose(np.arange(36) * 10, np.ones((36, 3)), [6, 7, 8])))
    assert table.probability.sum(axis=1) == pytest.approx(np.full(360, 1 / 360))
    assert table.mean_speed_ms == pytest.approx(7)


def test_sectors_that_a_rose_leaves_out_stay_empty():
    by_degree = table_of(Wind(FrequencyRose([240, 270, 300], np.ones((3, 1)), [8]))).probability.sum(axis=1)
    assert by_degree[225:316].sum() == pytest.approx(1)


def test_a_sixteen_point_vane_is_spread_between_its_points():
    speeds_ms, directions_deg = builders.weather(20_000)
    by_degree = table_of(
        Wind(builders.series(speeds_ms, np.round(directions_deg / 22.5) * 22.5))
    ).probability.sum(axis=1)
    assert 0 < by_degree.min() < by_degree.max() < 0.01


def test_sectors_of_directions():
    assert sector_of(np.array([0, 10, 350, 360, 20.0])).tolist() == [0, 0, 0, 0, 1]
    assert sector_of(np.array([260, 265, 275, 345, 15.0])).tolist() == [9, 9, 9, 0, 1]


def test_seasons_count_equally():
    days = np.arange("2021-01-01", "2022-07-01", dtype="datetime64[h]")
    speeds_ms = np.where(days.astype("datetime64[M]").astype(int) % 12 < 6, 10.0, 6.0)
    wind = Wind(builders.series(speeds_ms, np.full(len(days), 270.0), step_minutes=60))
    assert speeds_ms.mean() == pytest.approx(8.67, abs=0.02)
    assert table_of(wind).mean_speed_ms == pytest.approx((181 * 10 + 184 * 6) / 365)


def test_less_than_a_year_is_warned_of():
    for records, warned in ((20_000, True), (52_560, False)):
        warnings = evaluate(builders.project(wind=Wind(builders.series(*builders.weather(records))))).warnings
        assert any("less than a year" in warning for warning in warnings) == warned


def test_the_v80_at_and_beyond_its_limits():
    assert find_turbine("V80").power_at([3, 25, 26, 40]).tolist() == [0, 2000, 0, 0]


def test_thin_air_shifts_the_curve_and_keeps_rated_power_and_cut_out():
    v80 = find_turbine("V80").replace(
        speeds_ms=[4, 7, 8, 15, 25], power_kw=[66, 457, 690, 2000, 2000], ct=[0.8] * 5
    )
    assert v80.at_density(1.0).power_at([8, 20, 25, 25.1]) == pytest.approx([568, 2000, 2000, 0], abs=0.2)
    assert v80.at_density(1.3).power_at([25, 25.1]).tolist() == [2000, 0]


def test_wind_spread_across_the_cut_out_gives_half_of_rated_power():
    spread = builders.series(np.linspace(24.001, 25.999, 1000), np.linspace(0, 359, 1000))
    for source in (spread, FrequencyRose([0, 90, 180, 270], np.ones((4, 1)), [25], [2])):
        result = evaluate(builders.project(wind=Wind(source), layout=Layout([0], [0])))
        assert result.gross_mwh / 8.76 == pytest.approx(1000, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "factor"),
    [
        ({}, np.log(70 / 0.03) / np.log(40 / 0.03)),
        ({"shear_law": "power"}, 1.75 ** (1 / 7)),
        ({"shear_exponent": 0.2}, 1.75**0.2),
    ],
)
def test_shear_laws(settings, factor):
    assert table_of(builders.steady_wind(height_m=40, **settings)).mean_speed_ms == pytest.approx(8 * factor)


def test_an_unknown_height_is_taken_at_the_hub_with_a_warning():
    project = builders.project(wind=builders.steady_wind())
    assert conditions_of(project).table.mean_speed_ms == 8
    assert any("taken at hub height" in warning for warning in evaluate(project).warnings)


def test_shear_turbulence_and_density_from_a_masts_own_sensors():
    speeds_ms, directions_deg = builders.weather(5000)
    more = (
        Channel("low", SPEED, speeds_ms * 0.5**0.22, 30),
        Channel("sd", SPEED_DEVIATION, 0.12 * speeds_ms, 60, "speed"),
        Channel("t", TEMPERATURE, np.full(5000, 25.0), 70),
        Channel("p", PRESSURE, np.full(5000, 900.0), 70),
    )
    conditions = conditions_of(
        builders.project(wind=Wind(builders.series(speeds_ms, directions_deg, more=more, height_m=60)))
    )
    assert conditions.table.mean_speed_ms == pytest.approx(7 * (70 / 60) ** 0.22)
    assert conditions.wakes.turbulence == pytest.approx(0.12 / (70 / 60) ** 0.22)
    assert conditions.climate.air.density_kg_m3 == pytest.approx(90_000 / (287.05 * 298.15))


def test_density_from_elevation_follows_the_standard_atmosphere():
    climate = conditions_of(builders.project(wind=builders.steady_wind(elevation_m=1930))).climate
    assert climate.air.density_kg_m3 == pytest.approx(1.0065, abs=2e-4)  # the tabulated value at 2,000 m


def test_the_sensor_nearest_to_the_hub_is_used():
    speeds_ms, directions_deg = builders.weather(2000)
    mast = builders.series(
        speeds_ms * 1.3, directions_deg, more=(Channel("near", SPEED, speeds_ms, 70),), height_m=200
    )
    assert table_of(Wind(mast)).mean_speed_ms == pytest.approx(7)


def test_weibull_fit_recovers_a_weibull():
    table = table_of(Wind(WeibullRose([0, 90, 180, 270], np.ones(4), np.full(4, 8.5), np.full(4, 2.3))))
    assert table.weibull_fit() == pytest.approx((8.5, 2.3), rel=0.003)


def test_the_catalogue_is_credited_and_physical():
    machines = catalogue()
    assert len(machines) >= 25
    assert machines[0].rated_kw <= 20 and machines[-1].rated_kw == 15_000
    assert all(find_turbine(each.name) is each and each.source for each in machines)
    assert all(0.5 < each.design_ct < 1 for each in machines)
    assert any("estimated" in note for note in find_turbine("v47").notes)
    with pytest.raises(InputError, match="could be any of"):
        find_turbine("Vestas")


@pytest.mark.parametrize("name", ["V80", "IEA 3.4", "DTU 10", "IEA 15"])
def test_estimated_thrust_gives_about_the_wake_loss_of_the_real_curve(name):
    real = find_turbine(name)
    estimated = real.replace(ct=estimate_ct(real.speeds_ms, real.power_kw, real.diameter_m))
    layout = Layout(*np.mgrid[0:4, 0:4].reshape(2, -1) * 6 * real.diameter_m)
    losses = [
        evaluate(builders.project(turbines=(each,), layout=layout)).wake_loss for each in (real, estimated)
    ]
    assert losses[1] == pytest.approx(losses[0], rel=0.15)


def test_confirming_a_sensors_height_keeps_that_sensor():
    speeds_ms, directions_deg = builders.weather(2000)
    mast = builders.series(
        speeds_ms * 1.3, directions_deg, more=(Channel("near", SPEED, speeds_ms, 70),), height_m=200
    )
    assert table_of(Wind(mast, height_m=70)) == table_of(Wind(mast))
