"""Putting maps into a project. A new boundary drops what belonged to the old one."""

from dataclasses import replace

import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError, check_range
from windfarm.core.notes import Kind, Note
from windfarm.core.values import argument
from windfarm.core.words import counted
from windfarm.exchange.imports import Columns, Imported, axes_of, recorded, sheet_of, vicinity_of
from windfarm.formats.files import File
from windfarm.formats.maps.boundaries import Wanted, parse_survey
from windfarm.formats.maps.gis import reproject
from windfarm.formats.maps.points import Axes
from windfarm.formats.maps.sorting import EXCLUSION, PARCEL
from windfarm.formats.maps.survey import Survey
from windfarm.formats.sources import Sources, open_all
from windfarm.formats.tables.sheet import Sheet
from windfarm.project import origins
from windfarm.project.project import Project, as_project
from windfarm.site import coordinates
from windfarm.site.coordinates import GivenCrs
from windfarm.site.land import DWELLING, Parcel, Site
from windfarm.site.shapes import polygons_of
from windfarm.turbines.layout import Layout

_SLIVER_M2 = 1.0


def import_boundary(
    project: Project,
    paths: Sources,
    *,
    crs: GivenCrs | None = None,
    roles: dict[str, str] | None = None,
    swap_coordinates: bool = False,
    columns: Columns | None = None,
) -> Imported:
    """A new site with the old one's rules. `roles` overrules the guess at each named shape."""
    project, roles = as_project(project), argument(dict[str, str] | None, roles, "roles")
    files = open_all(paths)
    survey = parse_survey(files, axes_of(crs, swap_coordinates), Wanted(roles=roles or {}), sheet_of(columns))
    return with_boundary(project, survey, files)


def with_boundary(project: Project, survey: Survey, files: list[File]) -> Imported:
    changed = with_survey(project, survey)
    changed = changed.with_origins(without=(origins.PLACE, origins.HOUSES, origins.MAPS, origins.NEIGHBOURS))
    changed = recorded(Imported(changed, list(survey.notes)), origins.SITE, files).project
    return Imported(changed, [*survey.notes, *lost_ground_notes(project, changed)])


def with_survey(project: Project, survey: Survey) -> Project:
    found = _on_old_ground(survey, project.site).site()
    site = project.site.replace(
        boundary=found.boundary,
        exclusions=found.exclusions,
        dwellings=found.dwellings,
        parcels=found.parcels,
        crs=found.crs,
        substation_m=None,
        more_substations_m=(),
        cell_m=None,
    )
    site = site.replace(roughness_m=survey.roughness_m) if survey.roughness_m else site
    if not _is_on_known_ground(site, project.site):
        site = site.without_ground()
    goal = project.goal.replace(counts=None)
    return project.replace(
        site=site,
        layout=Layout(),
        neighbours=Layout(),
        turbines=project.turbines[:1],
        frontier=None,
        goal=goal,
    )


def _on_old_ground(survey: Survey, old: Site) -> Survey:
    """A file in degrees gets coordinates of its own, unless the old site's ground data covers it."""
    if not (old.crs and survey.crs and coordinates.is_local(survey.crs) and old.has_local_wind):
        return survey
    try:
        areas = (
            replace(area, geometry=reproject(area.geometry, survey.crs, old.crs)) for area in survey.areas
        )
        moved = replace(survey, areas=tuple(areas), crs=old.crs)
        return moved if _is_on_known_ground(old.replace(boundary=moved.site().boundary), old) else survey
    except InputError:  # too far away for the old coordinates
        return survey


def _is_on_known_ground(site: Site, old: Site) -> bool:
    is_covered = not site.land_cover or site.land_cover.grid.covers(*site.centre_m)
    return site.crs == old.crs and site.has_local_wind and site.unmapped.is_empty and bool(is_covered)


def lost_ground_notes(old: Project, new: Project) -> list[Note]:
    if old.site.has_local_wind and not new.site.has_local_wind:
        text = (
            "The old site's ground heights, land cover, resource map and mast do not fit this one, "
            "so it is taken as flat."
        )
        return [Kind.TERRAIN.minor(text)]
    return []


def import_exclusions(
    project: Project,
    paths: Sources,
    *,
    crs: GivenCrs | None = None,
    buffer_m: float | None = None,
    swap_coordinates: bool = False,
    columns: Columns | None = None,
) -> Imported:
    """A map's shapes near the site as further exclusions, each of its kind. Houses become dwellings."""
    given, buffer_m = axes_of(crs, swap_coordinates), argument(float | None, buffer_m, "buffer_m")
    return with_shapes(as_project(project), open_all(paths), given, sheet_of(columns), EXCLUSION, buffer_m)


def import_dwellings(
    project: Project,
    paths: Sources,
    *,
    crs: GivenCrs | None = None,
    distance_m: float | None = None,
    swap_coordinates: bool = False,
    columns: Columns | None = None,
) -> Imported:
    """Further houses, as points or footprints. Turbines keep `distance_m` from them, and their limits."""
    given, distance_m = axes_of(crs, swap_coordinates), argument(float | None, distance_m, "distance_m")
    return with_shapes(as_project(project), open_all(paths), given, sheet_of(columns), DWELLING, distance_m)


def with_shapes(
    project: Project, files: list[File], given: Axes, sheet: Sheet, role: str, buffer_m: float | None = None
) -> Imported:
    """The site as it is, with a file's exclusions and dwellings too. What it has already is not doubled."""
    check_range("The distance to keep", buffer_m, 0, 50_000, "m")
    site = project.site
    wanted = Wanted(
        role,
        vicinity_of(project),
        buffer_m=buffer_m,
        kinds_with_distance=tuple(rule.kind for rule in site.keep_away),
        room_for_homes=input_limits.DWELLINGS - len(site.dwellings),
    )
    survey = parse_survey(files, given, wanted, sheet)
    notes, places = list(survey.notes), {(each.x_m, each.y_m) for each in survey.dwellings}
    if not survey.contents and not any(note.is_serious for note in notes):
        raise InputError(
            f"{files[0].name}: "
            f"None of the shapes can be taken as {'a house' if role == DWELLING else 'an exclusion'}."
        )
    known = set(site.exclusions)
    site = site.replace(
        exclusions=(*site.exclusions, *(each for each in survey.exclusions if each not in known)),
        dwellings=(
            *(each for each in site.dwellings if (each.x_m, each.y_m) not in places),
            *survey.dwellings,
        ),
    )
    if site.buildable.is_empty:
        raise InputError(
            f"{files[0].name}: The "
            f"{'distance from these houses' if role == DWELLING else 'exclusions'} "
            "would cover the whole site."
        )
    part = origins.HOUSES if role == DWELLING else origins.MAPS
    return recorded(Imported(project.replace(site=site), notes), part, files, project)


def with_parcels(project: Project, files: list[File], given: Axes, sheet: Sheet) -> Imported:
    """The site divided by a land registry's polygons. Its outline stays."""
    site = project.site
    survey = parse_survey(files, given, Wanted(PARCEL, vicinity_of(project)), sheet)
    whole = site.boundary.geometry
    shapes = shapely.intersection([area.geometry for area in survey.areas], whole) if survey.areas else []
    parcels = [
        Parcel(area.name, polygons_of(shape))
        for area, shape in zip(survey.areas, shapes, strict=True)
        if shape.area > _SLIVER_M2
    ]
    if not parcels:
        raise InputError(
            f"{files[0].name}: None of its parcels lies in the site. Check its coordinate system."
        )
    rest = whole.difference(shapely.union_all([parcel.shape.geometry for parcel in parcels]))
    parcels += [Parcel("The rest of the site", polygons_of(rest))] if rest.area > _SLIVER_M2 else []
    text = f"The site is divided into {counted(len(parcels), 'parcel')}. Those outside it are left out."
    return Imported(project.replace(site=site.replace(parcels=parcels)), [Kind.MAP_FILE.minor(text)])
