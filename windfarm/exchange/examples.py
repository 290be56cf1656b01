"""Ready-made projects: the demo, and the field's standard problems."""

import gzip
import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import shapely

from windfarm.core.paths import DATA
from windfarm.formats.files import open_file
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.project import origins
from windfarm.project.goal import Frontier, Goal
from windfarm.project.keys import layout_basis
from windfarm.project.origins import Origin
from windfarm.project.project import Project
from windfarm.site.grid import Grid
from windfarm.site.land import Dwelling, Exclusion, Site
from windfarm.site.land_cover import WATER_M
from windfarm.site.shapes import Circle, Rectangle, Shape
from windfarm.site.terrain import Terrain
from windfarm.turbines.catalogue import find_turbine
from windfarm.turbines.layout import Layout
from windfarm.wakes.models import WakeModel
from windfarm.wind.rose import FrequencyRose
from windfarm.wind.source import Wind

HILLS_GROUND, HILLS_LAYOUTS = DATA / "hills-ground.npz", DATA / "hills-layouts.json.gz"


def grid_layout(x_m: Any, y_m: Any) -> Layout:
    return Layout(*(axis.ravel() for axis in np.meshgrid(x_m, y_m)))


def point_wind(name: str, frequency: Any, speeds_ms: Any, height_m: float) -> Wind:
    """Equally spaced directions from north, used as points."""
    directions_deg = np.arange(len(frequency)) * 360 / len(frequency)
    return Wind(FrequencyRose(directions_deg, frequency, speeds_ms), name, height_m, exact_bins=True)


@cache
def _benchmarks() -> dict[str, Any]:
    return dict(json.loads(gzip.decompress((DATA / "benchmarks.json.gz").read_bytes())))


def _demo() -> Project:
    mast = parse_wind([open_file(DATA / "demo-mast.csv.gz")], WindOptions())
    return Project(
        name="Demo wind farm",
        site=Site(Rectangle(3200, 2400), spacing_diameters=3.0),
        wind=mast.replace(name="Demo year: a modified mast data set from brightwind"),
        turbines=(find_turbine("IEA 3.4 MW"),),
        layout=grid_layout(np.linspace(400, 2800, 5), np.linspace(300, 2100, 4)),
    )


def hills_site() -> Site:
    """An invented site on real ground near Jacksboro, Tennessee."""
    corners_m = [
        *((-3200, -750), (-2100, -50), (-650, 850), (400, 600), (1700, 50)),
        *((2050, -850), (1250, -1550), (-600, -2050), (-2250, -2350), (-2950, -1750)),
    ]
    wood = shapely.Polygon([(-1150, -650), (-450, -350), (150, -550), (-50, -950), (-850, -1100)])
    return Site(
        shapely.Polygon(corners_m),
        (Exclusion("Protected wood", wood, 65.0, barrier=True),),
        setback_m=65.0,
        spacing_diameters=3.0,
        roughness_m=0.1,
        dwellings=(
            Dwelling("Valley farm", -1900, 650),
            Dwelling("Mill house", 1350, 750),
            Dwelling("South cottage", -1300, -2700),
        ),
        crs="+proj=tmerc +lat_0=36.6158 +lon_0=-84.1592 +k=1 +datum=WGS84 +units=m",
        mast_m=(-1500, -1500),
        max_slope_deg=12.0,
        keep_turbulence_limit=True,
        flicker="stop",
    )


def bare_hills() -> Project:
    with np.load(HILLS_GROUND) as saved:
        heights_m = saved["heights_dm"] / 10
        west_m, south_m = saved["corner_m"]
        grid = Grid(west_m, south_m, saved["cell_m"].item(), *heights_m.shape)
    note = "The ground is real, but the site is invented, and the wind was measured elsewhere."
    site = hills_site().replace(terrain=Terrain("Jacksboro, Tennessee", grid, heights_m, [note]))
    turbine = find_turbine("Generic 7 MW, 163 m").on_tower(138)  # the choice of `design`
    return example("demo").replace(name="Hills", site=site, turbines=[turbine], layout=Layout())


def _hills() -> Project:
    """It carries a searched layout for each count, so that a first visit need not wait for a search."""
    project, saved = bare_hills(), json.loads(gzip.decompress(HILLS_LAYOUTS.read_bytes()))
    frontier = Frontier(saved["layouts_m"], layout_basis(project), saved.get("unlimited_m"))
    return project.replace(layout=frontier.layouts[saved["best"]], frontier=frontier)


def _horns_rev() -> Project:
    data = _benchmarks()["horns-rev"]
    return Project(
        name="Horns Rev 1",
        site=Site(
            Shape.of(shapely.MultiPoint(data["layout_m"]).convex_hull),
            spacing_diameters=4.0,
            roughness_m=WATER_M,
        ),
        wind=point_wind("Horns Rev benchmark rose, 3 to 25 m/s", data["frequency"], data["speeds_ms"], 70.0),
        turbines=(find_turbine("Vestas V80 2 MW"),),
        layout=Layout(*np.transpose(data["layout_m"])),
        wake=WakeModel("jensen", decay=0.04, turbulence=0.06),
        economics="north-sea",
    )


def mosetti(name: str, directions: int) -> Project:
    """The papers' common benchmark, with Grady's layout in place."""
    return Project(
        name=name,
        site=Site(Rectangle(2000, 2000), spacing_diameters=5.0, cell_m=200.0, roughness_m=0.3),
        wind=point_wind(
            "12 m/s" + (" from north" if directions == 1 else f" from {directions} directions"),
            np.ones((directions, 1)),
            [12.0],
            60.0,
        ),
        turbines=(find_turbine("Mosetti benchmark"),),
        layout=grid_layout(np.arange(100, 2000, 200), [1900, 900, 100]),
        wake=WakeModel("mosetti"),
        goal=Goal(objective="cost-per-power"),
    )


def _iea37_circle(count: int, radius_m: float) -> Project:
    data = _benchmarks()["iea37-case-1"]
    return Project(
        name=f"IEA Task 37, {count} turbines",
        site=Site(Circle(radius_m)),
        wind=point_wind("IEA Task 37 case 1 rose", data["frequency"], data["speeds_ms"], 110.0),
        turbines=(find_turbine("IEA37 case 1"),),
        layout=Layout(*np.transpose(data["layouts_m"][str(count)])),
        wake=WakeModel("iea37"),
    )


def _borssele() -> Project:
    data = _benchmarks()["iea37-case-4"]
    return Project(
        name="IEA Task 37, Borssele",
        site=Site(
            Shape.of(shapely.MultiPolygon(map(shapely.Polygon, data["polygons_m"]))),
            roughness_m=WATER_M,
        ),
        wind=point_wind("IEA Task 37 case 4 rose", data["frequency"], data["speeds_ms"], 119.0),
        turbines=(find_turbine("IEA37 case 4"),),
        layout=Layout(*np.transpose(data["layout_m"])),
        wake=WakeModel("iea37"),
        economics="north-sea",
    )


FIRST_EXAMPLE = "hills"
EXAMPLES: dict[str, Callable[[], Project]] = {
    "demo": _demo,
    "hills": _hills,
    "horns-rev": _horns_rev,
    "mosetti-a": partial(mosetti, "Mosetti (a): wind from north", 1),
    "mosetti-b": partial(mosetti, "Mosetti (b): wind from all round", 36),
    "iea37-16": partial(_iea37_circle, 16, 1300.0),
    "iea37-36": partial(_iea37_circle, 36, 2000.0),
    "iea37-64": partial(_iea37_circle, 64, 3000.0),
    "iea37-borssele": _borssele,
}


@cache
def example(name: str) -> Project:
    project = EXAMPLES[name]()
    site = project.site
    extras = {origins.PLACE: site.crs, origins.GROUND: site.terrain, origins.HOUSES: site.dwellings}
    parts = [
        origins.NAME,
        origins.SITE,
        origins.WIND,
        origins.TURBINE,
        *(part for part in extras if extras[part]),
    ]
    return project.with_origins(*(Origin(part, origins.EXAMPLE) for part in parts))
