"""Reading and screening 30 columns of 10-minute mast data, from bytes to used records."""

import itertools
from functools import partial

import pandas as pd

import windfarm
from benchmarks.common import brightwind_data, header, row, seconds
from windfarm.formats.files import File

_CALLS = itertools.count()


def read(data: bytes) -> None:
    # Results are remembered by content, so each call gets a column of another name.
    windfarm.read_wind(File("mast.csv", data.replace(b"T2m", b"T%dm" % (2 + next(_CALLS)), 1)))


def run() -> None:
    year = pd.read_csv(brightwind_data() / "demo_data.csv", index_col=0).loc["2016-06-01":"2017-06-01"]
    header("Form", "One year", "Ten years", "Ratio")
    for form, options in {
        "ISO dates, commas": {},
        "Day first, semicolons, decimal commas": {
            "sep": ";",
            "decimal": ",",
            "date_format": "%d.%m.%Y %H:%M",
        },
    }.items():
        times_s = []
        for years in (1, 10):
            table = pd.concat([year] * years).set_index(
                pd.date_range("2010-01-01", periods=years * len(year), freq="10min", name="Timestamp")
            )
            data = table.to_csv(**options).encode()
            times_s.append(seconds(partial(read, data), 3))
        row(form, f"{times_s[0]:.2f} s", f"{times_s[1]:.1f} s", f"{times_s[1] / times_s[0]:.1f}")
