"""Putting files of any kinds into a project, in any order. One that is bad stops no other."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.words import counted
from windfarm.exchange import file_conflicts, ground, placed_turbines, site_maps
from windfarm.exchange.blank_project import located, without_example_site
from windfarm.exchange.edits import with_site_round_layout
from windfarm.exchange.imports import Imported, read_turbine, with_reference
from windfarm.exchange.prices import import_prices
from windfarm.formats import bundles as uses
from windfarm.formats.bundles import USES, Bundle, bundles_of
from windfarm.formats.files import File
from windfarm.formats.kinds import sides_of_map
from windfarm.formats.maps.boundaries import parse_survey
from windfarm.formats.maps.points import Axes
from windfarm.formats.maps.positions import parse_layout
from windfarm.formats.maps.sorting import EXCLUSION
from windfarm.formats.sources import Sources, open_folders
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.vocabulary import mentions
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.project import origins
from windfarm.project.checklist import OWN, whose
from windfarm.project.project import Project, as_project, conditions_of, is_elsewhere, middle_of_farm
from windfarm.site import coordinates
from windfarm.site.coordinates import GivenCrs, as_crs
from windfarm.site.land import DWELLING
from windfarm.turbines.layout import Layout
from windfarm.wakes.models import is_sea
from windfarm.wind.measured import measure, source_mean_ms
from windfarm.wind.uncertainty import source_kind

_READ_TOGETHER = (uses.WIND, uses.REFERENCE, uses.COVER, uses.TERRAIN, uses.RESOURCE, uses.PRICES)
_NEEDS_A_SITE = (
    uses.PARCELS,
    uses.MAP,
    uses.HOUSES,
    uses.NEIGHBOURS,
    uses.COVER,
    uses.TERRAIN,
    uses.RESOURCE,
)
_FARTHEST_MAST_M = 15_000.0
_STATED_DEGREES = (
    r"(?im)(?<![a-z]){}\w*[^\w\n-]{{1,9}}([NSEW])? ?(-?\d{{1,3}}[.,]\d{{3,}})[ °]*([NSEW](?!\w))?"
)


@dataclass
class Intake:
    """The project as it grows. `outcomes` has each bundle with its final use, and what it gave in words.

    `diameter_m` is for a curve that lacks it, and `location` for a boundary with no place on the Earth.
    """

    project: Project
    axes: Axes = field(default_factory=Axes)
    diameter_m: float | None = None
    location: tuple[float, float] | None = None
    keeps_boundary: bool = False
    notes: list[Note] = field(default_factory=list)
    outcomes: list[tuple[Bundle, str]] = field(default_factory=list)

    def take(self, bundles: list[Bundle]) -> "Intake":
        waiting = list(bundles)
        if not self.keeps_boundary and (
            boundary := file_conflicts.boundary_among(waiting, without_example_site(self.project))
        ):
            waiting.remove(boundary)
            self._try([replace(boundary, use=uses.BOUNDARY)])
        if self.location and not self.project.site.crs:
            self.project = self.project.replace(site=located(self.project.site, *self.location))
        waiting = [
            replace(each, use=file_conflicts.use_on_site(each, self.project, self.axes)) for each in waiting
        ]
        for use in USES:
            if use == uses.WIND:
                winds = [each for each in waiting if each.use in (uses.WIND, uses.REFERENCE)]
                others = [each for each in waiting if each not in winds]
                waiting = others + file_conflicts.settled_winds(winds, self.project, self._wind_options)
            found = [each for each in waiting if each.use == use]
            for group in [found] if use in _READ_TOGETHER and found else [[each] for each in found]:
                self._try(group)
        self.outcomes.sort(key=lambda outcome: outcome[0].name)
        return self

    @property
    def used(self) -> list[tuple[Bundle, str]]:
        return [(each, said) for each, said in self.outcomes if each.use != uses.UNUSED and not each.trouble]

    @property
    def _wind_options(self) -> WindOptions:
        return WindOptions(near=middle_of_farm(self.project))

    def _try(self, group: list[Bundle]) -> None:
        use, files = group[0].use, [file for bundle in group for file in bundle.files]
        if use == uses.UNUSED:
            self._leave(group[0], group[0].trouble)
            return
        try:
            if use in _NEEDS_A_SITE and self.project.source_of(origins.SITE) == origins.MISSING:
                raise InputError(f"{group[0].name} waits for the site: give its boundary, or its place.")
            project, notes = self._readers[use](files)
            if use == uses.MAP and group[0].has_turbines and not len(project.neighbours):
                project, more = placed_turbines.with_neighbours(project, files, self.axes, Sheet(), None)
                notes = notes + more
            if use == uses.TERRAIN and not project.site.land_cover and uses.COVER in sides_of_map(files[0]):
                project = ground.import_land_cover(project, files[0]).project
            conditions_of(project)  # refuses a mast beyond the ground
        except InputError as error:
            if len(group) > 1:
                self._without_the_bad(group, error)
            else:
                self._leave(group[0], str(error))
            return
        said = _summary(use, self.project, project)
        self.project, self.notes = project, self.notes + notes
        self.outcomes += [(replace(bundle, trouble=""), said) for bundle in group]

    def _without_the_bad(self, group: list[Bundle], error: InputError) -> None:
        """The reader names the file that it could not use."""
        named = [each for each in group if str(error).startswith(f"{each.files[0].name}:")]
        for bundle in named or group:
            self._leave(bundle, str(error))
        if named and (rest := [each for each in group if each not in named]):
            self._try(rest)

    def _leave(self, bundle: Bundle, trouble: str) -> None:
        self.outcomes.append((replace(bundle, trouble=trouble), trouble))
        text = f"Not used: {trouble if bundle.name in trouble else f'{bundle.name}. {trouble}'.strip()}"
        self.notes.append(Kind.LEFT_OUT.weighed(text, bool(trouble)))

    @property
    def _readers(self) -> dict[str, Callable[[list[File]], Imported]]:
        project, axes = self.project, self.axes
        crs = coordinates.if_projected(axes.crs)
        return {
            uses.BOUNDARY: self._boundary,
            uses.PARCELS: lambda files: site_maps.with_parcels(project, files, axes, Sheet()),
            uses.CURVE: lambda files: Imported(
                project.with_turbine(read_turbine(files, diameter_m=self.diameter_m)), []
            ),
            uses.LAYOUT: self._layout,
            uses.MAP: lambda files: site_maps.with_shapes(project, files, axes, Sheet(), EXCLUSION),
            uses.HOUSES: lambda files: site_maps.with_shapes(project, files, axes, Sheet(), DWELLING),
            uses.NEIGHBOURS: lambda files: placed_turbines.with_neighbours(
                project, files, axes, Sheet(), None
            ),
            uses.WIND: self._wind,
            uses.REFERENCE: self._reference,
            uses.TERRAIN: lambda files: Imported(ground.import_terrain(project, files, crs=crs).project, []),
            uses.COVER: lambda files: Imported(ground.import_land_cover(project, files, crs=crs).project, []),
            uses.RESOURCE: self._resource,
            uses.PRICES: lambda files: Imported(import_prices(project, files).project, []),
        }

    def _boundary(self, files: list[File]) -> Imported:
        survey = parse_survey(files, self.axes)
        project, notes = site_maps.with_boundary(without_example_site(self.project), survey, files)
        masts = [
            area.geometry
            for area in survey.areas
            if mentions(area.name, "mast") and area.geometry.geom_type == "Point"
        ]
        if len(masts) == 1 and project.site.crs == survey.crs:
            project = project.replace(site=project.site.replace(mast_m=masts[0].coords[0]))
        return Imported(project, notes)

    def _layout(self, files: list[File]) -> Imported:
        """With no site of the user's, one is drawn round the turbines."""
        project = self.project
        if whose(project, origins.SITE) == OWN:
            return placed_turbines.with_layout(project, files, self.axes, Sheet())
        found = parse_layout(files, self.axes)
        is_apart = found.crs or is_elsewhere(project.replace(layout=Layout(*found.points_m.T)))
        if not is_apart and whose(project, origins.SITE) == origins.EXAMPLE:
            return placed_turbines.with_layout(project, files, self.axes, Sheet())
        project = without_example_site(project)
        project = project.replace(site=project.site.replace(crs=found.crs))
        project, notes = placed_turbines.with_layout(project, files, self.axes, Sheet())
        note = Kind.MAP_FILE.minor("No boundary was given, so one is drawn round the turbines.")
        return Imported(with_site_round_layout(project), [*notes, note])

    def _wind(self, files: list[File]) -> Imported:
        project = self.project.with_wind(parse_wind(files, self._wind_options))
        if (
            project.site.mast_m
            or source_kind(project.wind) != "mast"
            or not (place_m := _stated_place_m(project, files[0]))
        ):
            return Imported(project, [])
        note = Kind.MAST.minor("The mast is placed at the latitude and longitude that its file gives.")
        return Imported(project.replace(site=project.site.replace(mast_m=place_m)), [note])

    def _reference(self, files: list[File]) -> Imported:
        wind = with_reference(self.project.wind, parse_wind(files, self._wind_options))
        measure(wind, None)  # refuses one that does not overlap
        return Imported(self.project.replace(wind=wind), [])

    def _resource(self, files: list[File]) -> Imported:
        as_wind = False if whose(self.project, origins.WIND) == OWN else None
        return Imported(ground.import_resource(self.project, files, as_wind=as_wind).project, [])


def _stated_place_m(project: Project, file: File) -> tuple[float, float] | None:
    """From the lines above a logger's data, if that is near the site."""
    head = file.data[:20_000].replace(b"\0", b"").decode("latin-1")
    longitude, latitude = (re.search(_STATED_DEGREES.format(word), head) for word in ("lon", "lat"))
    if not (project.site.crs and longitude and latitude):
        return None
    degrees = [
        float(each[2].replace(",", ".")) * (-1 if (each[1] or each[3] or "N").upper() in "SW" else 1)
        for each in (longitude, latitude)
    ]
    x_m, y_m = coordinates.transform(
        np.array([degrees]), coordinates.LONGITUDE_LATITUDE, project.site.crs, True
    )[0]
    is_near = project.site.boundary.geometry.distance(shapely.Point(x_m, y_m)) < _FARTHEST_MAST_M
    return (float(x_m), float(y_m)) if is_near else None


def _summary(use: str, before: Project, project: Project) -> str:
    site, wind = project.site, project.wind
    if use == uses.WIND:
        measured = measure(wind, None)
        height_m = wind.height_m or (measured and measured.records.cup.height_m)
        return f"{source_mean_ms(wind, measured):.1f} m/s" + (
            f" at {height_m:g} m" if height_m else ", at an unknown height"
        )
    lost_km2 = before.site.area_km2 - site.area_km2 if use == uses.MAP else 0.0
    return {
        uses.BOUNDARY: f"{site.area_km2:,.2f} km²",
        uses.PARCELS: counted(len(site.parcels), "parcel"),
        uses.CURVE: project.turbine.name,
        uses.LAYOUT: counted(len(project.layout), "turbine"),
        uses.MAP: f"{lost_km2:,.2f} km² less land, "
        f"and {counted(len(site.dwellings) - len(before.site.dwellings), 'dwelling')}",
        uses.HOUSES: counted(len(site.dwellings) - len(before.site.dwellings), "dwelling") + " near the site",
        uses.NEIGHBOURS: counted(len(project.neighbours), "turbine") + " near the site",
        uses.TERRAIN: "{:,.0f} to {:,.0f} m".format(*np.quantile(site.terrain.heights_m, (0, 1)))
        if site.terrain
        else "",
        uses.COVER: "Open sea"
        if is_sea(site.roughness_m)
        else f"A roughness of about {site.roughness_m:.2g} m",
        uses.PRICES: f"A mean of {project.economics.price_per_mwh:,.1f} per MWh",
    }.get(use, "")


def import_files(project: Project, paths: Sources, *, crs: GivenCrs | None = None) -> Imported:
    """Files, archives or folders of any kinds.

    The warnings say what each was taken for, or why it was not.
    """
    return with_files(Intake(as_project(project), Axes(as_crs(crs))), paths)


def with_files(intake: Intake, paths: Sources) -> Imported:
    files, errors = open_folders(paths)
    intake.take(bundles_of(files))
    if not intake.used:
        troubles = [*map(str, errors), *(bundle.trouble for bundle, _ in intake.outcomes if bundle.trouble)]
        raise InputError(" ".join(troubles[:3]) or "No file that we can use was given.")
    taken = [
        Kind.MAP_FILE.minor(
            f"{bundle.name} is taken for {USES[bundle.use].lower()}{f': {said}' * bool(said)}."
        )
        for bundle, said in intake.used
    ]
    return Imported(
        intake.project,
        [*taken, *(Kind.LEFT_OUT.serious(f"Not used: {each}") for each in errors), *intake.notes],
    )
