"""Settling what files are for, where several claim one use or only their place can tell."""

from dataclasses import replace

import numpy as np

from windfarm.core.areas import is_on
from windfarm.core.errors import InputError
from windfarm.exchange.imports import vicinity_of
from windfarm.formats import bundles as uses
from windfarm.formats.bundles import Bundle
from windfarm.formats.documents.netcdf import is_netcdf
from windfarm.formats.maps.boundaries import Wanted, parse_survey
from windfarm.formats.maps.points import Axes
from windfarm.formats.maps.positions import parse_layout
from windfarm.formats.maps.sorting import PARCEL
from windfarm.formats.tables.vocabulary import mentions
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.project import origins
from windfarm.project.checklist import OWN, whose
from windfarm.project.project import Project
from windfarm.wind.series import WindSeries
from windfarm.wind.source import Wind
from windfarm.wind.uncertainty import source_kind

_MEASURED_FIRST = ("mast", "station", "rose", "map", "model", "mean")


def boundary_among(bundles: list[Bundle], project: Project) -> Bundle | None:
    """Where a site is needed and nothing says that it is one, an outline with an unlucky name will do."""
    found = [each for each in bundles if each.use == uses.BOUNDARY]
    if not found and whose(project, origins.SITE) == origins.MISSING:
        found = [
            each
            for each in bundles
            if each.use == uses.MAP
            and each.rank
            and not each.is_chosen
            and not mentions(each.name, "exclusion", "obstacle")
        ]
    return min(
        found, key=lambda each: (not each.is_chosen, each.rank, -len(each.files[0].data)), default=None
    )


def use_on_site(bundle: Bundle, project: Project, given: Axes) -> str:
    """A second outline divides the site if it covers most of it, and turbines outside it are neighbours."""
    site = project.site.boundary.geometry
    if bundle.is_chosen or whose(project, origins.SITE) != OWN:
        return bundle.use
    try:
        if bundle.use == uses.BOUNDARY:
            areas = parse_survey(list(bundle.files), given, Wanted(PARCEL, vicinity_of(project))).areas
            covered = sum(area.geometry.intersection(site).area for area in areas) / site.area
            return uses.MAP if covered < 0.8 else uses.PARCELS if areas[1:] else uses.UNUSED
        if bundle.use == uses.LAYOUT:
            points_m = parse_layout(list(bundle.files), given, vicinity_of(project)).points_m
            is_theirs = np.mean(is_on(site.buffer(100), *points_m.T)) < 0.5
            return uses.NEIGHBOURS if is_theirs and not mentions(bundle.name, "layout") else uses.LAYOUT
    except InputError:
        return uses.MAP if bundle.use == uses.BOUNDARY else bundle.use
    return bundle.use


def settled_winds(bundles: list[Bundle], project: Project, options: WindOptions) -> list[Bundle]:
    """The best measurement is the wind, with the other files of its mast.

    A longer record is the reference.
    """
    has_own = whose(project, origins.WIND) == OWN and source_kind(project.wind) in _MEASURED_FIRST[:2]
    chosen = {each.use for each in bundles if each.is_chosen}
    open_ones = [each for each in bundles if not each.is_chosen]
    if len(open_ones) < 2 and not has_own and uses.WIND not in chosen:
        return bundles
    winds, settled = dict[Bundle, Wind](), dict[Bundle, Bundle]()
    for bundle in open_ones:
        try:
            winds[bundle] = parse_wind(list(bundle.files), options)
        except InputError as error:
            settled[bundle] = replace(bundle, use=uses.UNUSED, trouble=str(error))
    if not winds:  # the speeds and the directions may each have a file
        return bundles
    families: dict[object, list[Bundle]] = {}
    for bundle, wind in winds.items():
        families.setdefault(_family(bundle, wind), []).append(bundle)

    def standing(family: list[Bundle]) -> tuple[bool, int, float]:
        kind = _MEASURED_FIRST.index(source_kind(winds[family[0]]))
        return mentions(family[0].name, "reference"), kind, _span_s([winds[each] for each in family])

    ranked = sorted(families.values(), key=standing)
    is_reference = standing(ranked[0])[0] or standing(ranked[0])[1] > _MEASURED_FIRST.index("map")
    keeps_own = uses.WIND in chosen or (has_own and is_reference and standing(ranked[0])[2] > 0)
    main = [] if keeps_own else ranked.pop(0)
    own_s = _span_s([winds[each] for each in main] or [project.wind]) if uses.WIND not in chosen else 1.0
    longer = [
        each
        for each in ranked
        if own_s and (standing(each)[2] > own_s or (standing(each)[0] and standing(each)[2]))
    ]
    reference = (
        [] if uses.REFERENCE in chosen else max(longer, key=lambda each: standing(each)[2], default=[])
    )
    for bundle in winds:
        settled[bundle] = replace(
            bundle,
            use=uses.WIND if bundle in main else uses.REFERENCE if bundle in reference else uses.UNUSED,
        )
    return [settled.get(each, each) for each in bundles]


def _family(bundle: Bundle, wind: Wind) -> object:
    if not isinstance(wind.source, WindSeries):
        return bundle.name
    if is_netcdf(bundle.files[0]) or source_kind(wind) == "mast":
        return source_kind(wind), wind.source.step_minutes
    return mentions(bundle.name, "reference"), tuple(channel.name for channel in wind.source.channels)


def _span_s(winds: list[Wind]) -> float:
    times_s = [
        w.source.times_s[[0, -1]]
        for w in winds
        if isinstance(w.source, WindSeries) and w.source.times_s is not None
    ]
    return float(np.ptp(times_s)) if times_s else 0.0
