"""Where a substation stands if nobody placed it, and the land that its cables cannot reach."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from windfarm.core.areas import is_on
from windfarm.core.memo import memo
from windfarm.core.values import Flags, Floats
from windfarm.network.shortest_paths import barriers_of
from windfarm.site.grid import widened
from windfarm.site.land import Site
from windfarm.site.shapes import polygons_of

_ROOM_M, _SPARE_M = 50.0, 0.01
_BEARINGS = 24


@memo(16)
def _lands(site: Site) -> list[BaseGeometry]:
    """The parts into which barriers cut the Earth's face. The one with most usable ground comes first."""
    everywhere = shapely.box(*widened(site.boundary.geometry.bounds, 1e6))
    lands = shapely.get_parts(everywhere.difference(barriers_of(site))).tolist()
    return sorted(lands, key=lambda land: -land.intersection(site.buildable).area) if lands[1:] else lands


@memo(16)
def _usable(site: Site) -> BaseGeometry:
    lands = _lands(site)
    return polygons_of(site.buildable.intersection(lands[0])) if lands[1:] else site.buildable


@memo(16)
def _inner(site: Site) -> BaseGeometry:
    """The nearest usable point would be on an exclusion's very edge."""
    inner = _usable(site).buffer(-_ROOM_M)
    return _usable(site) if inner.is_empty else inner


@memo(16)
def middle_place_m(site: Site) -> tuple[float, float]:
    """The site's middle, or else the nearest spot well inside the usable ground."""
    middle = shapely.Point(site.centre_m)
    if _usable(site).is_empty or _usable(site).contains(middle):
        return site.centre_m
    place = shapely.get_point(shapely.shortest_line(middle, _inner(site)), 1)
    return float(place.x), float(place.y)


@memo(600)
def moved_aside_m(
    site: Site, place_m: tuple[float, float], others_m: Floats, clearances_m: Floats
) -> tuple[float, float]:
    """The nearest spot that keeps its clearance from each of some places.

    It is on usable ground if any is clear, and else wherever cables can reach.
    """
    offsets_m = others_m - place_m
    gaps_m = np.hypot(*offsets_m.T)
    if (gaps_m >= clearances_m).all():
        return place_m
    order = np.lexsort((*offsets_m.T, gaps_m.round(4)))
    offsets_m, gaps_m, radii_m = offsets_m[order], gaps_m[order], clearances_m[order] + _SPARE_M
    spots_m = np.empty((0, 2))
    for area in (_inner(site), *_lands(site)[:1], None):
        reach_m = 2 * radii_m.max()
        while True:  # most farms have room close by, so the far turbines are seldom looked at
            near = gaps_m < reach_m + radii_m
            spots_m = _spots_on_circles_m(offsets_m[near], radii_m[near])
            fit = _is_clear(spots_m, offsets_m[near], radii_m[near]) & (
                near.all() | (np.hypot(*spots_m.T) <= reach_m)
            )
            spots_m = spots_m[fit]
            if area is not None:
                spots_m = spots_m[is_on(area, *(spots_m + place_m).T)]
            if len(spots_m) or near.all():
                break
            reach_m *= 3
        if len(spots_m):
            break
    x_m, y_m = (spots_m[np.argmin(np.hypot(*spots_m.T).round(4))] + place_m).tolist()
    return x_m, y_m


def _spots_on_circles_m(centres_m: Floats, radii_m: Floats) -> Floats:
    """Round each circle, starting from its point nearest to the origin; and where two circles meet."""
    centres = centres_m @ [1, 1j]
    off_origin = np.abs(centres) > 1e-6
    inward = np.angle(np.where(off_origin, -centres, next(iter(centres[off_origin]), 1)))
    rings = centres[:, None] + radii_m[:, None] * np.exp(
        1j * (inward[:, None] + np.arange(_BEARINGS) * 2 * np.pi / _BEARINGS)
    )
    a, b = KDTree(centres_m).query_pairs(2 * radii_m.max(), output_type="ndarray").T
    apart_m = np.maximum(np.abs(centres[b] - centres[a]), 1e-9)
    along_m = (apart_m**2 + radii_m[a] ** 2 - radii_m[b] ** 2) / (2 * apart_m)
    aside_m = np.sqrt(np.maximum(radii_m[a] ** 2 - along_m**2, 0.0))
    meetings = centres[a] + (along_m + [[1j], [-1j]] * aside_m) * (centres[b] - centres[a]) / apart_m
    spots = np.r_[rings.ravel(), meetings.ravel()]
    return np.column_stack([spots.real, spots.imag])


def _is_clear(spots_m: Floats, centres_m: Floats, radii_m: Floats) -> Flags:
    clear = np.ones(len(spots_m), bool)
    for radius_m in np.unique(radii_m):
        clear &= KDTree(centres_m[radii_m == radius_m]).query(spots_m)[0] > radius_m - _SPARE_M / 2
    return clear


@memo(16)
def cut_off(site: Site, substations_m: Floats) -> BaseGeometry:
    """The land that barriers shut off from every substation."""
    lands = _lands(site)
    reached = [is_on(land, *substations_m.T).any() for land in lands]
    if not any(reached):  # the substation is at fault then, and has a warning of its own
        return shapely.MultiPolygon()
    return shapely.MultiPolygon(
        [land for land, is_reached in zip(lands, reached, strict=True) if not is_reached]
    )
