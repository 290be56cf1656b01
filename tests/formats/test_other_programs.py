"""Files that other programs write: Parquet, NetCDF, turbines, GIS and windIO."""

import io
import json
import sqlite3
import struct
import zipfile
from importlib.resources import files

import builders
import netCDF4
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapefile
import shapely
import yaml

import windfarm
from windfarm import Exclusion, InputError, Layout, Rectangle, Site, evaluate, read_turbine, read_wind
from windfarm.formats.files import File
from windfarm.project.suggestions import open_suggestions

SPEEDS_MS, DIRECTIONS_DEG = builders.weather(200)
TIMES = pd.date_range("2020-02-27", periods=200, freq="h")
CURVE_MS = np.arange(3.0, 26)
CURVE_KW = np.minimum(2000 * (CURVE_MS / 12) ** 3, 2000).round()


def named(name, content):
    return File(name, content.encode() if isinstance(content, str) else bytes(content))


def zipped(name, members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for member, data in members.items():
            archive.writestr(member, data)
    return File(name, stream.getvalue())


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_parquet(zone):
    frame = pd.DataFrame({"ws_80m": SPEEDS_MS.round(3), "wd": DIRECTIONS_DEG}, TIMES.tz_localize(zone))
    series = read_wind(named("a.parquet", frame.to_parquet())).source
    assert (series.of("speed")[0].values == SPEEDS_MS.round(3)).all() and (series.times == TIMES).all()
    with pytest.raises(InputError, match="Parquet file is damaged"):
        read_wind(named("a.parquet", frame.to_parquet()[:-50]))


def reanalysis(path, style):
    """A grid of 3 × 3 points, whose north-eastern one has the wind."""
    old = style == "old ERA5"
    names = ("U50M", "V50M", "T2M", "PS") if style == "MERRA-2" else ("u100", "v100", "t2m", "sp")
    time, axes = (
        "valid_time" if style == "ERA5" else "time",
        ("lat", "lon") if style == "MERRA-2" else ("latitude", "longitude"),
    )
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET" if old else "NETCDF4") as dataset:
        for name, values in (
            (time, 60.0 * np.arange(200)),
            ("expver", [1, 5]),
            (axes[0], [55.5, 55.25, 55]),
            (axes[1], [351.5, 351.75, 352]),
        ):
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", (name,))[:] = values
        dataset[time].units = "minutes since 2020-02-27 00:00:00"
        angles = np.radians(DIRECTIONS_DEG)
        for name, values in zip(
            names,
            (-SPEEDS_MS * np.sin(angles), -SPEEDS_MS * np.cos(angles), 280 + 0 * angles, 9e4 + 0 * angles),
            strict=True,
        ):
            grid = values[:, None, None] * np.array([[0.9, 0.9, 1], [0.9] * 3, [0.9] * 3])
            variable = dataset.createVariable(
                name, "i2" if old else "f4", (time, *["expver"] * old, *axes), fill_value=-32767
            )
            if old:
                variable.scale_factor, variable.add_offset = (
                    np.ptp(grid) / 60_000,
                    (grid.max() + grid.min()) / 2,
                )
                variable[:150, 0], variable[150:, 1] = grid[:150], grid[150:]
            else:
                variable[:] = grid
    return path


@pytest.mark.parametrize("style", ["ERA5", "old ERA5", "MERRA-2"])
def test_a_reanalysis_gives_the_nearest_point(style, cli, tmp_path):
    path = reanalysis(tmp_path / "a.nc", style)
    series = read_wind(path, near=(55.45, -8.05)).source
    (cup,), (vane,) = series.of("speed"), series.of("direction")
    assert cup.height_m == (50 if style == "MERRA-2" else 100) and (series.times == TIMES).all()
    assert cup.values == pytest.approx(SPEEDS_MS, abs=0.002)
    assert np.cos(np.radians(vane.values - DIRECTIONS_DEG)).min() > 0.9999
    assert series.of("temperature")[0].values == pytest.approx(6.85, abs=0.01)
    assert series.of("pressure")[0].values == pytest.approx(900, abs=0.01)
    middle = cli.json("inspect", path, "--no-screening")
    assert middle["mean_speed_ms"] == pytest.approx(0.9 * SPEEDS_MS.mean(), rel=0.001)
    assert any("the middle one of 9" in note for note in middle["warnings"])
    with pytest.raises(InputError, match="damaged"):
        read_wind(named("a.nc", path.read_bytes()[:90]))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.grb", b"GRIB\0\0", "GRIB file. Download it as NetCDF"),
        ("a.rld", b"\x01\x02", "NRG logger"),
        ("a.bin", b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        ("a.dwg", b"AC1032", "CAD drawing"),
        ("a.json", b'[{"vv": 3}]', "JSON file"),
        ("a.yaml", b"colour: red", "no wind resource"),
        ("a.yaml", b"wind_resource: !include other.nc", "includes other.nc"),
        ("a.yaml", b"wind_resource: {probability: 3}", "lacks 'wind_direction'"),
        ("a.yaml", b"a: &a [*a]", "values"),
    ],
)
def test_another_format_is_refused_by_its_name(name, content, words):
    with pytest.raises(InputError, match=words):
        read_wind(File(name, content))


def turbine_files():
    cp = CURVE_KW / (0.5e-3 * 1.225 * np.pi * 45**2 * CURVE_MS**3)
    speeds, sizes = CURVE_MS.tolist(), {"rotor_diameter": 90, "hub_height": 80}
    thrust = {"Ct_curve": {"Ct_values": [0.7, 0.7], "Ct_wind_speeds": [3, 25]}}

    def openwind(tag, by_density):
        velocities = "".join(f'<Velocity{i} value="{speed}"/>' for i, speed in enumerate(speeds))
        columns = "".join(
            f"<Rho{rho}>"
            + "".join(f'<v{c}-{i} value="{value}"/>' for i, value in enumerate(values))
            + f"</Rho{rho}>"
            for c, (rho, values) in enumerate(by_density.items())
        )
        return f"<{tag}><Velocities><Count/>{velocities}</Velocities><Values>{columns}</Values></{tag}>"

    documents = {
        "floris-4": {
            "power_thrust_table": {
                "wind_speed": speeds,
                "power": CURVE_KW.tolist(),
                "thrust_coefficient": [0.7] * 23,
            }
        },
        "floris-3": {
            "generator_efficiency": 0.9,
            "power_thrust_table": {"wind_speed": speeds, "power": (cp / 0.9).tolist(), "thrust": [0.7] * 23},
        },
        "windio": {
            "performance": {
                "power_curve": {"power_values": (1000 * CURVE_KW).tolist(), "power_wind_speeds": speeds}
            }
            | thrust
        },
        "windio-cp": {
            "performance": {"Cp_curve": {"Cp_values": cp.tolist(), "Cp_wind_speeds": speeds}} | thrust
        },
    }
    return {f"{name}.yaml": yaml.safe_dump(each | sizes) for name, each in documents.items()} | {
        "cp.csv": "rotor diameter: 90 m\n"
        + pd.DataFrame({"speed": speeds, "power": cp, "ct": 0.7}).to_csv(index=False),
        "a.owtg": '<?xml version="1.0"?><T><RotorDiameter value="90"/><Power_Tables>'
        + openwind("Power_Table0", {"1.000": 0.8 * CURVE_KW, "1.225": CURVE_KW})
        + f"</Power_Tables>{openwind('Thrust_Table', {'1.225': [0.7] * 23})}</T>",
    }


@pytest.mark.parametrize("name", turbine_files())
def test_one_turbine_in_each_programs_form(name):
    turbine = read_turbine(named(name, turbine_files()[name]))
    assert turbine.power_kw == pytest.approx(CURVE_KW) and turbine.ct == pytest.approx(0.7)
    assert turbine.diameter_m == 90


@pytest.mark.parametrize("shape", ["rows", "columns", "long"])
def test_a_library_asks_which_turbine(shape):
    frame = pd.DataFrame({"Small": CURVE_KW / 2, "Large": CURVE_KW}, pd.Index(CURVE_MS, name="speed"))
    long = frame.melt(var_name="turbine", value_name="power", ignore_index=False)
    library = named(
        "all.csv", {"rows": frame.T.rename_axis("type"), "columns": frame, "long": long}[shape].to_csv()
    )
    with pytest.raises(InputError, match=r"curves of 2 turbines.*'Small', 'Large'"):
        read_turbine(library, diameter_m=90)
    assert read_turbine(library, diameter_m=90, curve="large").power_kw == pytest.approx(CURVE_KW)


def site_of(file, **corrections):
    return windfarm.import_boundary(builders.project(), file, **corrections).project.site


@pytest.mark.parametrize(("unit", "size"), [(" (ft)", 1), ("", 1), (" (m)", 1200 / 3937)])
def test_feet_are_converted_once(unit, size):
    corners = size * (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * 10_000 + (2e6, 7e6))
    site = site_of(pd.DataFrame(corners, columns=[f"x{unit}", f"y{unit}"]), crs="EPSG:2276")
    assert site.area_km2 == pytest.approx(3.048**2, rel=0.001)


@pytest.mark.parametrize(("crs", "x_m", "y_m"), [("EPSG:2276", 2e6, 7e6), ("EPSG:3857", 9e5, 7e6)])
def test_a_site_whose_system_is_not_in_true_metres_is_told_so(crs, x_m, y_m):
    project = builders.project(
        site=Site(shapely.box(x_m, y_m, x_m + 2000, y_m + 2000), crs=crs), layout=Layout()
    )
    assert any("not in true metres" in note and note.is_serious for note in evaluate(project).warnings)
    assert open_suggestions(project)[0].accepted(project).site.crs is None


RING = [(8.0, 55.0), (8.03, 55.0), (8.03, 55.02), (8.0, 55.02), (8.0, 55.0)]
RING_KM2 = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*zip(*RING, strict=True))[0]) / 1e6


def geopackage(path, shape):
    with sqlite3.connect(path) as database:
        database.executescript(
            "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
            "CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);"
            'CREATE TABLE "my ""site""" (fid, shape, name);'
            "INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', 4326, '');"
            """INSERT INTO gpkg_geometry_columns VALUES ('my "site"', 'shape', 7);"""
        )
        blob = b"GP\0\3" + struct.pack("<i4d", 7, *shape.bounds) + shapely.force_3d(shape).wkb
        database.execute('INSERT INTO "my ""site""" VALUES (1, ?, NULL)', (blob,))
    database.close()
    return path


def shapes(crs_wkt, write, code_page=None):
    streams = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**streams, encoding=code_page or "utf-8") as writer:
        write(writer)
        writer.close()
        members = {f"a.{ending}": stream.getvalue() for ending, stream in streams.items()}
    return members | {"a.prj": crs_wkt}


def test_one_boundary_in_each_programs_form(tmp_path):
    ring, corners = shapely.Polygon(RING), " ".join(f"{x},{y}" for x, y in RING)
    outline = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
    kml = f"<kml><Placemark><Polygon><outerBoundaryIs>{outline}</outerBoundaryIs></Polygon></Placemark></kml>"
    mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True)

    def web_map(writer):
        writer.field("name")
        writer.poly([[mercator.transform(*corner) for corner in RING[::-1]]])
        writer.record("Site")

    gdal_wkt = pyproj.CRS(3857).to_wkt("WKT1_GDAL")
    assert "nadgrids" in gdal_wkt
    unclosed = {"type": "LineString", "coordinates": [*RING[:-1], (8.0, 55.0001)]}
    for file in (
        geopackage(tmp_path / "a.gpkg", ring),
        zipped("a.kmz", {"a/model.dae": '<?xml version="1.0"?><COLLADA/>', "b.json": "{}", "doc.kml": kml}),
        zipped("a.zip", shapes(gdal_wkt, web_map)),
        named(
            "a.txt", f"wkt_geom\tname\n{shapely.force_3d(ring).wkt.replace('POLYGON Z', 'PolygonZ')}\tSite"
        ),
        named("a.csv", f'Parcels\nid,the_geom\n"north\nfield","SRID=4326;{ring.wkt}"'),
        named("a.geojson", json.dumps(unclosed)),
    ):
        assert site_of(file).area_km2 == pytest.approx(RING_KM2, rel=1e-4)
    swapped = pd.DataFrame(RING, columns=["latitude", "longitude"])
    assert site_of(swapped, swap_coordinates=True).area_km2 == pytest.approx(RING_KM2, rel=1e-4)


def test_a_shapefiles_short_names_code_page_and_unreadable_cells():
    def turbines(writer):
        for name in ("name", "HUB_HEIGHT", "turbine_ty"):
            writer.field(name)
        for x_m, height in ((0, "98,5"), (500, "on request")):
            writer.point(5e5 + x_m, 6e6)
            writer.record("T", height, "Łódź")

    members = shapes(pyproj.CRS(32632).to_wkt("WKT1_ESRI"), turbines, "iso8859-2") | {"a.cpg": "88592"}
    project, notes = windfarm.import_layout(builders.project(), zipped("a.zip", members))
    assert project.layout.hub_heights_m[0] == 98.5
    assert "'on request'" in " ".join(notes) and "'Łódź'" in " ".join(notes)


def test_a_site_across_the_180th_meridian_goes_in_and_out_whole(tmp_path):
    ring = [((x + 171.99 + 180) % 360 - 180, y) for x, y in RING]
    site = site_of(named("a.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]})))
    project = builders.project(site=site, layout=Layout([-800, 800], [0, 0]))
    for name in ("out.geojson", "out.kml"):
        windfarm.export_layout(project, tmp_path / name)
        again = site_of(tmp_path / name)
        assert again.boundary.geometry.geom_type == "Polygon"
        assert again.area_km2 == pytest.approx(RING_KM2, rel=1e-4)
    written = shapely.get_parts(shapely.from_geojson((tmp_path / "out.geojson").read_text()))
    parts = [
        (part.area > 0, round(part.bounds[2] - part.bounds[0], 2)) for part in shapely.get_parts(written)
    ]
    assert [width for is_area, width in parts if is_area] == [0.01, 0.02]
    assert max(width for _, width in parts) == 0.02


def plants():
    road = Exclusion("Ring road", shapely.Point(651_000, 6_101_000).buffer(800).exterior, 30)
    placed = Site(
        shapely.box(650_000, 6_100_000, 652_000, 6_102_000), [road], crs="EPSG:32632", roughness_m=0.3
    )
    mixed = Layout([650_500, 651_000, 651_500], [6_101_000] * 3, [0, 1, 0], [np.nan, np.nan, 110])
    wind = builders.rose_wind().replace(elevation_m=900)
    return {
        "demo": windfarm.load_project("demo"),
        "sea": builders.project(
            site=Site(Rectangle(2000, 2000), roughness_m=0.0002), wake=windfarm.WakeModel(turbulence=0.05)
        ),
        "mixed": builders.project(
            site=placed, layout=mixed, turbines=["V80", "V82"], wind=wind, wake="gaussian"
        ),
    }


@pytest.mark.parametrize("name", ["demo", "sea", "mixed"])
def test_our_windio_export_reads_back_to_the_same_energy(name, cli, tmp_path):
    project, path = plants()[name], tmp_path / "plant.yaml"
    windfarm.export_layout(project, path)
    again = windfarm.load_project(path)
    assert evaluate(again).waked_mwh == pytest.approx(evaluate(project).waked_mwh, rel=1e-6)
    assert again.site.area_km2 == pytest.approx(project.site.area_km2)
    if name != "mixed":
        parts = [word for flag in ("--wind", "--turbine", "--boundary", "--layout") for word in (flag, path)]
        assert cli.json("evaluate", *parts)["waked_mwh"] == pytest.approx(
            evaluate(project).waked_mwh, rel=1e-6
        )


def test_windios_own_examples():
    folder = files("windIO") / "examples" / "plant"
    case = windfarm.load_project(
        folder / "wind_energy_system" / "IEA37_case_study_1_2_wind_energy_system.yaml"
    )
    assert evaluate(case.replace(wake="iea37")).waked_mwh == pytest.approx(
        366_941.57, rel=1e-4
    )  # as published
    in_yaml, in_netcdf = (
        read_wind(folder / "plant_energy_resource" / f"UniformWeibullResource{end}.yaml")
        for end in ("", "_nc")
    )
    assert in_yaml.source.mean_speed_ms == pytest.approx(in_netcdf.source.mean_speed_ms)
