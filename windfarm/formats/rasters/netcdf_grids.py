"""Grids in NetCDF, such as GEBCO's, going by the CF conventions."""

import re
from functools import partial
from typing import Any

import numpy as np

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats.documents import netcdf
from windfarm.formats.files import File
from windfarm.formats.maps.prj import FEET
from windfarm.formats.rasters.raster import Raster, with_holes
from windfarm.site.coordinates import LONGITUDE_LATITUDE

_EAST = r"x|lon(?:g|gitude)?|easting|west_east|projection_x_coordinate"
_NORTH = r"y|lat(?:itude)?|northing|south_north|projection_y_coordinate"
_GRAVITY_M_S2 = 9.80665
_EVEN = 0.05  # of a step


def has_grid(file: File) -> bool:
    with netcdf.opened(file) as dataset:
        return bool(_gridded(dataset))


def read_grids(file: File) -> list[Raster]:
    """One for each variable that varies east and north, and in no other way."""
    with netcdf.opened(file) as dataset:
        if not (found := _gridded(dataset)):
            raise InputError("No grid that varies only east and north was found in this NetCDF file.")
        return [_raster(file, dataset, *each) for each in found[: input_limits.RASTER_TILES]]


def _gridded(dataset: Any) -> list[tuple[Any, Any, Any]]:
    numeric = [each for each in dataset.variables.values() if netcdf.is_numeric(each)]
    east, north = (
        next((each for each in numeric if each.ndim == 1 and _is_named(each, pattern)), None)
        for pattern in (_EAST, _NORTH)
    )
    if east is None or north is None or min(east.size, north.size) < 2 or east.dimensions == north.dimensions:
        return []
    axes = {*east.dimensions, *north.dimensions}
    return [
        (each, east, north)
        for each in numeric
        if axes <= set(each.dimensions) and each.size == east.size * north.size
    ]


def _is_named(variable: Any, pattern: str) -> bool:
    names = variable.name, str(getattr(variable, "standard_name", ""))
    return any(re.fullmatch(pattern, name, re.I) for name in names)


def _raster(file: File, dataset: Any, variable: Any, east: Any, north: Any) -> Raster:
    input_limits.check_limit("cells in the raster", variable.size, input_limits.RASTER_CELLS)
    (west, step_east), (south, step_north) = _axis(east), _axis(north)
    unit, said = str(getattr(variable, "units", "")), ("standard_name", "long_name")
    layer = " ".join([variable.name, *(str(getattr(variable, key, "")) for key in said)]).strip()
    is_depth = getattr(variable, "positive", "") == "down" or "sea_floor_depth" in layer
    factor = -1.0 if is_depth else 1 / _GRAVITY_M_S2 if re.fullmatch(r"m\W*2 ?s\W*2", unit) else 1.0
    axes = {north.dimensions[0]: step_north < 0, east.dimensions[0]: step_east < 0}
    return Raster(
        file.name,
        _crs(dataset, variable, east),
        west,
        south,
        abs(step_east),
        abs(step_north),
        north.size,
        east.size,
        partial(_read, file, variable.name, axes, factor),
        "ft" if FEET.search(unit) else "m" if unit else None,
        layer,
    )


def _axis(variable: Any) -> tuple[float, float]:
    """Its least value and its step, which may be negative."""
    values = netcdf.numbers(variable) * (1000 if getattr(variable, "units", "") == "km" else 1)
    step = float(values[-1] - values[0]) / (len(values) - 1)
    if not np.abs(values - values[0] - step * np.arange(len(values))).max() <= _EVEN * abs(step):
        raise InputError(f"The steps of '{variable.name}' are uneven. Export the grid as a GeoTIFF.")
    return float(values.min()), step


def _crs(dataset: Any, variable: Any, east: Any) -> str | None:
    import pyproj

    if (mapping := dataset.variables.get(str(getattr(variable, "grid_mapping", "")))) is None:
        in_degrees = "degree" in str(getattr(east, "units", "")) or east.name.lower().startswith("lon")
        return LONGITUDE_LATITUDE if in_degrees else None
    said = {name: mapping.getncattr(name) for name in mapping.ncattrs()}
    try:
        # A text is left for `parse_crs`, which refuses one that names a file.
        return str(said.get("crs_wkt") or said.get("spatial_ref") or pyproj.CRS.from_cf(said).to_wkt())
    except pyproj.exceptions.CRSError:
        raise InputError("The grid's coordinate system cannot be read.") from None


def _read(file: File, name: str, axes: dict[str, bool], factor: float, *spans: slice) -> Floats:
    """`axes` are north and east, and whether each runs backwards."""
    with netcdf.opened(file) as dataset:
        variable, wanted = dataset.variables[name], {}
        for (axis, is_backwards), span in zip(axes.items(), spans, strict=True):
            count = len(dataset.dimensions[axis])
            wanted[axis] = slice(count - span.stop, count - span.start) if is_backwards else span
        values = netcdf.numbers(variable, tuple(wanted.get(axis, 0) for axis in variable.dimensions))
        values = values if [axis for axis in variable.dimensions if axis in axes] == list(axes) else values.T
    backwards = tuple(index for index, is_backwards in enumerate(axes.values()) if is_backwards)
    return with_holes(np.flip(values, backwards) * factor)[np.newaxis]
