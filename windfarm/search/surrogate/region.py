"""A site's buildable area in the form that the kernels search, with its origin at the site's middle."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.areas import is_on, is_within
from windfarm.core.errors import InputError
from windfarm.core.memo import memo
from windfarm.core.values import Floats
from windfarm.search.kernels.region_kernels import Region
from windfarm.search.open_ground import Room
from windfarm.site.shapes import edges_of, polygons_of

# Positions are published to the millimetre. This margin keeps them legal after that rounding.
DECIMALS = 3
MARGIN_M = 0.001
_TILES = 48
_SPOTS = 6000
_MANY_CORNERS = 400


def cell_centres(area: BaseGeometry, corner_m: tuple[float, ...], cell_m: float) -> Floats:
    """The centres of square cells, counted from a south-west corner, that lie in an area."""
    _, _, east, north = area.bounds
    cells = (east - corner_m[0]) * (north - corner_m[1]) / cell_m**2
    input_limits.check_limit(f"grid cells of {cell_m:g} m", cells, 40 * input_limits.GRID_CELLS)
    axes = (
        np.arange(low + cell_m / 2, high + 1e-9, cell_m)
        for low, high in zip(corner_m, (east, north), strict=False)
    )
    centres = np.round(np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)]), DECIMALS)
    return centres[is_on(area, *centres.T)]


@memo(16)
def inner_area(room: Room) -> BaseGeometry:
    site, area = room.site, polygons_of(room.area.buffer(-MARGIN_M, join_style="mitre", mitre_limit=2))
    if area.is_empty:
        causes = ["the setback and the exclusions"]
        causes += [] if site.too_steep.is_empty else [f"ground steeper than {site.max_slope_deg:g}°"]
        causes += [] if site.unmapped.is_empty else ["ground beyond the heights or the resource map"]
        raise InputError(
            f"No land is left for turbines: {', with '.join([*causes, *room.causes])} cover the whole site."
        )
    return area


@memo(16)
def site_cells(room: Room) -> Floats:
    site = room.site
    assert site.cell_m
    inner_area(room)
    centres = cell_centres(room.area, site.boundary.geometry.bounds, site.cell_m)
    input_limits.check_limit(f"grid cells of {site.cell_m:g} m", len(centres), input_limits.GRID_CELLS)
    if not len(centres):
        raise InputError(f"No centre of a {site.cell_m:g} m cell lies in the site. Choose smaller cells.")
    return centres


@memo(16)
def area_of(room: Room, fine: bool) -> BaseGeometry:
    """Unless `fine`, an outline of very many corners gives way to a simpler one just inside it."""
    area = shapely.transform(inner_area(room), lambda points: points - room.site.centre_m)
    if not fine and shapely.get_num_coordinates(area) > _MANY_CORNERS:
        slack_m = area.area / area.length / 2000
        simpler = area.buffer(-1.5 * slack_m, join_style="mitre", mitre_limit=2).simplify(slack_m)
        area = simpler if not simpler.is_empty and area.contains(simpler) else area
    return area


@memo(16)
def region_of(room: Room, fine: bool) -> Region:
    site, area = room.site, area_of(room, fine)
    edges = edges_of(area)
    west, south, east, north = area.bounds
    # An odd margin keeps the tiles' centres off straight, round-numbered edges.
    tile_m = max(east - west, north - south) / (_TILES - 2.377)
    west, south = west - 1.1309 * tile_m, south - 1.1713 * tile_m
    steps_m = (np.arange(_TILES) + 0.5) * tile_m
    x, y = (axis.ravel() for axis in np.meshgrid(west + steps_m, south + steps_m))
    tree = shapely.STRtree(shapely.linestrings(edges))
    tile, edge = tree.query(shapely.box(x - tile_m, y - tile_m, x + tile_m, y + tile_m), "intersects")
    lonely = np.setdiff1d(np.arange(len(x)), tile)
    tile, edge = np.r_[tile, lonely], np.r_[edge, tree.nearest(shapely.points(x[lonely], y[lonely]))]
    order = np.lexsort((edge, tile))
    spots_m = site_cells(room) - site.centre_m if site.cell_m else scatter(area, _SPOTS)
    cell_m = float(site.cell_m or _TILES * tile_m)
    columns, rows = np.round((spots_m - spots_m.min(axis=0)) / cell_m).astype(np.int64).T
    cell_spots = np.full((rows.max() + 1, columns.max() + 1), -1, np.int64)
    cell_spots[rows, columns] = np.arange(len(spots_m))
    return Region(
        edges=np.ascontiguousarray(edges.reshape(-1, 4)),
        starts=np.searchsorted(tile[order], np.arange(len(x) + 1)).astype(np.int64),
        members=edge[order].astype(np.int64),
        centre_inside=is_within(area, x, y).astype(np.int64),
        west_m=west,
        south_m=south,
        tile_m=tile_m,
        tiles=_TILES,
        span_m=_TILES * tile_m,
        spots=spots_m,
        on_grid=bool(site.cell_m),
        cell_m=cell_m,
        first_cell_m=(float(spots_m[:, 0].min()), float(spots_m[:, 1].min())),
        cell_spots=cell_spots,
    )


def scatter(area: BaseGeometry, count: int) -> Floats:
    """Places all over an area: half of them on its edge, where turbines do best, and its sharp corners."""
    random = np.random.default_rng(0)
    edges = edges_of(area)
    lengths_m = np.hypot(*(edges[:, 1] - edges[:, 0]).T)
    along_m = (np.arange(count // 2) + 0.5) * lengths_m.sum() / (count // 2)
    edge = np.searchsorted(np.cumsum(lengths_m), along_m)
    share = ((np.cumsum(lengths_m)[edge] - along_m) / lengths_m[edge])[:, None]
    on_edge = edges[edge, 1] + share * (edges[edge, 0] - edges[edge, 1])
    outline = area.simplify(np.sqrt(area.area) / 100)
    corners = shapely.get_coordinates(outline)[:: 1 + shapely.get_num_coordinates(outline) * 8 // count]
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(outline))
    picked = random.choice(triangles, count // 2, p=shapely.area(triangles) / shapely.area(triangles).sum())
    vertices = shapely.get_coordinates(picked).reshape(-1, 4, 2)[:, :3]
    within = (vertices * random.dirichlet(np.ones(3), len(vertices))[:, :, None]).sum(axis=1)
    return np.ascontiguousarray(np.concatenate([corners, on_edge, within[is_within(area, *within.T)]]))
