"""One truth, written as each market's site writes it."""

import io
from datetime import datetime
from zoneinfo import ZoneInfo

import builders
import numpy as np
import pandas as pd
import pytest

import windfarm
from windfarm import InputError

UTC = pd.date_range("2023-12-31 23:00", "2024-12-31 22:00", freq="h", tz="UTC")
PRICES = (
    60 + 50 * np.sin(np.arange(len(UTC)) / 3.7) + np.random.default_rng(0).normal(0, 12, len(UTC))
).round(2)
LOCAL, HOUR = UTC.tz_convert("Europe/Berlin"), pd.Timedelta("1h")
WALL, STANDARD = LOCAL.tz_localize(None), UTC.tz_localize(None) + HOUR
NUMBERS = pd.Series(1, index=WALL.date).groupby(level=0).cumsum().to_numpy()


def comma(price):
    return f"{price:.2f}".replace(".", ",")


def rows(header, line, *columns):
    return "\n".join([header, *map(line, *columns)]) + "\n"


def old_entsoe():
    text = rows(
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"',
        lambda t, p: f'"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}","{p}","EUR"',
        WALL,
        PRICES,
    )
    return text.replace(
        '"31.03.2024 03:00 -', '"31.03.2024 02:00 - 31.03.2024 03:00","",""\n"31.03.2024 03:00 -'
    )


def new_entsoe(t, p):
    ends = [
        f"{each:%d/%m/%Y %H:%M:%S}" + f" ({each.tzname()})" * (t.dst() != (t + HOUR).dst())
        for each in (t, t + HOUR)
    ]
    return f'"{" - ".join(ends)}","BZN|CZ","Without Sequence","{p}",""'


def two_areas(u, t, p):
    return "\n".join(
        f"{u:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M};{area};{comma(7.45 * p)};{comma(p + extra)}"
        for area, extra in (("DK1", 0), ("DK2", 9))
    )


# Changing the clocks at 02:00 shows the offset, unless this machine's older list of zones has Moldova do so
# too.
BY_ITS_CHANGES = None if ZoneInfo("Europe/Chisinau").dst(datetime(2024, 3, 31, 3, 30)) else 60
# Each form, and the offset from UTC that it states.
FORMS = {
    "ENTSO-E, old": (old_entsoe, 60),
    "ENTSO-E, new": (
        lambda: rows(
            '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"',
            new_entsoe,
            LOCAL,
            PRICES,
        ),
        60,
    ),
    "ENTSO-E in UTC": (
        lambda: rows(
            "MTU (UTC),Price [EUR/MWh]",
            lambda t, p: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},{p}",
            UTC,
            PRICES,
        ),
        0,
    ),
    "SMARD": (
        lambda: rows(
            "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Belgien [€/MWh]",
            lambda t, p: f"{t:%d.%m.%Y %H:%M};{t + HOUR:%d.%m.%Y %H:%M};{comma(p)};5,00",
            WALL,
            PRICES,
        ),
        BY_ITS_CHANGES,
    ),
    "SMARD, old": (
        lambda: rows(
            "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh]",
            lambda t, p: f"{t:%d.%m.%Y;%H:%M};{t + HOUR:%H:%M};{comma(p)}",
            WALL,
            PRICES,
        ),
        BY_ITS_CHANGES,
    ),
    "areas, newest first": (
        lambda: rows(
            "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
            two_areas,
            UTC[::-1],
            WALL[::-1],
            PRICES[::-1],
        ),
        0,
    ),
    "local and UTC": (
        lambda: rows(
            "Country,Datetime (Local),Datetime (UTC),Price (EUR/MWhe)",
            lambda t, u, p: f"Germany,{t},{u:%Y-%m-%d %H:%M:%S},{p}",
            WALL,
            UTC,
            PRICES,
        ),
        0,
    ),
    "newest first": (
        lambda: rows("time,price", lambda t, p: f"{t},{p}", WALL[::-1], PRICES[::-1]),
        BY_ITS_CHANGES,
    ),
    "ISO with offsets": (
        lambda: rows("datetime,price_eur_mwh", lambda t, p: f"{t.isoformat()},{p}", LOCAL, PRICES),
        60,
    ),
    "no summer time": (lambda: rows("timestamp,price", lambda t, p: f"{t},{p}", STANDARD, PRICES), None),
    "accounting": (
        lambda: rows(
            "time,price",
            lambda t, p: f"{t:%m/%d/%Y %H:%M:%S}," + (f"(${-p:.2f})" if p < 0 else f"${p:.2f}"),
            STANDARD,
            PRICES,
        ),
        None,
    ),
    "a spaced offset": (
        lambda: rows("time,price", lambda t, p: f"{t:%d-%m-%Y %H:%M} -05:00,{p}", STANDARD, PRICES),
        -300,
    ),
    "no header": (lambda: rows("", lambda t, p: f"{t}\t{p}", STANDARD, PRICES), None),
    "ends of intervals": (
        lambda: rows(
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            lambda t, p: f"SA1,{t + HOUR:%Y/%m/%d %H:%M:%S},1379.47,{p},TRADE",
            STANDARD,
            PRICES,
        ),
        600,
    ),
    "hours as ranges": (
        lambda: rows(
            "Date;Hours;Price öre/kWh",
            lambda t, p: f"{t:%d-%m-%Y;%H} - {t + HOUR:%H};{p / 10:.4f}",
            WALL,
            PRICES,
        ),
        BY_ITS_CHANGES,
    ),
    "clock ranges": (
        lambda: rows(
            "Date,Time,Price (€/kWh)",
            lambda t, p: f"{t:%Y-%m-%d,%H:%M}-{t + HOUR:%H:%M},{p / 1000:.5f}",
            WALL,
            PRICES,
        ),
        BY_ITS_CHANGES,
    ),
    "numbered hours": (
        lambda: rows(
            "Fecha;Hora;Precio", lambda t, n, p: f"{t:%d/%m/%Y};{n};{comma(p)}", WALL, NUMBERS, PRICES
        ),
        None,
    ),
    "numbered periods": (
        lambda: rows(
            "Settlement Date,Settlement Period,Price",
            lambda t, n, p: f"{t:%Y-%m-%d},{n},{p}",
            WALL,
            NUMBERS,
            PRICES,
        ),
        None,
    ),
    "hour ending": (
        lambda: rows(
            "Delivery Date,Hour Ending,Price",
            lambda t, p: f"{t:%m/%d/%Y},{t.hour + 1:02d}:00,{p}",
            WALL,
            PRICES,
        ),
        None,
    ),
    "hour ending, by the clock's numbers": (
        lambda: rows("Date,Hour,Price", lambda t, p: f"{t:%Y-%m-%d},{t.hour + 1},{p}", WALL, PRICES),
        BY_ITS_CHANGES,
    ),
    "ends by the new clock": (
        lambda: rows("End (CET/CEST),Price", lambda t, p: f"{t + HOUR:%Y-%m-%d %H:%M},{p}", LOCAL, PRICES),
        60,
    ),
    "ends by the old clock": (
        lambda: rows("End (CET/CEST),Price", lambda t, p: f"{t + HOUR:%Y-%m-%d %H:%M},{p}", WALL, PRICES),
        60,
    ),
    "intervals named from and to": (
        lambda: rows(
            "Period (from - to),Price",
            lambda t, p: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},{p}",
            WALL,
            PRICES,
        ),
        BY_ITS_CHANGES,
    ),
    "a row for each day": (
        lambda: rows(
            "Day," + ",".join(f"Hour {h}" for h in range(1, 25)),
            lambda t, p: f"{t:%Y-%m-%d}," + ",".join(map(str, p)),
            STANDARD[::24],
            PRICES.reshape(-1, 24),
        ),
        None,
    ),
}


def read(text, **options):
    return windfarm.import_prices(builders.project(), io.StringIO(text), **options).project.market.prices


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_prices_at_the_same_times(name):
    write, offset_minutes = FORMS[name]
    prices = read(write())
    assert prices.utc_offset_minutes == offset_minutes
    assert (prices.times_s == (STANDARD - HOUR * int(offset_minutes == 0)).as_unit("s").asi8).all()
    assert prices.per_mwh == pytest.approx(PRICES)


def test_a_summer_month_is_moved_only_if_its_zone_is_named():
    july = WALL.month == 7
    for header, times in (("MTU (CET/CEST)", STANDARD), ("time", WALL)):
        prices = read(rows(f"{header},price", lambda t, p: f"{t},{p}", WALL[july], PRICES[july]))
        assert (prices.times_s == times[july].as_unit("s").asi8).all()


@pytest.mark.parametrize("name", ["numbered periods", "SMARD", "hour ending"])
def test_a_file_for_each_month_reads_as_one_for_the_year(name, tmp_path):
    header, *lines = FORMS[name][0]().splitlines()
    paths = [tmp_path / f"{month}.csv" for month in range(1, 13)]
    for month, path in enumerate(paths, 1):
        path.write_text("\n".join([header, *np.array(lines)[WALL.month == month]]))
    prices = windfarm.import_prices(builders.project(), paths[::-1]).project.market.prices
    assert (prices.times_s == STANDARD.as_unit("s").asi8).all() and prices.per_mwh == pytest.approx(PRICES)


@pytest.mark.parametrize("day", ["2024-01-10", "2024-03-31", "2024-10-27"])
def test_a_day_with_no_last_price_moves_no_other(day):
    header, *lines = FORMS["numbered periods"][0]().splitlines()
    last = max(row for row, line in enumerate(lines) if line.startswith(day))
    lines[last] = lines[last].rpartition(",")[0] + ","
    prices = read("\n".join([header, *lines]))
    assert (prices.times_s == STANDARD.delete(last).as_unit("s").asi8).all()


def test_a_change_to_quarter_hours_does_not_weigh_those_more():
    times = [
        *pd.date_range("2025-09-30", periods=24, freq="h"),
        *pd.date_range("2025-10-01", periods=96, freq="15min"),
    ]
    assert read(rows("time,price", lambda t: f"{t},{100 if t.month == 9 else 20}", times)).mean == 60


GRID = 40 + np.arange(288.0).reshape(12, 24) / 4
MONTHS = [f"{month:%b}" for month in pd.date_range("2024", periods=12, freq="MS")]
TABLES = {
    "months down": pd.DataFrame(GRID, MONTHS).rename_axis("Month").to_csv(),
    "hours down": pd.DataFrame(GRID.T, columns=MONTHS).rename_axis("Hour").to_csv(sep=";", decimal=","),
    "all numbers": pd.DataFrame(GRID, range(1, 13), range(1, 25)).to_csv(),
    "with means": pd.DataFrame(GRID, MONTHS).assign(Mean=1).T.assign(Average=2).T.to_csv(),
    "hours down, with a mean": pd.DataFrame(GRID, MONTHS).assign(Mean=1).T.to_csv(),
    "from July": pd.DataFrame(GRID, MONTHS).iloc[np.roll(range(12), 6)].to_csv(),
    "in cents": pd.DataFrame(GRID / 10, MONTHS).rename_axis("ct/kWh").to_csv(),
    "by the clock": pd.DataFrame(GRID, MONTHS, [f"{t:%I:%M %p}" for t in WALL[:24]]).to_csv(),
    "ranges": pd.DataFrame(GRID, MONTHS, [f"{h:02}:00-{h + 1:02}:00" for h in range(24)]).T.to_csv(),
    "unknown labels": pd.DataFrame(GRID, [f"M{n}" for n in range(12)], [f"H{n}" for n in range(24)]).to_csv(),
    "with years": pd.DataFrame(GRID, [f"2024-{n:02}" for n in range(1, 13)]).to_csv(),
    "bare": pd.DataFrame(GRID).to_csv(header=False, index=False),
    "listed": rows(
        "hour,month,price", lambda n: f"{n // 12},{n % 12 + 1},{GRID[n % 12, n // 12]}", range(288)
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_by_month_and_hour(name):
    prices = read(TABLES[name])
    assert prices.times_s is None and prices.per_mwh == pytest.approx(GRID.ravel())


LISTED = ["month,hour,price", *(f"{m + 1}.0,{h}.0,{GRID[m, h]}" for m, h in np.ndindex(12, 24))]


def test_a_list_by_month_and_hour_may_have_decimal_labels_and_a_footer():
    assert read("\n".join([*LISTED, "Mean,,55"])).per_mwh == pytest.approx(GRID.ravel())


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["2,5,n/a"], "no price: month 2, from 5:00"),
        ([], "one row for each hour"),
        (["2,4,9"], "one row for"),
    ],
)
def test_a_gap_in_such_a_list_is_named(row, cause):
    with pytest.raises(InputError, match=cause):
        read("\n".join([*LISTED[:30], *row, *LISTED[31:]]))


def test_each_guess_is_said():
    assert any(
        "Only 'DK1'" in note and note.is_serious for note in read(FORMS["areas, newest first"][0]()).notes
    )
    small = read(rows("time,price", lambda t, p: f"{t},{p / 1000:.5f}", STANDARD[:99], PRICES))
    assert small.per_mwh == pytest.approx(PRICES[:99]) and "taken per kWh" in small.notes[0]
    broken = read(
        "time,price (SEK/MWh)\n2024-01-01 00:00,5\n2024-01-01 01:00,4\n2024-01-01 "
        "02:00,oops\n2024-01-01 03:00,6\n"
    )
    assert "in SEK" in broken.notes[0] and "'oops'" in broken.notes[1]


def test_a_user_chooses_the_column():
    text = rows("time,a,b", lambda t, p: f"{t},{p},{2 * p}", STANDARD[:50], PRICES)
    assert any("'a' is used" in note and note.is_serious for note in read(text).notes)
    assert read(text, columns={"b": "price, cents per kWh"}).per_mwh == pytest.approx(20 * PRICES[:50])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("price,volume\n5,1\n6,2\n", "No dates"),
        ("time,price\n2024-01-01 00:00,-5\n2024-01-01 01:00,-1\n", "not above zero"),
        (pd.DataFrame(np.vstack([GRID, GRID[0]])).to_csv(header=False, index=False), "which rows"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_inspect_knows_a_price_file(cli, tmp_path):
    (tmp_path / "a.csv").write_text(old_entsoe())
    found = cli.json("inspect", tmp_path / "a.csv")
    assert (found["kind"], found["rows"], found["mean_per_mwh"]) == (
        "prices",
        8784,
        pytest.approx(PRICES.mean()),
    )
