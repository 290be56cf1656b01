"""Between places on the Earth and a site's flat coordinates in metres."""

import re
from functools import lru_cache
from typing import Annotated, Any, Protocol

import numpy as np
from pydantic import PlainValidator

from windfarm.core.errors import InputError
from windfarm.core.field_rules import Accepts, not_a
from windfarm.core.values import Floats, argument

LONGITUDE_LATITUDE = "EPSG:4326"
# Ten decimals of a degree are a hundredth of a millimetre, so a round trip keeps a layout legal.
DEGREE_DECIMALS = 10
_SCALE_TOLERANCE = 0.003
_NOWHERE_M = 1e12


class _HasWkt(Protocol):
    def to_wkt(self) -> str: ...


GivenCrs = str | int | _HasWkt


def _crs_text(given: Any) -> str | None:
    """From text, an EPSG number, or a pyproj or rasterio CRS."""
    if given is None or isinstance(given, str):
        return str(given) if given else None
    if isinstance(given, int | float | np.number) and 1 < given < 10**9 and given == int(given):
        return f"EPSG:{int(given)}"
    if hasattr(given, "to_wkt") and hasattr(given, "to_authority"):
        authority = given.to_authority(None, 100) if hasattr(given, "to_2d") else given.to_authority(100)
        return ":".join(authority) if authority else str(given.to_wkt())
    raise not_a("a coordinate system, such as 'EPSG:32632' or 32632")


OptionalCrs = Accepts[Annotated[str | None, PlainValidator(_crs_text)], GivenCrs]


@lru_cache(maxsize=64)
def parse_crs(text: str) -> Any:
    """A pyproj CRS from an EPSG code, a PROJ string or WKT."""
    import pyproj  # slow to import, and most sites never need it

    # GDAL adds extensions to its WKT, and older programs write `+init=` and a grid that is none.
    text = re.sub(r',\s*EXTENSION\["PROJ4_GRIDS",[^\]]*\]', "", text.strip())
    text = re.sub(r"(?i)^\+init=(epsg:\d+)(?: \+\w+(?:=\w+)?)*$", r"\1", text)
    # These PROJ options name files on the server.
    if any(
        option in re.sub(r"nadgrids=@null(?![^\s\"])", "", text.lower())
        for option in ("init=", "grids=", "file=", "parameterfile")
    ):
        raise InputError("A coordinate system may not refer to other files. Give its EPSG code instead.")
    try:
        crs = pyproj.CRS.from_user_input(int(text) if text.isdecimal() else text).to_2d()
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(f"{text[:80]!r} is not a known coordinate system, such as EPSG:32632.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{crs.name} is not a coordinate system for maps.")
    return crs


def if_projected(crs: str | None) -> str | None:
    """For rasters, which show by their own numbers whether they are in degrees."""
    return crs if crs and parse_crs(crs).is_projected else None


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"Coordinates in {parse_crs(source).name} cannot be converted.") from None


def transform(points: Floats, source: str, target: str, may_be_far: bool = False) -> Floats:
    """Convert rows of (east, north), or of (longitude, latitude). With `may_be_far`, none is refused."""
    if source == target or not len(points):
        return points
    columns = points.T.tolist() if len(points) == 1 else points.T  # pyproj takes an array of one for a number
    converted = np.column_stack(_transformer(source, target).transform(columns[0], columns[1]))
    if may_be_far:
        return np.nan_to_num(converted, nan=_NOWHERE_M, posinf=_NOWHERE_M, neginf=_NOWHERE_M)
    if not np.isfinite(converted).all():
        raise InputError(
            f"Some coordinates are not valid in {parse_crs(source).name}, or are far from the site."
        )
    return converted


def working_crs(points: Floats, source: str) -> str:
    """The system to calculate in: the input's own if its metres are true, or else a local one.

    The local one is a transverse Mercator centred on the points, whose north is true north.
    """
    crs = parse_crs(source)
    place = transform(points, source, LONGITUDE_LATITUDE)
    if np.abs(place[:, 1]).max() > 90 or np.abs(place[:, 0]).max() > 360:
        raise InputError("The coordinates are not longitudes and latitudes. Name their coordinate system.")
    longitude = float(np.degrees(np.angle(np.exp(1j * np.radians(place[:, 0])).mean())))
    latitude = float(place[:, 1].mean())
    if crs.is_projected and metres_per_unit(source) == 1:
        east, north = _unit_steps(source, longitude, latitude)
        true_lengths = np.abs(np.hypot(*np.array([east, north]).T) - 1).max() < _SCALE_TOLERANCE
        if true_lengths and east[0] > 0 and north[1] > 0:
            return source
    return f"+proj=tmerc +lat_0={latitude:.4f} +lon_0={longitude:.4f} +k=1 +datum=WGS84 +units=m"


def middle_in_degrees(points_m: Floats, crs: str | None) -> tuple[float, float] | None:
    """Latitude and longitude."""
    if not (crs and len(points_m)):
        return None
    return _in_degrees(crs, *points_m.mean(axis=0).tolist())


@lru_cache(maxsize=256)
def _in_degrees(crs: str, x_m: float, y_m: float) -> tuple[float, float]:
    """Remembered, since pyproj sets itself up anew in each thread, and every page is drawn in a new one."""
    longitude, latitude = transform(np.array([[x_m, y_m]]), crs, LONGITUDE_LATITUDE)[0]
    return float(latitude), float(longitude)


def local_crs(latitude: float, longitude: float, x_m: float, y_m: float) -> str:
    """One in which that place has those coordinates."""
    return (
        f"+proj=tmerc +lat_0={latitude:.6f} +lon_0={longitude:.6f} +k=1 "
        f"+x_0={x_m:.2f} +y_0={y_m:.2f} +datum=WGS84 +units=m"
    )


def metres_per_unit(crs: str) -> float:
    return float(parse_crs(crs).axis_info[0].unit_conversion_factor)


@lru_cache(maxsize=64)
def true_length_m(crs: str, x_m: float, y_m: float) -> float:
    """How long one unit of the map is on the ground there, in the direction in which it is least true."""
    latitude, longitude = _in_degrees(crs, x_m, y_m)
    lengths = [1 / max(float(np.hypot(*step)), 1e-9) for step in _unit_steps(crs, longitude, latitude)]
    return max(lengths, key=lambda length: abs(length - 1))


@lru_cache(maxsize=64)
def true_north_deg(crs: str, x_m: float, y_m: float) -> float:
    """The map bearing of true north at a point: add it to a wind direction to draw that on the map."""
    latitude, longitude = _in_degrees(crs, x_m, y_m)
    return float(np.degrees(np.arctan2(*_unit_steps(crs, longitude, latitude)[1])))


def _unit_steps(crs: str, longitude: float, latitude: float) -> tuple[Floats, Floats]:
    """What one true metre east, and one north, measure on the map."""
    import pyproj

    step_m = 100.0
    ends = [pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, azimuth, step_m)[:2] for azimuth in (90, 0)]
    origin, east, north = transform(np.array([(longitude, latitude), *ends]), LONGITUDE_LATITUDE, crs)
    return (east - origin) / step_m, (north - origin) / step_m


def as_crs(given: GivenCrs | None) -> str | None:
    """The `crs` argument of a public function."""
    return argument(OptionalCrs, given, "crs")


def is_local(crs: str) -> bool:
    """Whether it is one that `working_crs` made up for a site."""
    return crs.startswith("+proj=tmerc")
