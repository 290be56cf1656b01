"""A site, or what lies round one, from any map: sorted, cropped, repaired and in metres."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.garbage import collector_paused
from windfarm.core.notes import Kind, Note
from windfarm.core.words import counted
from windfarm.formats.documents import windio
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, errors_about, unpack
from windfarm.formats.maps import gis, repair, thinning
from windfarm.formats.maps.features import Feature, numbers_of, shapes_of
from windfarm.formats.maps.points import Axes
from windfarm.formats.maps.shape_tables import table_layer
from windfarm.formats.maps.sorting import EXCLUSION, IGNORE, OPEN_LAND, PARCEL, SITE, TURBINE, Sort, sort_of
from windfarm.formats.maps.survey import Area, Survey, with_roles
from windfarm.formats.maps.vicinity import REACH_M, Vicinity, cropping_notes
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.vocabulary import plain
from windfarm.formats.wind.resources import roughness_of
from windfarm.site import coordinates
from windfarm.site.land import DWELLING, LINE_BUFFER_M, OTHER

_MOST_PARCELS = 200
_MOST_UNCUT_VERTICES = 1_000


@dataclass(frozen=True)
class Wanted:
    """What a map is read for: a `SITE`, or the exclusions, dwellings or parcels `around` one.

    `roles` overrules guesses by name, and `buffer_m` all distances. `kinds_with_distance` need no default
    one.
    """

    role: str = SITE
    around: Vicinity | None = None
    roles: dict[str, str] = field(default_factory=dict)
    buffer_m: float | None = None
    kinds_with_distance: tuple[str, ...] = ()
    room_for_homes: int = input_limits.DWELLINGS


def parse_survey(
    files: list[File], given: Axes | None = None, wanted: Wanted | None = None, sheet: Sheet | None = None
) -> Survey:
    given, wanted, sheet = given or Axes(), wanted or Wanted(), sheet or Sheet()
    site_crs, notes = wanted.around.crs if wanted.around else None, list[Note]()
    with errors_about(files[0].name), collector_paused():
        members = unpack(files)
        if is_gis := gis.is_gis(members):
            features, source = gis.read_features(members, given)
        else:
            features, source = table_layer(members[0], given, site_crs, wanted.role, notes, sheet)
        sheet.check_choices()
        if source and wanted.around and not site_crs:
            raise InputError(
                "The file has places on the Earth, but the site has none. "
                "Import its boundary first, or name its coordinate system."
            )
        areas = _areas(features, files[0].stem, wanted, notes)
        # A table's rows are in working metres already.
        areas, around = _near_site(
            areas, source, site_crs if wanted.around else None if is_gis else source, wanted, notes
        )
        notes += _default_distance_notes(areas, wanted)
        areas = thinning.fewer(areas, around, wanted.room_for_homes, notes)
        roughness_m = roughness_of(windio.load(members)) if any(map(is_yaml, members)) else None
        return Survey(tuple(areas), around.crs, tuple(notes), roughness_m)


def _areas(features: list[Feature], file_name: str, wanted: Wanted, notes: list[Note]) -> list[Area]:
    """In the file's own coordinates."""
    shapes, names = shapes_of(features), _names(features)

    def sorted_by_shape() -> list[Sort]:
        dimensions = shapely.get_dimensions(shapes).tolist()
        return [sort_of(f, dimension, file_name) for f, dimension in zip(features, dimensions, strict=True)]

    sorts = sorted_by_shape()
    if not (
        shapely.get_dimensions(shapes) == 2
    ).any():  # an outline may be drawn as a path, and a road may be a ring
        for row, sort in enumerate(sorts):
            if (sort.kind == OTHER and not sort.passed_over) or sort.role is None:
                shapes[row] = repair.closed(shapes[row])
        sorts = sorted_by_shape()
    shapes = repair.repaired(shapes, names, notes)
    if shapely.is_empty(shapes).all():
        raise InputError("The shapes enclose no area. Are the corners all on one line?")
    if wanted.role == SITE:
        roles = _roles_in_site_file(shapes, sorts, names, wanted.roles, notes)
    else:
        roles = _roles_round_site(shapes, sorts, wanted.role)
    notes += _passed_over_notes(sorts, roles)
    buffers_m = numbers_of(
        features, "buffer(?: m| ft)?$", notes, "Check the distance to keep from those shapes."
    )
    limits_dba = numbers_of(features, "limit dba?$", notes, "The noise limit there is 45 dB(A).")
    areas = [
        Area(
            name,
            shape,
            role,
            buffer_m,
            limit_dba,
            "barrier" in feature.properties and plain(feature.properties["barrier"]) in ("1", "true", "yes"),
            sort.kind,
        )
        for name, shape, role, buffer_m, limit_dba, feature, sort, is_empty in zip(
            names,
            shapes,
            roles,
            buffers_m.tolist() if wanted.buffer_m is None else [wanted.buffer_m] * len(names),
            np.nan_to_num(limits_dba, nan=45.0).tolist(),
            features,
            sorts,
            shapely.is_empty(shapes),
            strict=True,
        )
        if not is_empty
    ]
    return with_roles(areas, wanted.roles)


def _names(features: list[Feature]) -> list[str]:
    taken: dict[str, None] = {}
    for number, feature in enumerate(features, 1):
        name = feature.name or f"{feature.group or 'Shape'} {number}"
        while name in taken:
            name = f"{name} {number}"
        taken[name] = None
    return list(taken)


def _roles_round_site(shapes: np.ndarray, sorts: list[Sort], wanted: str) -> list[str]:
    """Details are passed over only in a general map. A file of nothing but woods means the woods."""
    if wanted == PARCEL:
        return [PARCEL] * len(sorts)
    if wanted == DWELLING:
        is_general = any(sort.role == DWELLING for sort in sorts)
        return [
            DWELLING
            if sort.role == DWELLING
            or (dimension != 1 and sort.role != IGNORE and not (is_general and sort.role))
            else IGNORE
            for sort, dimension in zip(sorts, shapely.get_dimensions(shapes).tolist(), strict=True)
        ]
    is_general = len({sort.passed_over for sort in sorts}) > 1
    return [
        DWELLING if sort.role == DWELLING else IGNORE if sort.passed_over and is_general else EXCLUSION
        for sort in sorts
    ]


def _roles_in_site_file(
    shapes: np.ndarray, sorts: list[Sort], names: list[str], chosen: dict[str, str], notes: list[Note]
) -> list[str]:
    """A polygon that says nothing is part of the site, or an exclusion if it lies inside a larger one."""
    sizes, roles = shapely.area(shapes), [sort.role for sort in sorts]
    is_chosen = SITE in chosen.values()
    if not is_chosen and not any(
        role in (SITE, None) and size for role, size in zip(roles, sizes, strict=True)
    ):
        roles = [None if sort.passed_over == OPEN_LAND else sort.role for sort in sorts]
    rows = np.flatnonzero(np.array([role in (SITE, None) for role in roles]) & (sizes > 0))
    if len(rows) > _MOST_PARCELS:
        unsaid = [row for row in rows if roles[row] is None]
        if is_chosen or 0 < len(rows) - len(unsaid) <= _MOST_PARCELS:
            left = [row for row in (rows if is_chosen else unsaid) if names[row] not in chosen]
            notes.append(
                Kind.MAP_FILE.weighed(
                    f"Left out {counted(len(left), 'polygon')} that are not named as the site.", not is_chosen
                )
            )
            for row in left:
                roles[row] = IGNORE
            rows = np.setdiff1d(rows, left)
        else:
            advice = "If only some are yours, add the site's outline, or name them with --role NAME=site."
            if len(rows) > input_limits.FEATURES:
                raise InputError(
                    f"Too many features: {len(rows):,} parcels, "
                    f"where a site may have {input_limits.FEATURES:,}. {advice}"
                )
            notes.append(Kind.MAP_FILE.serious(f"All {len(rows):,} polygons are taken as the site. {advice}"))
    inner, outer = rows[
        shapely.STRtree(shapes[rows]).query(shapely.point_on_surface(shapes[rows]), "intersects")
    ]
    inner, outer = np.array([inner, outer])[:, sizes[outer] > 1.1 * sizes[inner]]
    holes = set(inner[shapely.area(shapely.intersection(shapes[inner], shapes[outer])) > 0.9 * sizes[inner]])
    for row in rows:
        is_field = sorts[row].passed_over == OPEN_LAND
        roles[row] = roles[row] or (EXCLUSION if row in holes and not is_field else SITE)
    roles = [
        role or (None if sort.kind == OTHER else EXCLUSION) for role, sort in zip(roles, sorts, strict=True)
    ]
    if ignored := roles.count(None):
        notes.append(
            Kind.MAP_FILE.minor(f"Ignored {counted(ignored, 'shape')} with no area and no telling name.")
        )
    if any(sort.passed_over == OPEN_LAND and role == SITE for sort, role in zip(sorts, roles, strict=True)):
        notes.append(
            Kind.MAP_FILE.minor("The map names no site, so its fields and woods are taken as the site.")
        )
    return [role or IGNORE for role in roles]


def _passed_over_notes(sorts: list[Sort], roles: list[str]) -> list[Note]:
    counts = Counter(
        s.passed_over for s, role in zip(sorts, roles, strict=True) if s.passed_over and role == IGNORE
    )
    if not counts:
        return []
    listed = "; ".join(f"{what} ({count:,})" for what, count in counts.items())
    advice = " Import the file as neighbours too, for those turbines' wakes." * (TURBINE in counts)
    return [Kind.MAP_FILE.minor(f"Not excluded: {listed}.{advice}")]


def _near_site(
    areas: list[Area], source: str | None, target: str | None, wanted: Wanted, notes: list[Note]
) -> tuple[list[Area], Vicinity]:
    """Those that can touch the site, in its metres. With no `target`, it gets a system of its own."""
    shapes = np.array([area.geometry for area in areas], object)
    is_site = np.array([area.role == SITE for area in areas])
    core = is_site if is_site.any() else ~is_site

    def system_for(rows: np.ndarray) -> str | None:
        return target or (source and coordinates.working_crs(shapely.get_coordinates(shapes[rows]), source))

    crs = system_for(core) if source else target
    placed = gis.reproject(shapes, source, crs, may_be_far=True)
    around = wanted.around or Vicinity(shapely.multipoints(shapely.get_coordinates(placed[core])), crs)
    gaps_m, buffers_m = around.gaps_m(placed), np.nan_to_num([area.buffer_m for area in areas])
    kept, is_used = gaps_m <= REACH_M + buffers_m, np.array([area.role != IGNORE for area in areas])
    notes += cropping_notes(gaps_m[is_used], kept[is_used], "shape", REACH_M)
    if source and not target:
        crs = system_for(kept)
        placed[kept] = gis.reproject(shapes[kept], source, crs)
        around = Vicinity(shapely.multipoints(shapely.get_coordinates(placed[core & kept])), crs)
    placed[kept] = repair.repaired(placed[kept], [""] * len(areas), [])  # projecting can make edges touch
    extents_m = np.ptp(shapely.bounds(placed[kept]).reshape(-1, 2, 2), axis=1).max(axis=1, initial=0)
    is_long = (shapely.get_num_coordinates(placed[kept]) > _MOST_UNCUT_VERTICES) | (
        extents_m > input_limits.SITE_SPAN_M / 2
    )
    for row in np.flatnonzero(kept)[is_long & ~is_site[kept]]:
        placed[row] &= around.shape.envelope.buffer(2 * REACH_M + buffers_m[row]).envelope
    return [_settled(areas[row], placed[row], wanted) for row in np.flatnonzero(kept)], around


def _settled(area: Area, shape: shapely.Geometry, wanted: Wanted) -> Area:
    size_m2, role, buffer_m = shapely.area(shape), area.role, area.buffer_m
    if (
        role == DWELLING
        and size_m2 > thinning.LARGEST_HOUSE_M2
        and wanted.role != DWELLING
        and area.name not in wanted.roles
    ):
        role = EXCLUSION
    if math.isnan(buffer_m):
        needs_one = not size_m2 and role != DWELLING and area.kind not in wanted.kinds_with_distance
        buffer_m = LINE_BUFFER_M if needs_one else 0.0
    return replace(area, geometry=shape, role=role, buffer_m=buffer_m)


def _default_distance_notes(areas: list[Area], wanted: Wanted) -> list[Note]:
    thin = sum(a.role == EXCLUSION and a.buffer_m == LINE_BUFFER_M and not a.geometry.area for a in areas)
    if not thin or wanted.buffer_m is not None:
        return []
    text = (
        f"Turbines keep {LINE_BUFFER_M:g} m from {counted(thin, 'excluded point or line')}; "
        "set your own distance."
    )
    return [Kind.MAP_FILE.minor(text)]
