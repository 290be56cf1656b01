"""Production over time, prices by the hour and the export limit, against the records one by one."""

import io

import builders
import numpy as np
import pandas as pd
import pytest

import windfarm
from windfarm import InputError, Market, Share, evaluate
from windfarm.decisions import frontier
from windfarm.exchange.prices import with_typed_prices
from windfarm.finance.market import Prices
from windfarm.project.price_clock import clock_match

SPEEDS_MS, DIRECTIONS_DEG = builders.weather(8760, mean_ms=8.5)
TIMES = pd.date_range("2021-01-01", periods=8760, freq="h")
FALLING = 130 - 8 * SPEEDS_MS + np.random.default_rng(1).normal(0, 15, 8760)
UPTIME = (1 - 0.055) * (1 - 0.028) * (1 - 0.024)  # availability, curtailment and environment


def clipped_mw(limit_mw):
    return UPTIME * np.minimum(net_mw(farm()) / UPTIME, limit_mw or 99)


def farm(speeds_ms=SPEEDS_MS, directions_deg=DIRECTIONS_DEG, **more):
    records = builders.series(speeds_ms, directions_deg, step_minutes=60, height_m=70, **more)
    wind = windfarm.Wind(records, screening=False, air_density_kg_m3=1.225)
    return builders.project(wind=wind, layout=builders.grid(3, 3, 400))


def priced(project, prices=FALLING, times=TIMES, **market):
    found = windfarm.import_prices(project, pd.DataFrame({"time": times, "price": prices})).project
    return found.replace(market=found.market.replace(**market))


def net_mw(project, **options):
    return evaluate(project).production_frame(**options)["net_mw"].to_numpy()


@pytest.mark.parametrize("ground", [lambda project: project, lambda project: builders.hilly(base=project)])
def test_each_record_has_the_power_of_its_own_wind(ground):
    project = ground(farm())
    result, rows = evaluate(project), np.arange(0, 8760, 150)
    alone = [
        project.replace(
            wind=builders.steady_wind(
                DIRECTIONS_DEG[row], SPEEDS_MS[row], height_m=70, air_density_kg_m3=1.225
            )
        )
        for row in rows
    ]
    expected_mw = (
        np.array([evaluate(each).mean_power_kw for each in alone]) / 1000 * result.net_mwh / result.waked_mwh
    )
    assert net_mw(project)[rows] == pytest.approx(expected_mw, abs=0.006 * result.capacity_mw)
    assert net_mw(project).mean() * 8760 == pytest.approx(result.net_mwh, rel=5e-4)


def gappy():
    speeds_ms = np.r_[SPEEDS_MS, 1.3 * SPEEDS_MS[:3000]]
    speeds_ms[5000:5300] = np.nan
    return farm(speeds_ms, np.resize(DIRECTIONS_DEG, len(speeds_ms)), start="2020-01-01")


WINDS = {
    "the demo": lambda: windfarm.load_project("demo"),
    "hills": lambda: windfarm.load_project("hills"),
    "a gap and two winters": gappy,
    "a coarse vane": lambda: farm(directions_deg=np.round(DIRECTIONS_DEG / 30) * 30 % 360),
    "three weeks": lambda: farm(SPEEDS_MS[:500], DIRECTIONS_DEG[:500]),
}


@pytest.mark.parametrize("name", WINDS)
def test_the_mean_is_the_yearly_energy(name):
    project = WINDS[name]()
    records_mw, typical_mw = net_mw(project), net_mw(project, typical_year=True)
    assert len(typical_mw) == 8760
    assert [8760 * each.mean() for each in (records_mw, typical_mw)] == pytest.approx(
        [evaluate(project).net_mwh] * 2, rel=0.005
    )
    assert 0 <= records_mw.min() < records_mw.max() <= evaluate(project).capacity_mw


def test_a_whole_year_is_its_own_typical_year():
    assert net_mw(farm(), typical_year=True) == pytest.approx(net_mw(farm()))


@pytest.mark.parametrize("limit_mw", [0.3, 6, 12, 30])
def test_the_export_limit_is_clipping_each_record(limit_mw):
    limited = farm().replace(market=Market(export_limit_mw=limit_mw))
    assert net_mw(limited) == pytest.approx(clipped_mw(limit_mw))
    assert evaluate(limited).net_mwh == pytest.approx(clipped_mw(limit_mw).sum(), rel=1e-3)
    assert ("Export limit" in [loss.name for loss in evaluate(limited).losses]) == (limit_mw < 30)


def test_it_works_from_a_rose_and_steadies_p90():
    """One V80 gives 696 kW at 8 m/s and 2,000 at 20."""
    rose = windfarm.Wind(windfarm.FrequencyRose([0], [[3, 1]], [8, 20]), exact_bins=True)
    project = builders.project(
        wind=rose, layout=[(0, 0)], economics=windfarm.Economics(losses=()), market=Market(export_limit_mw=1)
    )
    assert evaluate(project).net_mwh == pytest.approx(8760 * (0.75 * 0.696 + 0.25))
    free, tight = (evaluate(farm().replace(market=Market(export_limit_mw=limit))) for limit in (None, 3))
    assert tight.p90_mwh / tight.p50_mwh > free.p90_mwh / free.p50_mwh + 0.02
    with pytest.raises(InputError, match="needs a wind time series"):
        evaluate(project).production_frame()
    assert any("need a wind time series" in note for note in evaluate(priced(project)).warnings)


@pytest.mark.parametrize(("stop", "limit_mw"), [(False, None), (True, None), (True, 10)])
def test_revenue_is_each_hour_s_energy_at_its_price(stop, limit_mw):
    result = evaluate(priced(farm(), stop_at_negative_prices=stop, export_limit_mw=limit_mw))
    sold_mw = clipped_mw(limit_mw) * ((FALLING >= 0) | (not stop))
    assert result.net_mwh == pytest.approx(sold_mw.sum(), rel=1e-3)
    assert result.cash_flows_frame()["revenue"][1] == pytest.approx(sold_mw @ FALLING, rel=2e-3)
    assert result.capture_rate == pytest.approx(
        np.average(FALLING, weights=sold_mw) / FALLING.mean(), rel=2e-3
    )
    assert net_mw(result.project) == pytest.approx(sold_mw)


def test_clocks_are_matched_as_the_files_say_or_as_corrected():
    right = evaluate(priced(farm())).capture_price_per_mwh
    later = priced(farm(), times=TIMES + pd.Timedelta("9h"))
    assert evaluate(later).capture_price_per_mwh > 1.02 * right
    assert evaluate(
        later.replace(market=later.market.replace(clock_offset_hours=9))
    ).capture_price_per_mwh == pytest.approx(right)
    in_utc = farm().replace(wind=farm().wind.replace(source=farm().wind.source.replace(utc_offset_minutes=0)))
    stated = evaluate(priced(in_utc, times=TIMES.tz_localize("UTC").tz_convert("Asia/Tokyo")))
    assert stated.capture_price_per_mwh == pytest.approx(right)
    assert any("9 h ahead of the wind's, as the files show" in note for note in stated.warnings)


def test_finer_prices_are_averaged_over_each_record():
    quarters = pd.date_range("2021-01-01", periods=4 * 8760, freq="15min")
    fine = priced(farm(), np.repeat(FALLING, 4) + np.tile([30, -10, -10, -10], 8760), quarters)
    assert evaluate(fine).npv == pytest.approx(evaluate(priced(farm())).npv)


def test_another_year_s_prices_go_by_month_and_hour_with_a_warning():
    result = evaluate(priced(farm(), times=TIMES + pd.DateOffset(years=1)))
    usual = pd.Series(FALLING).groupby([TIMES.month, TIMES.hour]).transform("mean")
    assert result.capture_price_per_mwh == pytest.approx(np.average(usual, weights=net_mw(farm())), rel=1e-3)
    assert any(
        "misses the link between wind and price" in note and note.is_serious for note in result.warnings
    )


def test_level_prices_change_nothing():
    level = farm().replace(market=Market(Prices("Level", np.full(288, 5.0))))
    assert evaluate(level).npv == pytest.approx(evaluate(farm()).npv)
    assert any("scaled" in note for note in evaluate(level).warnings)


@pytest.mark.parametrize("objective", ["npv", "irr", "lcoe"])
def test_the_search_shuns_wakes_in_the_wind_that_pays(objective):
    """North winds are commoner, and west winds dearer."""
    west = np.arange(8760) % 5 < 2
    project = farm(
        np.full(8760, 9.0), (np.where(west, 270.0, 0.0) + np.random.default_rng(0).normal(0, 4, 8760)) % 360
    )
    project = project.replace(site=windfarm.Site(windfarm.Circle(450), spacing_diameters=3), layout=[])
    dear = priced(project, np.where(west, 190.0, 1.0))
    blind, aware = (
        evaluate(
            dear.replace(layout=windfarm.optimize(each, 12, objective=objective, iterations=2500).layout)
        )
        for each in (project, dear)
    )
    assert aware.net_mwh < blind.net_mwh and aware.capture_rate > 1.02 * blind.capture_rate
    assert aware.npv > blind.npv


def test_the_frontier_says_how_far_it_pays_to_build_past_the_limit():
    project = farm().replace(
        market=Market(export_limit_mw=14), economics=windfarm.Economics(price_per_mwh=90)
    )
    project = windfarm.optimize(project, (4, 20), iterations=4000).project
    assert 14 < evaluate(project).capacity_mw < 40
    assert "past the export limit, which then takes" in frontier.overbuilding_words(
        project, frontier.priced(project)
    )


def test_the_command_line(cli, tmp_path):
    windfarm.save_project(farm(), saved := tmp_path / "farm.windfarm")
    pd.DataFrame({"time": TIMES, "price": FALLING}).to_csv(tmp_path / "prices.csv", index=False)
    flags = saved, "--prices", tmp_path / "prices.csv", "--export-limit", 11
    cli.json("production", *flags, "--out", tmp_path / "out.csv")
    written, found = (
        pd.read_csv(io.StringIO((tmp_path / "out.csv").read_text()), parse_dates=["timestamp"]),
        cli.json("evaluate", *flags),
    )
    assert (written.timestamp == TIMES).all() and written.net_mw.max() == pytest.approx(11 * UPTIME)
    assert found["capture_price_per_mwh"] == pytest.approx(
        np.average(FALLING, weights=written.net_mw), rel=2e-3
    )
    assert cli.json("evaluate", "--set", "price_path=0.5,1")["capture_price_per_mwh"] == 35
    assert "time series" in cli.refusal("production", "horns-rev", "--out", tmp_path / "none.csv")
    assert "export limit must be" in cli.refusal("evaluate", "--export-limit", 0)


def test_prices_that_are_edited_by_month_and_hour_stay_on_their_clock():
    project = priced(farm(), times=TIMES.tz_localize("Etc/GMT-10"))
    project = project.replace(
        wind=project.wind.replace(source=project.wind.source.replace(utc_offset_minutes=0))
    )
    for market, hours in ((project.market, 10), (project.market.replace(clock_offset_hours=3), 3)):
        edited = with_typed_prices(project.replace(market=market), np.full((12, 24), 50.0))
        assert clock_match(edited).hours == hours


@pytest.mark.parametrize(
    ("loss", "mean_mw"),
    [
        (Share("Availability", 0.2), 0.8 * 1.8),
        (Share("Cable outages", 0.2), 0.8 * 1.8),
        (Share("Line losses", 0.2), 1.6),
        (Share("Availability", 0.2, downtime=False), 1.6),
    ],
)
def test_downtime_leaves_the_peak_and_other_losses_lower_it(loss, mean_mw):
    project = builders.project(
        wind=builders.steady_wind(0, 20),
        layout=[(0, 0)],
        economics=windfarm.Economics(losses=[loss]),
        market=Market(export_limit_mw=1.8),
    )
    result = evaluate(project)
    assert result.net_mwh == pytest.approx(8760 * mean_mw)
    assert any("Going by its name" in note for note in result.warnings) == (loss.name != "Availability")


@pytest.mark.parametrize(("contract_share", "credit"), [(0, 0), (0, 12), (0.15, 0), (0.1, 5), (1, 0)])
def test_each_year_is_its_hours_aged_then_clipped_then_stopped_where_they_lose_money(contract_share, credit):
    prices = FALLING - 25
    project = priced(farm(), prices, stop_at_negative_prices=True, export_limit_mw=11)
    money = {"contract_share": contract_share, "production_credit_per_mwh": credit, "degradation": 0.01}
    project = project.replace(economics=project.economics.replace(price_escalation=0.02, **money))
    result = evaluate(project)
    accounts = result.cash_flows_frame()
    for year in (1, 10, 11, 16, 25):
        share = contract_share * (year <= 15)
        per_mwh = share * 70 + (1 - share) * prices * 1.02 ** (year - 1) + credit * (year <= 10)
        sold_mw = UPTIME * np.minimum(net_mw(farm()) / UPTIME * 0.99 ** (year - 1), 11) * (per_mwh >= 0)
        earned = accounts["revenue"][year] + (accounts["credits"][year] if credit else 0)
        assert accounts["energy_mwh"][year] == pytest.approx(sold_mw.sum(), rel=0.015), year
        assert earned == pytest.approx(sold_mw @ per_mwh, rel=0.003), year
    assert result.net_mwh == pytest.approx(accounts["energy_mwh"][1])
    assert net_mw(project).sum() == pytest.approx(result.net_mwh, rel=0.004)
    assert (
        result.npv
        >= evaluate(project.replace(market=project.market.replace(stop_at_negative_prices=False))).npv
    )


def test_a_map_s_own_distributions_meet_the_export_limit():
    """Both turbines stand where A is 9 m/s, so the map's other places must play no part."""
    project = builders.project(layout=[(1500, 100), (2000, 1900)], market=Market(export_limit_mw=2))
    uneven, even = (
        evaluate(windfarm.import_resource(project, io.StringIO(builders.wrg(scale_ms))).project)
        for scale_ms in (lambda x_m, *_: 9 if x_m >= 1500 else 6, lambda *_: 9)
    )
    assert uneven.losses[-1].fraction == pytest.approx(even.losses[-1].fraction, rel=0.02)


def test_both_credits_at_once_get_a_warning():
    both = windfarm.Economics(production_credit_per_mwh=27, investment_credit=0.3)
    for economics, warned in ((both, True), (both.replace(investment_credit=0), False)):
        notes = evaluate(builders.project(economics=economics)).warnings
        assert any(note.is_serious and "only one of them" in note for note in notes) == warned
