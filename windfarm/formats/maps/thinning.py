"""A town's thousands of shapes, as few enough to keep in a project and to search among."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats, Ints
from windfarm.formats.maps.sorting import EXCLUSION, IGNORE
from windfarm.formats.maps.survey import Area
from windfarm.formats.maps.vicinity import Vicinity
from windfarm.site.land import DWELLING, KINDS, OTHER

MOST_LISTED = 100
_MOST_HOMES = 300
LARGEST_HOUSE_M2, _EDGE_STEP_M = 5_000.0, 200.0
# Farther from the site, a house's middle is as good as its outline.
_WALLS_COUNT_WITHIN_M = 2_500.0


def fewer(areas: list[Area], around: Vicinity, room_for_homes: int, notes: list[Note]) -> list[Area]:
    """Every shape still keeps turbines away. Only the places at which noise is checked are thinned."""
    homes = [area for area in areas if area.role == DWELLING]
    others = [area for area in areas if area.role != DWELLING]
    shapes = np.array([area.geometry for area in homes], object)
    sizes_m2 = shapely.area(shapes)
    if (
        len(homes) > room_for_homes
        or (sizes_m2 > 0).sum() > MOST_LISTED
        or (sizes_m2 > LARGEST_HOUSE_M2).any()
    ):
        places = [
            place for area, size_m2 in zip(homes, sizes_m2, strict=True) for place in _places(area, size_m2)
        ]
        is_far = (around.gaps_m(shapes) > _WALLS_COUNT_WITHIN_M) & (sizes_m2 <= LARGEST_HOUSE_M2)
        shapes[is_far] = shapely.centroid(shapes[is_far])
        others += [
            Area(a.name, shape, EXCLUSION, a.buffer_m, barrier=a.barrier, kind=DWELLING)
            for a, shape in zip(homes, shapes, strict=True)
        ]
        homes = _thinned(places, around, min(room_for_homes, _MOST_HOMES), notes)
    return _merged(others) + homes


def _places(area: Area, size_m2: float) -> list[Area]:
    """A house's middle, or places along a settlement's edge."""
    if size_m2 <= LARGEST_HOUSE_M2:
        return [Area(area.name, area.geometry.centroid, DWELLING, area.buffer_m, area.limit_dba)]
    edge = shapely.segmentize(shapely.simplify(area.geometry, _EDGE_STEP_M / 20), _EDGE_STEP_M)
    corners = shapely.points(np.unique(shapely.get_coordinates(edge), axis=0))
    return [
        replace(area, name=f"{area.name}, edge {n}", geometry=at) for n, at in enumerate(np.ravel(corners), 1)
    ]


def _thinned(homes: list[Area], around: Vicinity, most: int, notes: list[Note]) -> list[Area]:
    if len(homes) <= most:
        return homes
    input_limits.check_limit("dwellings", input_limits.DWELLINGS + 1 - most, input_limits.DWELLINGS)
    points = np.array([home.geometry for home in homes], object)
    gaps_m, limits_dba = around.gaps_m(points), np.array([home.limit_dba for home in homes])
    cell_m = 20.0
    while len(kept := _one_a_cell(shapely.get_coordinates(points), gaps_m, limits_dba, cell_m)) > most:
        cell_m *= 1.2
        if cell_m > input_limits.SITE_SPAN_M:
            kept = np.sort(np.argsort(gaps_m)[:most])
            break
    text = (
        f"Turbines keep away from all {len(homes):,} dwellings. "
        f"Noise and shadows are checked at {len(kept)} of "
        f"them: the nearest to the site in each square, of {cell_m:,.0f} m beside it and larger farther off."
    )
    notes.append(Kind.MAP_FILE.minor(text))
    return [homes[row] for row in kept]


def _one_a_cell(places_m: Floats, gaps_m: Floats, limits_dba: Floats, cell_m: float) -> Ints:
    """Cells double in size with the distance, since the sound changes less from house to house there."""
    ring = np.floor(np.log2(1 + gaps_m / 500))
    cells = np.column_stack([np.floor(places_m / (cell_m * 2**ring)[:, None]), ring, limits_dba.round()])
    nearest_first = np.argsort(gaps_m, kind="stable")
    keys = cells[nearest_first].astype(np.int64) @ np.array([1 << 38, 1 << 14, 1 << 8, 1])
    return np.sort(nearest_first[np.unique(keys, return_index=True)[1]])


def _merged(areas: list[Area]) -> list[Area]:
    groups: dict[tuple[str, float, bool], list[Area]] = defaultdict(list)
    for area in areas:
        if area.role == EXCLUSION:
            groups[area.kind, area.buffer_m, area.barrier].append(area)
    too_many = sum(map(len, groups.values())) > input_limits.FEATURES
    crowds = {
        key: group
        for key, group in groups.items()
        if len(group) > MOST_LISTED and (key[0] != OTHER or too_many or len(groups) > 1)
    }
    is_crowded = sum(area.role == IGNORE for area in areas) > MOST_LISTED
    kept = [
        a
        for a in areas
        if not (
            (a.role == EXCLUSION and (a.kind, a.buffer_m, a.barrier) in crowds)
            or (a.role == IGNORE and is_crowded)
        )
    ]
    for (kind, buffer_m, barrier), group in crowds.items():
        shapes = np.array([area.geometry for area in group], object)
        batch_of = np.cumsum(shapely.get_num_coordinates(shapes)) // (input_limits.VERTICES // 2)
        for batch in np.unique(batch_of):
            # A collection's parts may overlap, as a multipolygon's may not.
            whole = shapely.GeometryCollection(list(shapely.get_parts(shapes[batch_of == batch])))
            count = int((batch_of == batch).sum())
            name = f"{KINDS.get(kind, 'Other exclusions')} ({count:,})"
            kept.append(
                Area(
                    name, _to_centimetres(whole), EXCLUSION, buffer_m, barrier=barrier, kind=kind, count=count
                )
            )
    return kept


def _to_centimetres(shape: shapely.GeometryCollection) -> shapely.GeometryCollection:
    """A third of the size when saved."""
    rounded = shapely.transform(shape, lambda points_m: points_m.round(2))
    return rounded if rounded.is_valid else shape
