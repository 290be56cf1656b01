"""A project that starts from nothing, and a site or a wind of which very little is known."""

import math

import numpy as np

from windfarm.core.areas import is_on
from windfarm.core.errors import check_range
from windfarm.core.notes import Kind
from windfarm.project import origins
from windfarm.project.origins import MISSING, Origin
from windfarm.project.project import Project
from windfarm.site import coordinates
from windfarm.site.land import Site
from windfarm.site.shapes import Rectangle
from windfarm.turbines.catalogue import find_turbine
from windfarm.turbines.layout import Layout
from windfarm.wind.rose import WeibullRose
from windfarm.wind.source import Wind

_SECTORS, _USUAL_SHAPE = 12, 2.0
_ONLY_A_MEAN = Kind.WIND_DATA.serious(
    "Only a mean wind speed is known. The wind is taken to come equally from all sides, with a usual spread "
    "of speeds."
)


def new_project() -> Project:
    """Its site and wind are stand-ins, so that there is always something to evaluate."""
    project = Project(
        "New project",
        Site(Rectangle(1500, 1500), spacing_diameters=3.0, keep_turbulence_limit=True, flicker="stop"),
        wind_of_mean(7.0, 100.0).replace(name="A stand-in of 7 m/s", notes=()),
        [find_turbine("Generic 4.5 MW, 136 m")],
        Layout([750.0], [750.0]),
    )
    parts = (origins.NAME, origins.SITE, origins.WIND, origins.TURBINE, origins.LAYOUT)
    return project.with_origins(*(Origin(part, MISSING) for part in parts))


def without_example_site(project: Project) -> Project:
    """Nothing of an example's site is left for the user's to inherit."""
    if project.source_of(origins.SITE) != origins.EXAMPLE:
        return project
    site = new_project().site.replace(
        keep_away=project.site.keep_away, max_tip_height_m=project.site.max_tip_height_m
    )
    changed = project.replace(site=site, layout=Layout(), neighbours=Layout(), frontier=None, shortlist=None)
    return changed.with_origins(Origin(origins.SITE, MISSING))


def wind_of_mean(mean_ms: float, height_m: float) -> Wind:
    check_range("The mean wind speed", mean_ms, 1, 20, "m/s")
    sectors, scale_ms = np.ones(_SECTORS), mean_ms / math.gamma(1 + 1 / _USUAL_SHAPE)
    rose = WeibullRose(
        np.arange(_SECTORS) * 360 / _SECTORS, sectors, scale_ms * sectors, _USUAL_SHAPE * sectors
    )
    return Wind(
        rose,
        f"A mean of {mean_ms:g} m/s at {height_m:g} m",
        height_m,
        notes=[_ONLY_A_MEAN],
        source_kind="mean",
    )


def located(site: Site, latitude: float, longitude: float) -> Site:
    """Tied to the Earth by its middle, with true north up. None of its coordinates changes."""
    check_range("The latitude", latitude, -89, 89, "degrees")
    check_range("The longitude", longitude, -180, 360, "degrees")
    x_m, y_m = site.centre_m
    return site.replace(crs=coordinates.local_crs(latitude, longitude, x_m, y_m))


def with_field(project: Project, latitude: float, longitude: float, hectares: float) -> Project:
    """A square of that size round the place, in place of the site."""
    check_range("The size of the site", hectares, 0.01, 1e6, "hectares")
    side_m, old = round(100 * math.sqrt(hectares), 1), project.site
    site = old.replace(boundary=Rectangle(side_m, side_m, -side_m / 2, -side_m / 2))
    site = located(site, latitude, longitude)
    if site.crs != old.crs:
        site = site.replace(exclusions=(), dwellings=()).without_ground().with_substations([])
        project = project.replace(neighbours=Layout())
    is_inside = is_on(site.boundary.geometry, project.layout.x_m, project.layout.y_m)
    return project.replace(site=site, layout=project.layout if is_inside.all() else Layout(), frontier=None)
