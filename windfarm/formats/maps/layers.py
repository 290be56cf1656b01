"""The formats of GIS programs, each as a layer of shapes in its own coordinates."""

import csv
import io
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import File, decode, load_json, parse_xml
from windfarm.formats.maps import osm
from windfarm.formats.maps.features import (
    Layer,
    collected,
    features_of,
    geometries_of,
    geometry_of,
    level_of,
    line_of,
    polygon,
    positions,
)
from windfarm.formats.maps.prj import read_prj
from windfarm.formats.tables.reader import unwrapped_lines
from windfarm.site import coordinates

SHAPEFILE_MAGIC, DATABASE_MAGIC = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_WKT = re.compile(
    r"(?:SRID=(\d+);)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) ?(Z?M?) ?(?=\( ?[-(\dPLM])",
    re.I,
)
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def is_wkt_table(file: File) -> bool:
    """A GIS program's CSV, with each shape as well-known text in one column."""
    return file.is_text and bool(_WKT.search(file.data[:4000].replace(b"\0", b"").decode("latin-1")))


def wkt_table(file: File) -> Layer:
    lines = [line for line in unwrapped_lines(decode(file.data)) if line.strip(" ,;\t")]
    input_limits.check_limit("features", len(lines) - 1, input_limits.MAP_FEATURES)
    input_limits.check_limit("vertices", len(file.data) // 100, input_limits.MAP_VERTICES)
    first = next((row for row, line in enumerate(lines) if _WKT.search(line)), 0)
    header, lines = "".join(lines[:first][-1:]), lines[first:]
    separator, features, crs = max(",;\t", key=header.count), [], None
    for number, line in enumerate(lines, 1):
        try:
            # The shape is cut out first: its commas are not always quoted, and it may be very long.
            (match,), end = list(_WKT.finditer(line))[:1], line.rindex(")") + 1
            end = next((i + 1 for i, depth in _depths(line, match.end()) if not depth), end)
            shape = _from_well_known(shapely.from_wkt, f"{match[2]} {match[3]} {line[match.end() : end]}")
            row = next(csv.reader([line[: match.start()] + line[end:]], delimiter=separator), [])
            keys = next(csv.reader([header], delimiter=separator), [])
        except (ValueError, csv.Error, shapely.errors.ShapelyError):
            raise InputError(f"The shape in row {number} is missing, damaged or too long.") from None
        features += features_of(shape, dict(zip(keys, row, strict=False)), "")
        crs = f"EPSG:{match[1]}" if match[1] else crs
    return features, crs


def _depths(text: str, start: int) -> Iterator[tuple[int, int]]:
    """Each bracket's place, and how many are open after it."""
    depth = 0
    for bracket in re.compile("[()]").finditer(text, start):
        depth += 1 if bracket[0] == "(" else -1
        input_limits.check_limit("nested collections", depth, input_limits.DOCUMENT_NESTING)
        yield bracket.start(), depth


def _from_well_known(parse: Any, given: str | bytes) -> BaseGeometry:
    try:
        with np.errstate(all="ignore"):
            return geometry_of(shapely.force_2d(parse(given)).__geo_interface__, 0)
    except NotImplementedError:
        raise InputError("A shape has curved edges. Export it with straight segments.") from None


def geopackage(file: File) -> list[Layer]:
    """After the OGC GeoPackage standard: each shape is a short header, and then well-known binary."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload.gpkg")
        path.write_bytes(file.data)
        try:
            with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                database.text_factory = lambda data: data.decode(errors="replace")
                database.execute("PRAGMA trusted_schema = OFF")
                database.set_progress_handler(lambda: 1, 200_000_000)  # a view could run for ever
                if not database.execute(
                    "SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'"
                ).fetchone():
                    raise InputError(
                        "This database is no GeoPackage of shapes. Export a table as CSV, "
                        "or a raster as GeoTIFF."
                    )
                listed = database.execute(
                    "SELECT table_name, column_name, srs_id, organization, "
                    "organization_coordsys_id, definition "
                    "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
                )
                return [
                    _packaged_layer(database, *layer) for layer in listed.fetchmany(input_limits.MAP_FEATURES)
                ]
        except InputError:
            raise
        except (
            sqlite3.Error,
            shapely.errors.ShapelyError,
            LookupError,
            TypeError,
            AttributeError,
            ValueError,
        ):
            raise InputError("The GeoPackage is damaged or cut short.") from None


def _packaged_layer(
    database: sqlite3.Connection, table: str, column: str, system: int, owner: str, code: int, wkt: str
) -> Layer:
    quoted = table.replace('"', '""')
    rows, features = database.execute(f'SELECT * FROM "{quoted}"'), []
    keys = [each[0].lower() for each in rows.description]
    for number, row in enumerate(rows, 1):
        input_limits.check_limit("features", number, input_limits.MAP_FEATURES)
        properties = dict(zip(keys, row, strict=True))
        if blob := properties.pop(column.lower()):
            input_limits.check_limit("vertices", len(blob) // 32, input_limits.MAP_VERTICES)
            shape = _from_well_known(shapely.from_wkb, blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
            features += features_of(shape, properties, table)
    # Systems 0 and −1 are undefined, and GDAL writes 99999 for none.
    return features, None if system in (0, -1, 99_999) else f"EPSG:{code}" if owner.upper() == "EPSG" else wkt


def geojson(file: File) -> Layer:
    text = decode(file.data)
    input_limits.check_limit(
        "vertices", max(text.count("["), text.count(",") // 20), input_limits.MAP_VERTICES
    )
    document = load_json(text)
    if isinstance(document, dict) and "elements" in document:
        return osm.overpass(document)
    try:
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
        items = document["features"] if document["type"] == "FeatureCollection" else [document]
        input_limits.check_limit("features", len(items), input_limits.MAP_FEATURES)
        pairs = [(item.get("geometry") if item["type"] == "Feature" else item, item) for item in items]
        pairs, features = [pair for pair in pairs if pair[0]], []
        for shape, (geometry, item) in zip(geometries_of([pair[0] for pair in pairs]), pairs, strict=True):
            properties = item.get("properties") or {}
            if geometry["type"] == "LineString" and all(len(each) > 2 for each in geometry["coordinates"]):
                properties = level_of([each[2] for each in geometry["coordinates"]]) | properties
            features += features_of(shape, properties, "")
    except (KeyError, TypeError, AttributeError):
        raise InputError("This JSON file is not GeoJSON: it needs features with a geometry.") from None
    return features, str(crs) if crs else None


def kml(file: File) -> Layer:
    root = parse_xml(file.data)
    if root.tag not in ("kml", "document", "folder", "placemark"):
        raise InputError(
            "This XML file is not KML, GML, GPX or OpenStreetMap's. Export the shapes as one of those."
        )
    features = []
    for number, (placemark, folder) in enumerate(_placemarks(root, ""), 1):
        input_limits.check_limit("features", number, input_limits.MAP_FEATURES)
        parts = []
        for shape in placemark.iter():
            if shape.tag == "polygon":
                rings = shape.findall("outerboundaryis//coordinates") + shape.findall(
                    "innerboundaryis//coordinates"
                )
                parts.append(polygon([_kml_positions(ring) for ring in rings]))
            elif shape.tag in ("point", "linestring") or (
                shape.tag == "linearring" and shape in list(placemark)
            ):
                parts += [line_of(_kml_positions(ring)) for ring in shape.iter("coordinates")]
        properties = {data.get("name", ""): data.findtext("value") for data in placemark.iter("data")}
        properties |= {data.get("name", ""): data.text for data in placemark.iter("simpledata")}
        properties["name"] = (placemark.findtext("name") or "").strip() or properties.get("name")
        features += features_of(collected(parts), properties, folder)
    return features, coordinates.LONGITUDE_LATITUDE


def _placemarks(element: Element, folder: str) -> Iterator[tuple[Element, str]]:
    if element.tag == "placemark":
        yield element, folder
        return
    for child in element:
        yield from _placemarks(
            child, (element.findtext("name") or folder) if element.tag == "folder" else folder
        )


def _kml_positions(element: Element) -> np.ndarray:
    text = element.text or ""
    input_limits.check_limit("vertices", text.count(",") // 2, input_limits.MAP_VERTICES)
    return positions(
        [position.split(",") for position in re.sub(r" ?, ?", ",", " ".join(text.split())).split()]
    )


def shapefile_layer(file: File, members: list[File]) -> Layer:
    import shapefile

    base = file.name.lower().removesuffix(file.suffix)
    beside = {
        other.suffix: other.data for other in members if other.name.lower().removesuffix(other.suffix) == base
    }
    input_limits.check_limit("vertices", len(file.data) // 48, input_limits.MAP_VERTICES)
    streams = {"shp": io.BytesIO(file.data)} | {
        k: io.BytesIO(beside[f".{k}"]) for k in ("shx", "dbf") if f".{k}" in beside
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(**streams, encoding="latin-1")
            shapes = [
                (shape.__geo_interface__, level_of(getattr(shape, "z", ()))) if shape.points else None
                for shape in reader.iterShapes()
            ]
            records = [reader.record(row) for row in range(len(shapes))] if "dbf" in streams else None
    except Exception:  # pyshp lets through whatever its unpacking raises
        raise InputError(f"The shapefile {file.name} is damaged or cut short.") from None
    features, made = [], iter(geometries_of([dict(shape[0]) for shape in shapes if shape]))
    for row, shape in enumerate(shapes):
        geometry = next(made) if shape else None
        record = records[row] if records else None
        if shape and (record is not None or not records):  # a missing record was deleted
            properties = (
                {
                    str(_recode(key, beside.get(".cpg", b""))): _recode(value, beside.get(".cpg", b""))
                    for key, value in record.as_dict().items()
                }
                if record
                else {}
            )
            features += features_of(geometry, properties | shape[1], file.stem)
    return features, read_prj(beside[".prj"])[0] if ".prj" in beside else None


def _recode(value: object, code_page: bytes) -> object:
    """By the `.cpg` file, in the spellings that GDAL knows. Without a true one, it is detected."""
    if not isinstance(value, str) or value.isascii():
        return value
    name = code_page[:40].decode("ascii", "ignore").strip().lower().replace("65001", "utf-8")
    name = re.sub(r"^(?:ansi |oem )?(\d{3,4})$", r"cp\1", re.sub(r"^8859-?(?=\d)", "iso8859-", name))
    try:
        return value.encode("latin-1").decode(name)
    except (LookupError, ValueError):
        return decode(value.encode("latin-1"))
