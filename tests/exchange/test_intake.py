"""A folder of files of any kinds gives what the imports give one by one."""

import shutil
from urllib.parse import parse_qs, urlparse

import builders
import map_samples
import numpy as np
import pandas as pd
import pytest
import shapely
import site_folder
from map_samples import CRS, EAST_M, NORTH_M, THINGS, file, geojson, osm

import windfarm
from windfarm.decisions.plain_grids import with_plain_grid
from windfarm.exchange import free_data
from windfarm.exchange.blank_project import new_project, with_field
from windfarm.project.checklist import parts_that_are


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    return site_folder.write_folder(tmp_path_factory.mktemp("moor"), "30min")


@pytest.fixture(scope="module")
def whole(paths):
    return windfarm.import_files(new_project(), paths)[0]


def test_it_is_what_the_single_imports_give(paths, whole):
    boundary, ground, houses, mast = paths
    project = windfarm.import_dwellings(windfarm.import_boundary(new_project(), boundary)[0], houses)[0]
    project = windfarm.import_terrain(project.with_wind(windfarm.read_wind(mast)), ground, whole.site.mast_m)[
        0
    ]
    assert (whole.site, whole.wind) == (project.site, project.wind)
    corner_m = shapely.get_coordinates(whole.site.boundary.geometry)
    assert np.hypot(*(corner_m - whole.site.mast_m).T).min() == pytest.approx(
        np.hypot(1300 - 1100, 2300 - 900), abs=2
    )
    assert all(check.passed is not False for check in windfarm.evaluate(with_plain_grid(whole)).checks)


def test_order_a_zip_a_folder_and_the_example_change_nothing(paths, whole, tmp_path, cli):
    zipped = shutil.make_archive(tmp_path / "all", "zip", paths[0].parent)
    for start, given in ((new_project(), paths[::-1]), (windfarm.load_project("hills"), zipped)):
        project = windfarm.import_files(start, given)[0]
        assert project.site.replace(terrain=None) == whole.site.replace(terrain=None)
        assert project.wind.source == whole.wind.source
        assert {"site", "ground", "houses", "wind"} <= set(parts_that_are(project, "own"))
    cli.json("evaluate", "--files", paths[0].parent, "--setback", 30, "--save", tmp_path / "a.windfarm")
    assert windfarm.load_project(tmp_path / "a.windfarm").site == whole.site.replace(setback_m=30)


def test_bad_files_stop_no_other(paths, whole):
    bad = [
        file("cut.zip", b"PK\x03\x04 and no more"),
        file("notes.txt", "Ring the farmer"),
        file("plan.pdf", "%PDF"),
        "lost.csv",
    ]
    project, notes = windfarm.import_files(new_project(), [*bad, *paths])
    assert (project.site, project.wind) == (whole.site, whole.wind)
    unused = {
        name: note.weight
        for note in notes
        for name in ("cut.zip", "notes.txt", "plan.pdf", "lost.csv")
        if name in note
    }
    assert unused == {
        "cut.zip": "serious",
        "notes.txt": "serious",
        "plan.pdf": "minor",
        "lost.csv": "serious",
    }
    with pytest.raises(windfarm.InputError, match="cut short"):
        windfarm.import_files(new_project(), bad[:1])


def points(places_m):
    return geojson([(shapely.Point(each), {}) for each in places_m])


def test_every_other_kind_is_told_apart_without_a_telling_name():
    hours = pd.date_range("2021-01-01", "2022-12-31 23:00", freq="h")
    mast = site_folder.mast_csv(step="30min").split("\n")
    speeds_ms, directions_deg = (np.r_[each[::-2], each[::2]] for each in builders.weather(17_520, 3, 7.0))
    halves = [
        (shapely.box(x, -100, x + 1600, 2100), {"name": name}) for x, name in ((-100, "West"), (1500, "East"))
    ]
    files = {
        "a.geojson": geojson(halves),
        "b.geojson": geojson([(map_samples.FIELD, {})]),
        "c.osm": osm(THINGS),
        "d.geojson": points([(1000, 1500), (2000, 1500)]),
        "e.geojson": points([(-1500, 0), (-1500, 600), (-1500, 1200)]),
        "f.csv": "\n".join(mast[:9000]),
        "g.csv": "\n".join(mast[:4] + mast[9000:]),
        "h.csv": pd.DataFrame({"time": hours, "ws100": speeds_ms, "wd100": directions_deg}).to_csv(
            index=False, float_format="%.2f"
        ),
        "i.csv": pd.DataFrame({"time": hours, "price": 80 + hours.hour}).to_csv(index=False),
        "j.csv": "Rotor diameter: 90 m\nspeed,power (kW),ct\n3,0,0.8\n8,800,0.8\n13,2000,0.4\n25,2000,0.1\n",
    }
    project = windfarm.import_files(new_project(), [file(*each) for each in files.items()])[0]
    site = project.site
    assert ([each.name for each in site.parcels], len(site.exclusions), len(site.dwellings)) == (
        ["West", "East"],
        5,
        1,
    )
    assert (len(project.layout), len(project.neighbours), project.turbine.diameter_m) == (2, 3, 90)
    assert (len(project.wind.source), len(project.wind.reference), project.economics.price_per_mwh) == (
        17_520,
        17_520,
        91.5,
    )


def test_a_layout_alone_gets_a_site_round_it(demo):
    project = windfarm.import_files(demo, file("a.geojson", points([(0, 0), (800, 0), (0, 900)])))[0]
    assert project.site.crs and not [
        each for each in windfarm.evaluate(project).checks if each.title == "Land" and not each.passed
    ]


def test_a_readers_serious_doubt_stands_until_its_input_is_replaced():
    far = file("far.geojson", geojson([(shapely.Point(300_000, 0), {"building": "house"})]))
    project = windfarm.import_dwellings(map_samples.field_project(), far)[0]
    assert any("Nothing in the file is near" in note for note in windfarm.evaluate(project).warnings)
    near = pd.DataFrame({"x": [EAST_M - 900], "y": [NORTH_M]})
    assert not any(
        "Nothing in" in note
        for note in windfarm.evaluate(windfarm.import_dwellings(project, near, crs=CRS)[0]).warnings
    )


def test_links_name_the_tiles_and_the_place():
    site = with_field(new_project(), -33.01, -71.5, 100).site
    assert site.latitude_longitude == pytest.approx((-33.01, -71.5)) and site.area_km2 == pytest.approx(1)
    assert [link.rpartition("/")[2] for link in free_data.ground_links(site)] == [
        f"Copernicus_DSM_COG_10_{row}_00_W072_00_DEM.tif" for row in ("S34", "S33")
    ]
    assert parse_qs(urlparse(free_data.reanalysis_links(site)[0]).query)["latitude"] == ["-33.0100"]
    assert (
        "[bbox:-33.0370,-71.5321,-32.9829,-71.4679]"
        in parse_qs(urlparse(free_data.map_links(site)[0]).query)["data"][0]
    )


OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n52.25,11.75,62.0,0,GMT,GMT\n\n"
    "time,wind_speed_10m (m/s),wind_speed_100m (m/s),wind_direction_100m "
    "(°),temperature_2m (°C),surface_pressure (hPa)\n"
)


def test_what_open_meteo_and_overpass_return_is_read():
    speeds_ms, directions_deg = builders.weather(500)
    rows = zip(pd.date_range("2020-01-01", periods=500, freq="h"), speeds_ms, directions_deg, strict=True)
    series = OPEN_METEO + "".join(
        f"{t:%Y-%m-%dT%H:%M},{0.65 * u:.2f},{u:.2f},{d:.0f},{5 + d / 90:.1f},{1000 + u:.1f}\n"
        for t, u, d in rows
    )
    corners = shapely.get_coordinates(map_samples.in_degrees(THINGS[0][0]))
    way = "".join(f'<nd ref="{n}" lat="{lat}" lon="{lon}"/>' for n, (lon, lat) in enumerate(corners))
    extract = (
        '<osm version="0.6"><note>ODbL</note><meta osm_base="x"/><way id="1"><bounds '
        f'minlat="1"/>{way}<tag k="building" v="yes"/></way></osm>'
    )
    project = windfarm.import_files(
        map_samples.field_project(), [file("archive", series), file("interpreter", extract)]
    )[0]
    assert (len(project.site.dwellings), project.wind.elevation_m) == (1, 62)
    assert project.wind.source.channel("wind_speed_100m (m/s)").values == pytest.approx(speeds_ms, abs=0.006)
