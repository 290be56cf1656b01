"""Whether wind data can be trusted, and its long-term correction."""

import builders
import numpy as np
import pytest

from windfarm import InputError, Wind, read_wind
from windfarm.exchange.inspection import summarise_wind
from windfarm.project.project import conditions_of
from windfarm.wind.measured import measure
from windfarm.wind.screening import Fault, screen
from windfarm.wind.seasons import monthly_coverage
from windfarm.wind.series import (
    DIRECTION,
    DIRECTION_DEVIATION,
    SPEED,
    TEMPERATURE,
    Channel,
    sector_of,
    turn_deg,
)

ROWS = 10_000


@pytest.fixture
def weather():
    speeds_ms, directions_deg = builders.weather(ROWS, seed=1)
    return speeds_ms.round(2), directions_deg.round(1)


def flagged(series, name, fault):
    return np.flatnonzero(screen(series)[name] == fault).tolist()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("speed_step", "direction_step"), [(0.01, 0.1), (0.1, 1), (0.1, 10), (0.514, 22.5)])
def test_sound_data_is_left_alone(seed, speed_step, direction_step):
    speeds_ms, directions_deg = builders.weather(ROWS, seed, mean_ms=3 + seed)
    coarse = (
        np.round(speeds_ms / speed_step) * speed_step,
        np.round(directions_deg / direction_step) * direction_step,
    )
    assert not any(faults.any() for faults in screen(builders.series(*coarse)).values())


def test_a_stuck_vane_is_replaced_by_another_less_its_offset(weather):
    speeds_ms, directions_deg = weather
    stuck = directions_deg.copy()
    stuck[3000:4000] = 200.5
    mast = builders.series(speeds_ms, stuck, more=(Channel("spare", DIRECTION, (directions_deg + 12) % 360),))
    records = measure(Wind(mast), None).records
    assert flagged(mast, "direction", Fault.STUCK_VANE) == list(range(3000, 4000))
    assert np.abs(turn_deg(records.direction_deg, directions_deg)).max() < 1e-9
    assert "1,000 readings of 'direction' (stuck vane) came from 'spare'" in records.warnings[0]


def test_a_dead_cup_is_replaced_by_another_scaled_to_it(weather):
    speeds_ms, directions_deg = weather
    dead = np.where(np.arange(ROWS) >= 9500, 0.0, speeds_ms)
    mast = builders.series(
        dead, directions_deg, more=(Channel("low", SPEED, 0.9 * speeds_ms, 40),), height_m=60
    )
    assert measure(Wind(mast), None).records.speed_ms == pytest.approx(speeds_ms)


def test_with_no_spare_the_rows_are_dropped_and_counted_and_screening_can_be_turned_off(weather):
    speeds_ms, directions_deg = weather
    speeds_ms[1000:2000], speeds_ms[5000], speeds_ms[6000] = 0.35, 60.0, 95.0
    mast = builders.series(speeds_ms, directions_deg)
    assert measure(Wind(mast), None).records.dropped == {
        "speed out of range": 1,
        "dead cup": 1000,
        "spike": 1,
    }
    unscreened = measure(Wind(mast, screening=False), None).records
    assert unscreened.dropped == {"speed out of range": 1}
    assert "1,001 suspect readings" in unscreened.warnings[0]


def test_a_calm_night_is_wind_data_too(weather):
    speeds_ms, directions_deg = weather
    speeds_ms[1000:1060], directions_deg[1000:1060] = 0.0, 123.4
    assert measure(Wind(builders.series(speeds_ms, directions_deg)), None).records.used.all()


@pytest.mark.parametrize(("temperature_c", "iced"), [(-3.0, True), (12.0, False)])
def test_icing_needs_the_cold(weather, temperature_c, iced):
    speeds_ms, directions_deg = weather
    deviations_deg = np.full(ROWS, 8.0)
    speeds_ms[500:540], deviations_deg[500:540] = 0.2, 0.0
    more = (
        Channel("t", TEMPERATURE, np.full(ROWS, temperature_c)),
        Channel("sd", DIRECTION_DEVIATION, deviations_deg, parent="direction"),
    )
    assert (
        flagged(builders.series(speeds_ms, directions_deg, more=more), "speed", Fault.ICING)
        == list(range(500, 540)) * iced
    )


@pytest.mark.parametrize("screening", [True, False])
def test_a_flat_lined_logger_is_warned_of(screening):
    wind = Wind(builders.series(np.full(300, 0.139), np.full(300, 345.0)), screening=screening)
    assert any("flat-lined" in warning for warning in summarise_wind(wind).warnings)


def test_coverage_by_month():
    mast = builders.series(*builders.weather(59 * 144))
    coverage = monthly_coverage(mast, np.arange(len(mast)) < 45 * 144)
    assert coverage.share.tolist() == [1.0, 0.5]


def test_the_stuck_vane_in_brightwinds_demo_data(brightwind_data):
    wind = read_wind(brightwind_data / "demo_data.csv")
    screened, raw = (summarise_wind(wind.replace(screening=on)).facts for on in (True, False))
    assert (raw["top_sector_deg"], raw["top_sector_share"]) == (210, pytest.approx(0.31, abs=0.005))
    assert (screened["top_sector_deg"], screened["top_sector_share"]) == (210, pytest.approx(0.18, abs=0.01))
    assert screened["valid_rows"] > 0.99 * screened["rows"]
    faults, times = screen(wind.source), wind.source.times
    # The failures in the log that brightwind's authors publish with the data.
    for name, failed in (
        ("Dir58mS", "2016-12-26T07:00"),
        ("Dir78mS", "2017-08-11T02:10"),
        ("Spd80mS", "2017-09-04T00:30"),
    ):
        after = times >= np.datetime64(failed)
        assert (faults[name][after] > 0).mean() > 0.999
        assert (faults[name][~after] > 0).mean() < 0.005


def reference_and_site(clock_hours=0):
    """Eight years of reference whose first year was 15 % too windy.

    The site is 1.2 × it + 0.3, less from the west.
    """
    speeds_ms, directions_deg = builders.weather(8 * 8760, seed=3)
    speeds_ms[:8760] *= 1.15
    site_ms = np.where(sector_of(directions_deg) == 9, 0.9, 1.2) * speeds_ms + 0.3
    measured = np.repeat(site_ms[:8760], 6) + np.random.default_rng(0).normal(0, 0.02, 6 * 8760)
    start = np.datetime64("2021-01-01T00") + np.timedelta64(clock_hours, "h")
    return (
        builders.series(speeds_ms, directions_deg, step_minutes=60),
        builders.series(measured, np.repeat(directions_deg[:8760], 6), start),
        site_ms.mean(),
    )


@pytest.mark.parametrize("method", ["regression", "variance-ratio"])
@pytest.mark.parametrize("clock_hours", [0, 9])
def test_the_long_term_mean_is_recovered(method, clock_hours):
    reference, site, true_mean_ms = reference_and_site(clock_hours)
    wind = Wind(site, reference=reference, long_term_method=method)
    fit = measure(wind, None).long_term
    assert fit.lag_hours == -clock_hours
    assert fit.slopes == pytest.approx([1.2] * 9 + [0.9] + [1.2] * 2, abs=0.005)
    assert fit.long_term_mean_ms == pytest.approx(true_mean_ms, rel=0.001)
    assert conditions_of(builders.project(wind=wind)).table.mean_speed_ms == pytest.approx(
        true_mean_ms, rel=0.001
    )


def test_a_reference_that_cannot_serve_is_refused():
    _, site, _ = reference_and_site()
    for reference, cause in (
        (
            builders.series(*builders.weather(9000), start="1990-01-01", step_minutes=60),
            "overlaps the site data by 0 days",
        ),
        (builders.series(*builders.weather(9000, seed=9), step_minutes=60), "does not follow"),
    ):
        with pytest.raises(InputError, match=cause):
            measure(Wind(site, reference=reference), None)
