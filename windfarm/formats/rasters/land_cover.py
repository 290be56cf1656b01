"""A map of classes or roughness lengths, as one grid round a site and its mast."""

import math

import numpy as np
from scipy import ndimage

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.files import File, errors_about, names_of
from windfarm.formats.rasters import cropping, layers
from windfarm.formats.rasters.cover_classes import LENGTHS, legend_for
from windfarm.formats.rasters.cropping import Frame, Place
from windfarm.formats.rasters.raster import Raster
from windfarm.formats.rasters.reader import read_rasters
from windfarm.site.grid import Grid, bilinear
from windfarm.site.land_cover import ROUGHEST_M, LandCover
from windfarm.site.shapes import points_within
from windfarm.wind.roughness_flow import REACH_M

_CELL_M, _MOST_CELLS = 100.0, 0.6 * input_limits.KEPT_GRID_CELLS
_SAMPLES_ACROSS = 3  # of a finer map, in each of our cells
_LATTICE, _LEAST_MARGIN_M, _COARSEST_M = 49, 10_000.0, 1_000.0
_SNIFFED_CELLS, _MOST_CLASSES = 300, 60


def parse_land_cover(files: list[File], place: Place, crs: str | None) -> LandCover:
    """`crs` is for a file that names none."""
    name, notes = names_of(files), list[Note]()
    rasters = read_rasters(files, layers.COVER)
    with errors_about(name):
        west, south, east, north = cropping.wanted_bounds(place, REACH_M)
        cell_m = max(_CELL_M, 10 * math.ceil(math.sqrt((east - west) * (north - south) / _MOST_CELLS) / 10))
        west, south = west // cell_m * cell_m, south // cell_m * cell_m
        grid = Grid(west, south, cell_m, int((north - south) / cell_m) + 2, int((east - west) / cell_m) + 2)
        found, titles = np.full((2, grid.rows, grid.columns), np.nan), []
        for given in rasters:
            raster, frame = cropping.located(given, place, crs, Kind.TERRAIN, notes)
            if part := _on_grid(raster, frame, grid, cropping.cell_size_m(raster, frame, place)):
                found = np.where(np.isnan(found[0]), part[0], found)
                titles.append(part[1])
        is_known, places_m = np.isfinite(found[0]), points_within(place.area, 400)
        if grid.sample(is_known.astype(float), *places_m.T).mean() < 0.5:
            spans = (
                cropping.span_words(rasters[0].bounds),
                cropping.span_words(cropping.site_bounds(place, rasters[0])),
            )
            raise InputError("The file does not cover the site. It spans {}, and the site {}.".format(*spans))
        notes += _notes(titles[0], grid, is_known, places_m, cropping.cell_size_m(raster, frame, place))
    rows, columns = (
        slice(each[0], max(each[-1], each[0] + 1) + 1)
        for each in (np.flatnonzero(is_known.any(axis=axis)) for axis in (1, 0))
    )
    found = found[:, rows, columns]
    if (holes := np.isnan(found[0])).any():
        found = found[:, *ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)]
    grid = Grid(grid.x_m[columns.start], grid.y_m[rows.start], cell_m, *found.shape[1:])
    # Rounded, so that a saved project stays small.
    lifts_m = found[1].round(1).clip(0)
    return LandCover(
        name,
        grid,
        np.exp((found[0] * 50).round() / 50).clip(max=ROUGHEST_M),
        lifts_m if lifts_m.any() else None,
        list(dict.fromkeys(notes)),
    )


def _on_grid(raster: Raster, frame: Frame, grid: Grid, source_m: float) -> tuple[Floats, str] | None:
    """The means of ln z₀ and of the displacement in each cell, and what the file's numbers are."""
    # Converting every node takes long, and a map projection is smooth.
    lattice = np.meshgrid(*(np.linspace(axis[0], axis[-1], _LATTICE) for axis in (grid.x_m, grid.y_m)))
    points = frame.to_file(np.column_stack([each.ravel() for each in lattice])).T.reshape(
        2, _LATTICE, _LATTICE
    )
    across, up = np.meshgrid(*(np.linspace(0, _LATTICE - 1, count) for count in (grid.columns, grid.rows)))
    east, north = bilinear(points, up, across)
    cells = (north - raster.south) / raster.step_north + 0.5, (east - raster.west) / raster.step_east + 0.5
    spans = [
        slice(max(math.floor(each.min()) - 1, 0), min(math.ceil(each.max()) + 1, count))
        for each, count in zip(cells, (raster.rows, raster.columns), strict=True)
    ]
    if any(span.stop <= span.start for span in spans):
        return None
    finest = max(grid.rows, grid.columns) * _SAMPLES_ACROSS
    shape = min(spans[0].stop - spans[0].start, finest), min(spans[1].stop - spans[1].start, finest)
    values = _skimmed(raster, spans[0], spans[1], shape)
    if not np.isfinite(values).any():
        return None
    legend = legend_for(
        values[:: 1 + shape[0] // 500, :: 1 + shape[1] // 500], f"{raster.name} {raster.layer}"
    )
    meanings = np.array(legend.meanings(values))
    places = [
        (each - span.start) * size / (span.stop - span.start)
        for each, span, size in zip(cells, spans, shape, strict=True)
    ]
    is_inside = (places[0] >= 0) & (places[0] < shape[0]) & (places[1] >= 0) & (places[1] < shape[1])
    width = int(np.clip(round(grid.cell_m / source_m), 1, _SAMPLES_ACROSS))
    nearest = tuple(np.clip(each.astype(int), 0, size - 1) for each, size in zip(places, shape, strict=True))
    *sums, weight = (
        ndimage.uniform_filter(each, width, mode="nearest")[nearest]
        for each in (*np.nan_to_num(meanings), np.isfinite(meanings[0]).astype(np.float32))
    )
    return np.where(
        is_inside & (weight > 0.01), np.array(sums) / np.maximum(weight, 0.01), np.nan
    ), legend.title


def _skimmed(raster: Raster, rows: slice, columns: slice, shape: tuple[int, int]) -> Floats:
    if raster.skim:
        return raster.skim(rows, columns, shape)
    whole = raster.read(rows, columns)[0]
    picked = (
        ((np.arange(size) + 0.5) * count / size).astype(int)
        for size, count in zip(shape, whole.shape, strict=True)
    )
    return np.asarray(whole[np.ix_(*picked)], np.float32)


def _notes(title: str, grid: Grid, is_known: Floats, places_m: Floats, source_m: float) -> list[Note]:
    forests = " Forests cannot be told from towns in it, so none lifts the wind." * (title == LENGTHS)
    notes = [
        Kind.TERRAIN.minor(
            f"It is read as {title}{' classes' * (title != LENGTHS and ',' not in title)}.{forests}"
        )
    ]
    margin_m = grid.sample(ndimage.distance_transform_edt(is_known), *places_m.T).min() * grid.cell_m
    if not is_known.all() and margin_m < _LEAST_MARGIN_M:
        text = (
            f"It ends, or has holes, {margin_m / 1000:.1f} km from the site. "
            "The ground beyond is taken to be like its edge."
        )
        notes.append(Kind.TERRAIN.weighed(text, margin_m < _LEAST_MARGIN_M / 5))
    if source_m > _COARSEST_M:
        notes.append(
            Kind.TERRAIN.serious(
                f"Its cells of {source_m:,.0f} m are too coarse to show the ground near each turbine."
            )
        )
    return notes


def sample_of(raster: Raster) -> Floats:
    """From the middle of a large map."""
    half = 1500 if raster.skim else 400
    rows, columns = (
        slice(max(count // 2 - half, 0), min(count // 2 + half, count))
        for count in (raster.rows, raster.columns)
    )
    return _skimmed(
        raster, rows, columns, (min(raster.rows, _SNIFFED_CELLS), min(raster.columns, _SNIFFED_CELLS))
    )


def looks_like_cover(files: list[File]) -> bool:
    """A few distinct values, which are a product's classes or all small. Ground has many."""
    try:
        raster = read_rasters(files, layers.COVER)[0]
        if (named := layers.layer_of(raster)) is not None:
            return named == layers.COVER
        values = sample_of(raster)
        levels, title = np.unique(values[np.isfinite(values)]), legend_for(values, raster.name).title
    except InputError:
        return False
    steps = np.abs(np.diff(values))
    is_smooth = np.nansum(steps == 1) > 0.7 * np.nansum(steps > 0)
    is_mask = title == LENGTHS and not (levels % 1).any()
    return 1 < len(levels) <= _MOST_CLASSES and not (is_smooth or is_mask)
