"""GeoTIFF, SRTM and binary Surfer grids, through rasterio.

GDAL follows references to other files and to addresses. So it gets only bytes in memory, with the one
driver that their signature names, no side files, and no overviews but those inside the file.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats.files import File, errors_about
from windfarm.formats.maps.prj import FEET
from windfarm.formats.rasters.raster import Raster, with_holes

_SIGNATURES = {
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "GTiff"),
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
}
_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_REPORT_COMPD_CS": "YES",
}
_MOST_BANDS = 32


def driver_for(file: File) -> str | None:
    return _SIGNATURES.get(file.data[:4]) or ("SRTMHGT" if file.suffix == ".hgt" else None)


def read_binary(file: File, of_classes: bool = False) -> list[Raster]:
    """One for each band. A map `of_classes` may have a palette, and is only skimmed, so it may be larger."""
    with _opened(file) as dataset:
        rows, columns, place = dataset.height, dataset.width, dataset.transform
        input_limits.check_limit(
            "cells in the raster",
            rows * columns,
            input_limits.SKIMMED_CELLS if of_classes else input_limits.RASTER_CELLS,
        )
        block_rows, block_columns = dataset.block_shapes[0]
        input_limits.check_limit(
            "cells in one block of the raster", block_rows * block_columns, input_limits.RASTER_BLOCK_CELLS
        )
        colours, kind = [each.name for each in dataset.colorinterp], dataset.dtypes[0]
        if (
            (colours[0] == "palette" and not of_classes)
            or (dataset.count > 2 and kind == "uint8")
            or "complex" in kind
        ):
            raise InputError(
                "This is a picture, with colours in place of numbers. Export the values as one band."
            )
        if place.is_identity:
            raise InputError(
                "The raster does not say where it lies. Export it as a GeoTIFF with its position inside."
            )
        if place.b or place.d or place.a <= 0:
            raise InputError("The raster is rotated or mirrored. Export it with north up.")
        bands = [
            (band, *_crs_and_unit(dataset, band), dataset.descriptions[band - 1] or f"band {band}")
            for band in dataset.indexes[:_MOST_BANDS]
            if band == 1 or colours[band - 1] != "alpha"
        ]

    def read(band: int, wanted_rows: slice, wanted_columns: slice) -> Floats:
        start, stop = wanted_rows.start, wanted_rows.stop
        span = (rows - stop, rows - start) if place.e < 0 else (start, stop)
        with errors_about(file.name), _opened(file) as dataset:
            window = span, (wanted_columns.start, wanted_columns.stop)
            values = with_holes(dataset.read(band, window=window), dataset.nodata)
            if "per_dataset" in (flag.name for flag in dataset.mask_flag_enums[band - 1]):
                values[dataset.read_masks(band, window=window) == 0] = np.nan
            values = values * dataset.scales[band - 1] + dataset.offsets[band - 1]
        return (values[::-1] if place.e < 0 else values)[np.newaxis]

    def skim(wanted_rows: slice, wanted_columns: slice, shape: tuple[int, int]) -> Floats:
        """A zero stays: maps of roughness and WorldCover both use it for the sea."""
        start, stop = wanted_rows.start, wanted_rows.stop
        span = (rows - stop, rows - start) if place.e < 0 else (start, stop)
        with errors_about(file.name), _opened(file) as dataset:
            found = dataset.read(
                1, window=(span, (wanted_columns.start, wanted_columns.stop)), out_shape=shape
            )
            values = found.astype(np.float32) * dataset.scales[0] + dataset.offsets[0]
            values[(found == dataset.nodata) & (found != 0)] = np.nan
        return np.asarray(values[::-1] if place.e < 0 else values)

    south = place.f + place.e * (rows - 0.5 if place.e < 0 else 0.5)
    grid = place.c + place.a / 2, south, place.a, abs(place.e), rows, columns
    return [
        Raster(file.name, crs, *grid, partial(read, band), unit, layer, kind == "uint8", skim=skim)
        for band, crs, unit, layer in bands
    ]


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    import rasterio  # slow to import, and flat sites never need it

    driver, name = driver_for(file), "upload"
    if driver == "SRTMHGT":
        if not (corner := re.search(r"[ns]\d\d[ew]\d\d\d", file.stem, re.I)):
            raise InputError("An SRTM tile is placed by its name. Give it back a name such as N44W072.hgt.")
        name = f"{corner[0].upper()}.hgt"
    try:
        with rasterio.Env(**_SETTINGS), rasterio.MemoryFile(file.data, filename=name) as memory:
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                dataset = memory.open(driver=driver)
            with dataset:
                if dataset.tags(ns="OVERVIEWS"):  # the first read would open the file that this names
                    raise InputError("The raster refers to another file. Export it as a plain GeoTIFF.")
                yield dataset
    except InputError:
        raise
    except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError, ValueError, IndexError):
        raise InputError("The raster is damaged or cut short.") from None


def _crs_and_unit(dataset: Any, band: int) -> tuple[str | None, str | None]:
    import pyproj

    stated, crs = dataset.units[band - 1] or "", None
    if dataset.crs:
        try:
            whole = pyproj.CRS.from_wkt(dataset.crs.to_wkt())
        except pyproj.exceptions.CRSError:
            raise InputError("The raster's coordinate system cannot be read.") from None
        stated = stated or next((axis.unit_name for axis in whole.axis_info if axis.direction == "up"), "")
        crs = whole.to_2d().to_wkt() if whole.is_projected or whole.is_geographic else None
    return crs, "ft" if FEET.search(stated) else "m" if re.fullmatch(
        "m|met(?:re|er)s?", stated, re.I
    ) else None
