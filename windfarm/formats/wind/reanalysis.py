"""One place's series from a NetCDF file, such as ERA5's or MERRA-2's, going by the CF conventions."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.documents import netcdf
from windfarm.formats.files import File
from windfarm.formats.tables import names
from windfarm.formats.tables.parquet import typed_table
from windfarm.formats.tables.table import Table
from windfarm.wind.series import SPEED

_KM_PER_DEGREE = 111.2
_FAR_KM = 100.0
_STEPS_S = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}


def windio_resource(file: File) -> dict[str, Any] | None:
    """windIO keeps roses in NetCDF too."""
    with netcdf.opened(file) as dataset:
        is_rose = "probability" in dataset.variables or "weibull_a" in dataset.variables
    return {"wind_resource": netcdf.as_windio(file)} if is_rose else None


class Series(NamedTuple):
    """One file's variables at the place, with what the file says of each."""

    times: pa.Array
    columns: dict[str, Floats]
    legends: dict[str, str]


def has_times(file: File) -> bool:
    with netcdf.opened(file) as dataset:
        return any(_is_clock(each) and each.size > 1 for each in dataset.variables.values())


def read_series(file: File, near: tuple[float, float] | None, notes: list[Note]) -> Series:
    with netcdf.opened(file) as dataset:
        variables = {name: each for name, each in dataset.variables.items() if netcdf.is_numeric(each)}
        clock = next((each for each in dataset.variables.values() if _is_clock(each)), None)
        if clock is None:
            raise InputError(
                "No times were found in this NetCDF or HDF file, so it is no series of wind. "
                "Export it as CSV."
            )
        input_limits.check_limit("rows", clock.size, input_limits.ROWS)
        place, found, aloft = _nearest(variables, near, notes), Series(_times(clock), {}, {}), {}
        timed = {
            name: each
            for name, each in variables.items()
            if each is not clock and clock.dimensions[0] in each.dimensions
        }
        for name, variable in timed.items():
            texts = [
                str(getattr(variable, key, "")).replace("_", " ") for key in ("standard_name", "long_name")
            ]
            described = next((text for text in texts if text not in ("", "unknown")), "")
            named = names.meaning_of(name)
            if not (named.quantity or names.meaning_of(described).quantity):
                continue
            # ERA5's and MERRA-2's short names give the height, which their standard names do not.
            height_m = _scalar_height_m(variable, variables) or names.height_in(
                " ".join(texts).replace("-", " "), bare=False
            )
            if level := None if height_m else _pressure_level(name, " ".join(texts), variable, variables):
                aloft[name] = level
            height_m = height_m or (None if level else named.height_m)
            for suffix, values in _at(variable, variables, clock.dimensions[0], place).items():
                height = suffix or (f" {height_m:g} m" if height_m else "")
                words = re.sub(
                    r"\d+ ?(?:m\b|hpa|-?met\w+)?", "", name if named.quantity else described, flags=re.I
                )
                found.columns[name + suffix] = values
                found.legends[name + suffix] = f"{words}{height} ({getattr(variable, 'units', '')})"
            input_limits.check_limit("cells", len(found.columns) * clock.size, input_limits.CELLS)
    return _near_the_ground(found, aloft, notes)


def _near_the_ground(found: Series, aloft: dict[str, str], notes: list[Note]) -> Series:
    low = [name for name in found.columns if name not in aloft]
    if not aloft or any(
        names.meaning_of(found.legends[name]).quantity in (SPEED, names.EASTWARD, names.NORTHWARD)
        for name in low
    ):
        return Series(
            found.times,
            {name: found.columns[name] for name in low},
            {name: found.legends[name] for name in low},
        )
    text = (
        f"The wind is at a pressure level, {next(iter(aloft.values()))}, which is no height above the "
        "ground and may be far stronger than a turbine's. Download single levels, such as the wind at 100 m."
    )
    notes.append(Kind.WIND_FILE.serious(text))
    return found


def _scalar_height_m(variable: Any, variables: dict[str, Any]) -> float | None:
    """CF names a lone height in a variable's `coordinates`."""
    for name in str(getattr(variable, "coordinates", "")).split():
        if (each := variables.get(name)) is None:
            continue
        is_height = "height" in f"{name} {getattr(each, 'standard_name', '')}".lower()
        if (
            is_height
            and each.size == 1
            and _is_height(name, variables)
            and 0.5 <= (height_m := netcdf.numbers(each).item()) <= 1000
        ):
            return float(height_m)
    return None


def _pressure_level(name: str, described: str, variable: Any, variables: dict[str, Any]) -> str:
    if found := re.search(r"(?i)(\d+) ?(?:hpa|mb)", described) or re.fullmatch(
        r"(?i)[uvt]a?(250|500|700|850|925)", name
    ):
        return f"{found[1]} hPa"
    for axis in (*variable.dimensions, *str(getattr(variable, "coordinates", "")).split()):
        unit = str(getattr(variables.get(axis), "units", "")).lower()
        if unit in ("hpa", "pa", "millibars", "millibar", "mb") and variables[axis].size == 1:
            return f"{netcdf.numbers(variables[axis]).item() / (100 if unit == 'pa' else 1):g} hPa"
    return ""


def joined(files: list[Series]) -> list[Table]:
    """One download may come as a file for each variable, for each month, or both."""
    stamped = [each for each in files if pa.types.is_timestamp(each.times.type) and not each.times.null_count]
    tables = [_table(each) for each in files if not any(each is other for other in stamped)]
    if not stamped:
        return tables
    seconds = [each.times.cast(pa.int64()).to_numpy() for each in stamped]
    times_s = np.unique(np.concatenate(seconds))
    whole = Series(pa.array(times_s).cast(pa.timestamp("s", "UTC")), {}, {})
    for each, own_s in zip(stamped, seconds, strict=True):
        whole.legends.update(each.legends)
        input_limits.check_limit("cells", len(whole.legends) * len(times_s), input_limits.CELLS)
        for name, values in each.columns.items():
            rows, column = (
                np.searchsorted(times_s, own_s),
                whole.columns.setdefault(name, np.full(len(times_s), np.nan)),
            )
            column[rows] = np.where(np.isnan(column[rows]), values, column[rows])
    return [_table(whole), *tables]


def _table(series: Series) -> Table:
    columns = {name: pa.array(values, from_pandas=True) for name, values in series.columns.items()}
    return replace(typed_table({"time": series.times} | columns), legends=series.legends)


def _is_clock(variable: Any) -> bool:
    written_out = variable.dtype is str and "time" in variable.name.lower()
    return (
        variable.ndim == 1
        and variable.size > 0
        and (written_out or " since " in str(getattr(variable, "units", "")))
    )


def _times(clock: Any) -> pa.Array:
    import netCDF4

    if clock.dtype is str:
        return pa.array(clock[:].tolist(), pa.string())
    step_s = _STEPS_S[clock.units.split()[0].lower().rstrip("s")]
    values = netcdf.numbers(clock)
    calendar = getattr(clock, "calendar", "standard")
    first: Any = netCDF4.num2date(
        values[0], clock.units, calendar, only_use_cftime_datetimes=False, only_use_python_datetimes=True
    )
    seconds = np.datetime64(first, "s").astype(np.int64) + np.round((values - values[0]) * step_s)
    return pa.array(seconds, from_pandas=True).cast(pa.int64()).cast(pa.timestamp("s", "UTC"))


def _nearest(
    variables: dict[str, Any], near: tuple[float, float] | None, notes: list[Note]
) -> dict[str, int]:
    """The index along each dimension of the grid point to use."""
    axes = [
        next((v for name, v in variables.items() if re.fullmatch(pattern, name, re.I)), None)
        for pattern in ("x?lat(itude)?", "x?lon(g|gitude)?")
    ]
    if axes[0] is None or axes[1] is None or any("time" in name for name in axes[0].dimensions):
        return {}
    latitudes, longitudes = netcdf.numbers(axes[0]), netcdf.numbers(axes[1])
    dimensions = axes[0].dimensions
    if dimensions != axes[1].dimensions:
        input_limits.check_limit("cells", latitudes.size * longitudes.size, input_limits.CELLS)
        latitudes, longitudes = np.meshgrid(latitudes, longitudes, indexing="ij")
        dimensions += axes[1].dimensions
    middle = tuple(size // 2 for size in latitudes.shape)
    latitude, longitude = near or (latitudes[middle], longitudes[middle])
    east_deg = ((longitudes - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
    distances_km = _KM_PER_DEGREE * np.hypot(latitudes - latitude, east_deg)
    index = np.unravel_index(np.nanargmin(distances_km), distances_km.shape)
    text = (
        f"The series is that of the grid point at latitude {latitudes[index]:g}°, "
        f"longitude {longitudes[index]:g}°"
    )
    if near:
        distance_km = float(distances_km[index])
        notes.append(
            Kind.WIND_FILE.weighed(f"{text}, {distance_km:,.0f} km from the site.", distance_km > _FAR_KM)
        )
    elif latitudes.size > 1:
        notes.append(
            Kind.WIND_FILE.minor(
                f"{text}, the middle one of {latitudes.size:,}. "
                "Give the site's place (--near) to use the nearest."
            )
        )
    return dict(zip(dimensions, map(int, index), strict=True))


def _at(variable: Any, variables: dict[str, Any], time: str, place: dict[str, int]) -> dict[str, Floats]:
    """A variable's series at the place, by what each height adds to its name."""
    left = [name for name in variable.dimensions if name not in place]
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    input_limits.check_limit(
        "cells", int(np.prod([sizes[name] for name in left], dtype=float)), input_limits.CELLS
    )
    values = netcdf.numbers(variable, tuple(place.get(name, slice(None)) for name in variable.dimensions))
    if "expver" in left:  # ERA5 keeps its final and its provisional months side by side
        values = np.fmax.reduce(values, axis=left.index("expver"))
        left.remove("expver")
    values = np.moveaxis(values, left.index(time), 0).reshape(sizes[time], -1)
    others = [name for name in left if name != time]
    levels = [name for name in others if _is_height(name, variables)]
    if len(levels) == 1 and values.shape[1] == sizes[levels[0]]:
        return {
            f" {height_m:g} m": column
            for height_m, column in zip(netcdf.numbers(variables[levels[0]]), values.T, strict=True)
        }
    if values.shape[1] > 1:
        raise InputError(
            f"'{variable.name}' varies along {' and '.join(others)}, which is no height in metres. "
            "Download single levels, such as the wind at 100 m."
        )
    return {"": values[:, 0]}


def _is_height(name: str, variables: dict[str, Any]) -> bool:
    unit = str(getattr(variables.get(name), "units", "m" if name in ("height", "z") else ""))
    return name in variables and name not in ("x", "y") and bool(re.fullmatch("m|met(er|re)s?", unit))
