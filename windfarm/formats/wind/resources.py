"""A windIO wind resource: Weibull sectors, flow cases, or a time series."""

import math
from typing import Any

import numpy as np
import pyarrow as pa

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.documents import windio
from windfarm.formats.documents.yaml_files import array_of, expecting
from windfarm.formats.maps.plants import true_north_deg
from windfarm.formats.tables.parquet import typed_table
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.wind.masts import read_series
from windfarm.formats.wind.options import WindOptions
from windfarm.formats.wind.sectors import weibull_rose
from windfarm.wind.rose import FrequencyRose
from windfarm.wind.source import Wind

_DIRECTION, _SPEED = "wind_direction", "wind_speed"
_FINE_DIRECTIONS = 120


def log_law_exponent(height_m: float, roughness_m: float) -> float:
    """The power law that has the log law's slope at a height."""
    return 1 / math.log(height_m / roughness_m)


def wind_of(document: dict[str, Any], options: WindOptions, sheet: Sheet) -> Wind:
    resource = windio.required(document, "wind resource", "wind_resource")[0]["wind_resource"]
    with expecting("windIO wind resource"), np.errstate(all="ignore"):
        notes: list[Note] = []
        shear = resource.get("shear", {})
        heights_m = _data(resource["height"]) if "height" in resource else np.empty(0)
        level = int(np.argmin(np.abs(heights_m - (options.height_m or 100)))) if heights_m.size else 0
        stated_m = (
            resource.get("reference_height")
            or shear.get("h_ref")
            or next(iter(heights_m.ravel()[level:]), None)
        )
        if "time" in resource:
            wind = _series(resource, level, options, sheet, notes)
        else:
            # windIO's directions are bearings on the map, and ours are from true north.
            turn_deg = 180 * options.towards - true_north_deg(document)
            wind = _rose(resource, level, _data(resource[_DIRECTION]) + turn_deg, options, notes)
        turbulence, density_kg_m3, roughness_m = (
            _mean(resource, key) for key in ("turbulence_intensity", "density", "z0")
        )
        by_speed = _turbulence_by_speed(resource)
        if usual := [each for speed_ms, each in by_speed if 5 <= speed_ms <= 15]:
            turbulence = sum(usual) / len(usual)
        exponent = float(shear["alpha"]) if shear else None
        if exponent and roughness_m and math.isclose(exponent, log_law_exponent(shear["h_ref"], roughness_m)):
            exponent = None
        return wind.replace(
            height_m=options.height_m or stated_m,
            shear_exponent=exponent,
            turbulence=turbulence if turbulence and 0.01 <= turbulence <= 0.5 else None,
            turbulence_by_speed=by_speed,
            air_density_kg_m3=density_kg_m3,
            notes=list(dict.fromkeys([*wind.notes, *notes])),
        )


def _turbulence_by_speed(resource: dict[str, Any]) -> list[tuple[float, float]]:
    entry = resource.get("turbulence_intensity")
    if not isinstance(entry, dict) or entry.get("dims") != ["wind_speed"]:
        return []
    intensities = np.clip(_data(entry), 0.01, 0.5).tolist()
    return list(zip(_data(resource["wind_speed"]).tolist(), intensities, strict=True))


def roughness_of(document: dict[str, Any]) -> float | None:
    with expecting("windIO wind resource"):
        return next(
            (_mean(each["wind_resource"], "z0") for each in windio.holders(document, "wind_resource")), None
        )


def _data(entry: Any) -> Floats:
    return array_of(entry["data"] if isinstance(entry, dict) else entry)


def _mean(resource: dict[str, Any], key: str) -> float | None:
    return float(_data(resource[key]).mean()) if key in resource else None


def _along(
    resource: dict[str, Any], key: str, axes: tuple[str, ...], level: int, notes: list[Note]
) -> Floats:
    """A variable with these axes, of length 1 where it lacks one. Other axes give their middle place."""
    values = _data(resource[key])
    dims = list(resource[key].get("dims") or []) if isinstance(resource[key], dict) else list(axes[:1])
    values = values if dims else values.reshape(())
    for name in [name for name in dims if name not in axes]:
        length = values.shape[dims.index(name)]
        if length > 1 and name != "height":
            notes.append(
                Kind.WIND_FILE.minor(
                    "The file has the wind of many places. That of one, near the middle, is used."
                )
            )
        values = values.take(level if name == "height" else length // 2, axis=dims.index(name))
        dims.remove(name)
    absent = [name for name in axes if name not in dims]
    return values.reshape(values.shape + (1,) * len(absent)).transpose(
        [(dims + absent).index(name) for name in axes]
    )


def _rose(
    resource: dict[str, Any], level: int, directions_deg: Floats, options: WindOptions, notes: list[Note]
) -> Wind:
    def by_sector(key: str) -> Floats:
        return np.broadcast_to(_along(resource, key, (_DIRECTION,), level, notes), directions_deg.shape)

    if "weibull_a" in resource:
        shares, scale_ms, shape = map(by_sector, ("sector_probability", "weibull_a", "weibull_k"))
        return Wind(weibull_rose(directions_deg, shares, scale_ms, shape, notes))
    speeds_ms, probability = (
        _data(resource[_SPEED]),
        _along(resource, "probability", (_DIRECTION, _SPEED), level, notes),
    )
    if "sector_probability" in resource:  # the probabilities are then those within each sector
        probability = probability * by_sector("sector_probability")[:, None]
    exact = options.exact_bins or len(speeds_ms) == 1 or len(directions_deg) >= _FINE_DIRECTIONS
    if exact and not options.exact_bins:
        notes.append(Kind.WIND_FILE.minor("The file's flow cases are used as they are, as exact points."))
    return Wind(FrequencyRose(directions_deg, probability, speeds_ms), exact_bins=exact)


def _series(
    resource: dict[str, Any], level: int, options: WindOptions, sheet: Sheet, notes: list[Note]
) -> Wind:
    speeds_ms, directions_deg = (
        _along(resource, key, ("time",), level, notes) for key in (_SPEED, _DIRECTION)
    )
    if len(speeds_ms) != len(directions_deg) or len(speeds_ms) != len(resource["time"]):
        raise InputError("The windIO wind resource needs a speed and a direction for each time.")
    columns = {"wind_speed (m/s)": pa.array(speeds_ms), _DIRECTION: pa.array(directions_deg)}
    times = pa.array([str(time) for time in resource["time"]], pa.string())
    return read_series([typed_table({"time": times, **columns})], options, sheet)
