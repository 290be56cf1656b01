"""Damaged and wrong-kind files are refused with a cause, quickly and quietly."""

import gzip
import json
import re
import time

import numpy as np
import pytest
from format_samples import inspect

from windfarm.core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

KINDS = ("wind", "turbine", "layout", "boundary")
SERIES = "time,speed,direction\n" + "".join(f"11/03/2021 0{i}:00,{5 + i / 2},2{i}0\n" for i in range(6))
SAMPLES = {
    "series.csv": SERIES,
    "sectors.csv": "direction,frequency,A,k\n0,10,7,2\n90,20,8,2\n180,30,9,2\n270,40,9.5,2.2\n",
    "matrix.csv": "speed,N,E,S,W\n0-4,5,5,10,10\n4-8,10,10,20,30\n",
    "rose.tab": "Mast\n55 10 80\n4 1 0\n10 20 30 40\n2 500 500 500 500\n4 500 500 500 500\n",
    "atlas.lib": "Atlas\n1 1 4\n0.03\n100\n10 20 30 40\n7 7 8 8\n2 2 2 2\n",
    "curve.csv": "speed,power (kW),ct\n3,0,0.8\n8,700,0.8\n13,2000,0.4\n25,2000,0.1\n",
    "curve.wtg": '<WindTurbineGenerator RotorDiameter="80"><PerformanceTable AirDensity="1.225">'
    '<DataPoint WindSpeed="4" PowerOutput="66000"/><DataPoint WindSpeed="25" PowerOutput="2000000"/>'
    "</PerformanceTable></WindTurbineGenerator>",
    "curve.pow": "T80\n80\n0\n25\n3\n" + "".join(f"{min(s**3, 2000)}\n" for s in range(1, 31)),
    "layout.csv": "name,lat,lon\nT1,55.1,8.1\nT2,55.11,8.1\nT3,55.1,8.12\n",
    "boundary.csv": "polygon,x_m,y_m\n1,0,0\n1,900,0\n1,900,900\n1,0,800\n",
    "site.geojson": '{"type":"Polygon","coordinates":[[[8,55],[8.1,55],[8.1,55.1],[8,55]]]}',
    "site.kml": "<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>8,55 8.1,55 8.1,55.1"
    "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>",
}
NASTY = ["", "nan", "-1", "0", "1e308", "1e-320", "9" * 25, "9" * 400, '"', ",", "\n", "²", "٣", "N", "null"]


def outcome(content, name="upload.csv", kind=None):
    """A refusal's message, or facts without NaN or infinity, which JSON cannot hold."""
    try:
        return json.dumps(inspect(content, name, kind), allow_nan=False)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("name", SAMPLES)
def test_mutations_are_read_or_refused(name):
    random, text = np.random.default_rng(7), SAMPLES[name]
    assert inspect(text, name)["kind"] in KINDS
    words = list(re.finditer(r"[\w.]+", text))
    for _ in range(15):
        word = words[random.integers(len(words))]
        assert outcome(text[: word.start()] + NASTY[random.integers(len(NASTY))] + text[word.end() :], name)
        assert outcome(text[: random.integers(len(text))], name)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("series.csv", "turbine"),
        ("series.csv", "layout"),
        ("curve.csv", "wind"),
        ("curve.wtg", "boundary"),
        ("layout.csv", "wind"),
        ("boundary.csv", "wind"),
        ("site.geojson", "wind"),
        ("site.kml", "turbine"),
        ("site.kml", "layout"),
    ],
)
def test_wrong_kind_is_refused_by_name(name, kind):
    with pytest.raises(InputError, match=f"^{name}: "):
        inspect(SAMPLES[name], name, kind)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 1 2 3", "a PDF"),
        (b"Time,Wind speed 80 m,Wind direction\n", "no rows of data"),
        (gzip.compress(SERIES.encode(), mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04 and no more", "cut short"),
    ],
    ids=["empty", "pdf", "header only", "gzip", "zip"],
)
def test_cause_is_named(content, cause, kind):
    with pytest.raises(InputError, match=cause):
        inspect(content, kind=kind)


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="entity"):
        inspect('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "site.kml")


def test_vanishing_frequencies_count_as_zero():
    facts = inspect("speed,0,90,180,270\n4,1e-320,10,10,30\n8,1e-320,10,10,30\n")
    assert facts["mean_speed_ms"] == pytest.approx(6)


LONG_LINES = {
    "unclosed quote": '"' + "a," * 60_000,
    "many quotes": '"a,' * 40_000,
    "legend of spaces": "speed =" + " " * 50_000 + "1",
    "digits": "1" * 150_000,
}


@pytest.mark.parametrize("name", LONG_LINES)
def test_long_line_above_the_table_costs_little(name):
    started_s = time.process_time()
    assert inspect(f"{LONG_LINES[name]}\n{SERIES}")["valid_rows"] == 6
    assert time.process_time() - started_s < 3
