"""Putting ground heights, land cover and resource maps into a project."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from windfarm.core.errors import InputError
from windfarm.core.field_rules import OptionalPoint
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, argument
from windfarm.exchange.imports import Imported
from windfarm.formats.rasters.cropping import Place
from windfarm.formats.rasters.heights import parse_terrain
from windfarm.formats.rasters.land_cover import parse_land_cover
from windfarm.formats.rasters.resource_maps import parse_resource
from windfarm.formats.sources import Sources, open_all
from windfarm.project.ground_notes import ground_notes
from windfarm.project.project import Project, as_project, has_mast, is_elsewhere
from windfarm.site import coordinates
from windfarm.site.coordinates import GivenCrs, as_crs
from windfarm.site.land_cover import WATER_M
from windfarm.site.shapes import points_within
from windfarm.wakes.models import is_sea
from windfarm.wind.local import local_wind_of
from windfarm.wind.source import Wind

_NEAR_DEG = 0.5
_MOSTLY, _SURROUNDINGS_M, _SMOOTHEST_LAND_M = 0.9, 2_000.0, 0.002


def import_terrain(
    project: Project,
    paths: Sources,
    mast_m: ArrayLike | None = None,
    *,
    crs: GivenCrs | None = None,
    unit: str | None = None,
) -> Imported:
    """Ground heights for the site and 5 km round it. `mast_m` is where the wind was measured.

    `crs` is for a file that names none, and `unit` ("m" or "ft") overrules what it says of its heights.
    """
    (project, notes), unit = with_mast(as_project(project), mast_m), argument(str | None, unit, "unit")
    at_sea = is_sea(project.site.roughness_m)
    terrain = parse_terrain(open_all(paths), _place(project), as_crs(crs), unit, at_sea)
    project = project.replace(site=project.site.replace(terrain=terrain))
    return Imported(project, notes + ground_notes(project))


def import_land_cover(project: Project, paths: Sources, *, crs: GivenCrs | None = None) -> Imported:
    """Classes of land cover or roughness lengths, for 30 km round the site and its mast.

    The site's `roughness_m` becomes that of its surroundings, or the sea's if it lies on water.
    """
    project = as_project(project)
    place = _place(project)
    cover = parse_land_cover(open_all(paths), place, as_crs(crs))

    def logs(area: BaseGeometry) -> Floats:
        return np.log(cover.grid.sample(cover.roughness_m, *points_within(area, 2000).T))

    is_water = np.mean(logs(place.area) < np.log(1.5 * WATER_M)) > _MOSTLY
    around_m = float(f"{np.exp(logs(place.area.convex_hull.buffer(_SURROUNDINGS_M)).mean()):.2g}")
    site = project.site.replace(
        land_cover=cover, roughness_m=WATER_M if is_water else max(around_m, _SMOOTHEST_LAND_M)
    )
    changed = project.replace(site=site)
    sea = [Kind.TERRAIN.minor("The site lies on water, so it is taken as sea.")] * bool(is_water)
    return Imported(changed, sea + ground_notes(changed))


def import_resource(
    project: Project,
    paths: Sources,
    mast_m: ArrayLike | None = None,
    *,
    crs: GivenCrs | None = None,
    as_wind: bool | None = None,
) -> Imported:
    """A resource map, which carries the project's wind from the mast to each turbine.

    With `as_wind`, a `.wrg` or `.rsf` takes the place of that wind. It does so by default without `mast_m`.
    """
    (project, notes), as_wind = (
        with_mast(as_project(project), mast_m),
        argument(bool | None, as_wind, "as_wind"),
    )
    resource = parse_resource(open_all(paths), _place(project), as_crs(crs), project.machines[0].hub_height_m)
    was_the_wind = project.wind.from_map
    project = project.replace(site=project.site.replace(resource=resource))
    if as_wind or (resource.shape is not None and (was_the_wind or (as_wind is None and mast_m is None))):
        project = with_map_as_wind(project)
    return Imported(project, notes + ground_notes(project))


def with_map_as_wind(project: Project) -> Project:
    resource, local = project.site.resource, local_wind_of(project.site)
    if not (resource and local) or resource.shape is None:
        raise InputError(
            "Only a .wrg or .rsf can be the wind itself: a map of mean speeds has no directions."
        )
    return project.with_wind(Wind(local.average_rose(), resource.name, resource.height_m, from_map=True))


def with_mast(project: Project, mast_m: ArrayLike | None) -> Imported:
    """Two numbers that are plainly the site's longitude and latitude, in either order, are taken so."""
    site, place_m = project.site, argument(OptionalPoint, mast_m, "The mast's position")
    if not place_m:
        return Imported(project, [])
    notes = []
    if site.crs and place_m != site.mast_m:
        middle = coordinates.transform(np.array([site.centre_m]), site.crs, coordinates.LONGITUDE_LATITUDE)
        for degrees in np.array([[place_m], [place_m[::-1]]]):
            # Beside the equator at Greenwich, small metres would pass for degrees.
            if np.abs(degrees - middle).max() < _NEAR_DEG < np.abs(middle).max() / 4:
                place_m = coordinates.transform(degrees, coordinates.LONGITUDE_LATITUDE, site.crs)[0]
                text = "The mast's position is taken as longitude {:g}, latitude {:g}.".format(*degrees[0])
                notes = [Kind.MAST.minor(text)]
    return Imported(project.replace(site=site.replace(mast_m=place_m)), notes)


def kept_mast_notes(project: Project) -> list[Note]:
    """For a project that has just been given another wind."""
    if not (project.site.mast_m and has_mast(project)):
        return []
    text = "The mast stays at {:,.0f} m east, {:,.0f} m north. Move it if this wind was measured elsewhere."
    return [Kind.MAST.minor(text.format(*project.site.mast_m))]


def _place(project: Project) -> Place:
    """A layout that came without its boundary stands for the site."""
    site, turbines_m = project.site, project.layout.points_m
    area = site.boundary.geometry
    if is_elsewhere(project):
        area = shapely.multipoints(turbines_m).convex_hull.buffer(1.0)
    return Place(area, site.crs, turbines_m, site.mast_m)
