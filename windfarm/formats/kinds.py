"""What kind of file an upload is, going by its contents."""

import re

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.documents import windio
from windfarm.formats.documents.netcdf import is_netcdf
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, decode, errors_about, is_json, is_xml, unpack
from windfarm.formats.maps import gis
from windfarm.formats.maps.points import ROLES, Axes, column_named, has_positions, read_points
from windfarm.formats.prices.columns import is_about_prices
from windfarm.formats.prices.markets import as_rows
from windfarm.formats.rasters.contours import are_contours, is_wasp_map, wasp_lines
from windfarm.formats.rasters.land_cover import looks_like_cover
from windfarm.formats.rasters.layers import ATLAS, COVER, HEIGHTS, SPEEDS, WEIBULL, layer_of, named_layer
from windfarm.formats.rasters.netcdf_grids import read_grids
from windfarm.formats.rasters.reader import is_gridded
from windfarm.formats.tables import names
from windfarm.formats.tables.dates import read_dates
from windfarm.formats.tables.reader import read_tables
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.tables.vocabulary import term
from windfarm.formats.turbines.iec import is_iec
from windfarm.formats.turbines.programs import read_pow
from windfarm.formats.turbines.tables import as_curve_table, library_of, power_column
from windfarm.formats.wind.options import WindOptions
from windfarm.formats.wind.reanalysis import has_times, windio_resource
from windfarm.formats.wind.roles import meanings_of
from windfarm.formats.wind.roses import read_rose_table
from windfarm.formats.wind.wasp import read_wasp
from windfarm.wind.series import DIRECTION, SPEED

_SNIFFED_BYTES = 200_000


def guess_kind(files: list[File]) -> str:
    """Wind is the default, and its reader says what is wrong."""
    return plain_kind(files) or "wind"


def plain_kind(files: list[File]) -> str | None:
    """What a file's contents show it to be."""
    members = unpack(files)
    file = members[0]
    if any(map(is_yaml, members)):
        with errors_about(file.name):
            return windio.kind_of(windio.load(members))
    if is_netcdf(file):
        return _kind_of_netcdf(file)
    if is_iec(file):
        return "turbine"
    if any(map(gis.is_kml, members)):  # a KMZ may hold pictures too
        members = [member for member in members if gis.is_kml(member)]
    if any(member.suffix in (".wrg", ".rsf") for member in members):
        return "resource"
    if grids := [member for member in members[: 5 * input_limits.RASTER_TILES] if is_gridded(member)]:
        named = _kind_of_layers([named_layer(member.stem) for member in grids])
        return "land-cover" if named == "terrain" and _is_cover(grids) else named
    if is_xml(file) and re.search(b"performancetable|<power_tables", file.data.lower().replace(b"\0", b"")):
        return "turbine"
    try:
        if gis.is_gis(members):
            if is_json(file) and not gis.has_shapes(file) and re.search(b"(?i)wind|speed", file.data[:5000]):
                return "wind"
            features = gis.read_features(members, Axes())[0]
            if are_contours(features):
                return "terrain"
            return "boundary" if shapely.length([each.geometry for each in features]).any() else "layout"
    except InputError:
        return "turbine" if file.suffix == ".wtg" else "boundary"
    try:
        if file.is_text:
            file = File(file.name, file.data[:_SNIFFED_BYTES])
            if file.suffix == ".pow" or read_pow(decode(file.data), ""):
                return "turbine"
            if read_wasp(decode(file.data), file.suffix, WindOptions()):
                return "wind"
        return next((kind for table in read_tables(file) if (kind := _kind_of_table(table, file.stem))), None)
    except InputError:
        return None


def _is_cover(grids: list[File]) -> bool:
    if is_wasp_map(grids[0]):
        return sides_of_map(grids[0]) == {"land-cover"}
    return HEIGHTS not in (named_layer(each.stem) for each in grids) and looks_like_cover(grids[:1])


def sides_of_map(file: File) -> set[str]:
    """A WAsP map may hold heights, roughness or both."""
    try:
        lines = wasp_lines(file)[0] if is_wasp_map(file) else []
    except InputError:
        return set()
    return {"terrain" for each in lines if each.height_m is not None} | {
        "land-cover" for each in lines if each.roughnesses_m
    }


def _kind_of_netcdf(file: File) -> str:
    try:
        if has_times(file) or windio_resource(file):
            return "wind"
        return _kind_of_layers([layer_of(each) for each in read_grids(file)])
    except InputError:
        return "wind"


def _kind_of_layers(layers: list[str | None]) -> str:
    if COVER in layers and HEIGHTS not in layers:
        return "land-cover"
    return "resource" if SPEEDS in layers or set(layers) <= {WEIBULL, ATLAS} else "terrain"


def _kind_of_table(table: Table, stem: str) -> str | None:
    if library_of(table):
        return "turbine"
    if (
        is_about_prices(table)
        and not {SPEED, DIRECTION} & {m.quantity for m in meanings_of(table).values()}
        and not has_positions(table)
        and read_dates(as_rows(table), None, None)
    ):
        return "prices"
    if read_rose_table(table, WindOptions(), Sheet()):  # a faulty rose raises, and so counts as wind too
        return "wind"
    quantities = {
        m.quantity for c, m in meanings_of(table).items() if m.quantity != SPEED or table.is_numeric(c)
    }
    windy = bool(quantities & {DIRECTION, names.EASTWARD})
    if has_positions(table):
        # A station's records give its place too, and a layout may give each turbine's wind.
        recorded = quantities & {SPEED, DIRECTION, names.EASTWARD} and read_dates(table, None, None)
        return "wind" if recorded else _kind_of_points(table, stem)
    if windy and SPEED in quantities:
        return "wind"
    curve = as_curve_table(table)
    has_power = power_column(curve) is not None or column_named(curve, term("power_coefficient")) is not None
    if (
        curve.has_header
        and has_power
        and len(curve) <= input_limits.CURVE_POINTS
        and not read_dates(table, None, None)
    ):
        return "turbine"
    return None if table.has_header else _kind_of_numbers(table, stem)


def _kind_of_numbers(table: Table, stem: str) -> str | None:
    """A table without a header."""
    numeric = [table.numbers(c) for c in range(min(len(table.names), 4)) if table.is_numeric(c)]
    numeric = [finite for column in numeric if (finite := column[np.isfinite(column)]).size]
    if len(numeric) < max(2, min(len(table.names), 4) - 1) or read_dates(table, None, None):
        return None
    first, second, last = numeric[0], numeric[1], numeric[-1]
    if (
        min(len(first), len(second)) > 4
        and (np.diff(first) > 0).all()
        and 12 <= first[-1] <= 50
        and np.mean(np.diff(second) >= 0) > 0.8
        and last.max() <= max(second.max(), 3)
        and second.min() < 0.2 * second.max()
    ):
        return "turbine"
    like_wind = (
        first.max() < 90 and np.ptp(second) > 5 and np.quantile(last, 0.9) <= 360 and second.max() < 1e4
    )
    return None if len(table.names) > 4 or like_wind else _kind_of_points(table, stem)


def _kind_of_points(table: Table, stem: str) -> str:
    sheet = Sheet()
    sheet.open(table, ROLES)
    try:
        points = read_points(table, input_limits.VERTICES, "rows", Axes(), sheet)
    except InputError:
        return "layout"
    corners = points.degrees if points.metres is None else points.metres
    assert corners is not None
    if len(corners) > 3 and (corners == corners[0]).all():
        return "wind"
    closed = (corners[3:] == corners[0]).all(axis=1).any()
    named = column_named(table, r"polygon\w*|vertex|corner") is not None or (
        names.has("boundary|site|outline|lease|field|plot", names.words(stem))
        and not names.has("layout|turbines?", names.words(stem))
    )
    return "boundary" if (closed or named) and column_named(table, "turbine|wtg") is None else "layout"
