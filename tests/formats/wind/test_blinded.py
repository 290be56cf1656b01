"""With every name replaced and the columns shuffled, a file gives the wind that it gave before."""

import builders
import numpy as np
import pandas as pd
import pytest

import windfarm
from windfarm.exchange.inspection import summarise_wind
from windfarm.formats.files import open_file
from windfarm.formats.tables.reader import read_tables

# The public series with a speed in m/s and a direction. No values can tell u from v, or knots from m/s.
NOT_BY_VALUES = ("era5", "inmet", "mph", "knmi", "flatline")


def blinded(table, seed):
    order = np.random.default_rng(seed).permutation(table.shape[1])
    return table.iloc[:, order].set_axis([f"CH{number + 1:02d}" for number in range(len(order))], axis=1)


def facts(wind):
    return summarise_wind(wind.replace(screening=False)).facts


def is_the_same(named, blind):
    turned = abs((blind["top_sector_deg"] - named["top_sector_deg"] + 180) % 360 - 180)
    return abs(blind["mean_speed_ms"] / named["mean_speed_ms"] - 1) < 0.02 and turned <= 30


def test_nine_in_ten_public_files(reference):
    paths = [
        path
        for path in sorted((reference / "files/timeseries").iterdir())
        if not any(each in path.name for each in NOT_BY_VALUES)
    ]
    wrong = []
    for seed, path in enumerate(paths):
        head, *rows = read_tables(open_file(path))[0].rows()
        named = facts(windfarm.read_wind(path))
        try:
            wind = windfarm.read_wind(blinded(pd.DataFrame(rows, columns=head), seed))
        except windfarm.InputError as error:
            wrong.append((path.name, str(error)[:80]))
            continue
        assert any("going by its values" in note for note in wind.notes)
        wrong += (
            []
            if is_the_same(named, facts(wind))
            else [
                (
                    path.name,
                    named["mean_speed_ms"],
                    facts(wind)["mean_speed_ms"],
                    named["top_sector_deg"],
                    facts(wind)["top_sector_deg"],
                )
            ]
        )
    assert len(paths) >= 12 and len(wrong) <= len(paths) / 10, wrong


def mast(seed):
    """Cups with four statistics, vanes, air, a battery and a count, with the time in one of three forms."""
    random, count = np.random.default_rng(seed), 3000
    speeds_ms, directions_deg = builders.weather(count, seed, random.uniform(5, 10))
    times = pd.date_range("2021-03-25", periods=count, freq="10min")
    day = np.sin(2 * np.pi * (times.hour + times.minute / 60 - 9) / 24)
    clocks = (
        {"time": times},
        {"date": times.strftime("%Y%m%d"), "clock": times.strftime("%H%M")},
        {part: getattr(times, part) for part in ("year", "month", "day", "hour", "minute")},
    )
    columns = dict(clocks[seed % 3]) | {"record": np.arange(count), "battery": 12.6 + 0.4 * day}
    shear = 0.15 + 0.12 * np.sin(np.arange(count) / 40) + random.normal(0, 0.04, count)
    for height_m in [100, 80, 60, 40][: random.integers(1, 5)]:
        mean = speeds_ms * (height_m / 100) ** shear * random.normal(1, 0.01, count)
        deviation = 0.11 * (speeds_ms + 1) * random.lognormal(0, 0.25, count)
        columns |= {f"speed {height_m} m": mean, f"speed {height_m} m sd": deviation}
        for name, sign in (("max", 1), ("min", -1))[
            : random.integers(3) if height_m == 100 else 2 * ("speed 100 m min" in columns)
        ]:
            columns[f"speed {height_m} m {name}"] = (
                mean + sign * deviation * random.uniform(2, 3, count)
            ).clip(0)
    columns |= {
        "direction": directions_deg,
        "direction sd": 30 / (speeds_ms + 1) * random.lognormal(0.5, 0.3, count),
    }
    warmth = 14 + 5 * day + np.cumsum(random.normal(0, 0.04, count))
    columns |= {
        "temperature": warmth,
        "humidity": (120 - 3 * warmth).to_numpy().clip(0, 100),
        "pressure": 905 + np.cumsum(random.normal(0, 0.08, count)),
    }
    table = pd.DataFrame(columns)
    return table.round(dict.fromkeys(table.select_dtypes("number"), 2))


@pytest.mark.parametrize("seed", range(9))
def test_a_mast_gives_its_top_cup_its_times_its_turbulence_and_its_air(seed):
    winds = [windfarm.read_wind(each, height_m=None) for each in (mast(seed), blinded(mast(seed), seed))]
    named, blind = map(facts, winds)
    for key in ("mean_speed_ms", "top_sector_deg", "step_minutes", "first_timestamp"):
        assert blind[key] == named[key]
    assert blind["turbulence_intensity"] == pytest.approx(named["turbulence_intensity"], rel=0.02)
    assert {"temperature", "pressure"} <= {channel.quantity for channel in winds[1].source.channels}
