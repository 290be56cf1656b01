"""A layout as CSV, GeoJSON, KML or a windIO plant, and its network and production as CSV."""

import csv
import io
import json
import os
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core.errors import InputError
from windfarm.exchange.windio_plants import windio_plant
from windfarm.formats.files import as_path, write_file
from windfarm.formats.maps import meridian
from windfarm.formats.maps.gis import reproject
from windfarm.project.cables_and_roads import cables_and_roads_of
from windfarm.project.evaluation import Evaluation, evaluate_cached, layout_rows
from windfarm.project.production import Production
from windfarm.project.project import Project, as_project, substations_of
from windfarm.site import coordinates
from windfarm.site.land import OTHER


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a cell that begins like a formula."""
    if not isinstance(value, str):
        return value
    value = " ".join(value.split())
    return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value


def layout_csv(result: Evaluation) -> bytes:
    return _csv(layout_rows(result), ("turbine", "x_m", "y_m"))


def network_csv(result: Evaluation) -> bytes:
    """Each cable and road, with its path as well-known text in the site's coordinates."""
    rows = [row | {"wkt": shapely.to_wkt(path, 1)} for row, path in _network_rows(result)]
    return _csv(rows, ("role", "start", "end"))


def production_csv(found: Production) -> bytes:
    stamps = np.datetime_as_string(found.times, "s").tolist()
    rows = (
        f"{stamp[:10]} {stamp[11:]},{mw:.6f}\n"
        for stamp, mw in zip(stamps, found.net_mw.tolist(), strict=True)
    )
    return ("timestamp,net_mw\n" + "".join(rows)).encode()


def _network_rows(result: Evaluation) -> list[tuple[dict[str, Any], BaseGeometry]]:
    built, found = cables_and_roads_of(result.project), []

    def add(role: str, start: int, end: int, path_m: Any, cable: str = "", carried: int | str = "") -> None:
        path, ends = (
            shapely.LineString(path_m),
            [f"T{node + 1}" if node >= 0 else f"S{-node}" for node in (start, end)],
        )
        about = {"role": role, "start": ends[0], "end": ends[1], "length_m": round(path.length, 1)}
        found.append((about | {"cable": cable, "turbines_carried": carried}, path))

    for run in built.cabling.runs:
        add("cable", run.start, run.end, run.path_m, run.cable, run.turbines_carried)
    for start, (end, path_m) in enumerate(zip(built.roads.ends, built.roads.paths_m, strict=True)):
        add("road", start, end, path_m)
    return found


def _csv(rows: list[dict[str, Any]], empty_header: tuple[str, ...]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(rows[0] if rows else empty_header)
    writer.writerows([_as_text(value) for value in row.values()] for row in rows)
    return stream.getvalue().encode(errors="replace")


def _features(result: Evaluation) -> list[tuple[dict[str, Any], BaseGeometry]]:
    """Turbines, the site and the network, each with the `role` that our readers know it by. In degrees."""
    project, site = result.project, result.project.site
    if not site.crs:
        raise InputError(
            "GeoJSON and KML need latitudes and longitudes. "
            "Import a boundary that has them, or name the site's coordinate system."
        )
    features: list[tuple[dict[str, Any], BaseGeometry]] = [
        ({"name": f"T{row['turbine']}", "role": "turbine", **row}, shapely.Point(row["x_m"], row["y_m"]))
        for row in layout_rows(result)
    ]
    features += [
        ({"name": f"Substation {number}", "role": "substation"}, shapely.Point(place_m))
        for number, place_m in enumerate(substations_of(project), 1)
    ]
    features.append(({"name": project.name, "role": "site"}, site.boundary.geometry))
    features += [
        (
            {"name": e.name, "role": "exclusion", "buffer_m": e.buffer_m, "barrier": int(e.barrier)}
            | ({} if e.kind == OTHER else {"kind": e.kind}),
            e.shape.geometry,
        )
        for e in site.exclusions
    ]
    features += [
        (
            {"name": d.name, "role": "dwelling", "limit_dba": d.limit_dba}
            | ({"buffer_m": d.buffer_m} if d.buffer_m else {}),
            shapely.Point(d.x_m, d.y_m),
        )
        for d in site.dwellings
    ]
    features += [
        (row | {"name": f"{row['start']} to {row['end']}"}, path) for row, path in _network_rows(result)
    ]
    return [
        (
            about,
            shapely.orient_polygons(meridian.cut(reproject(shape, site.crs, coordinates.LONGITUDE_LATITUDE))),
        )
        for about, shape in features
    ]


def layout_geojson(result: Evaluation) -> bytes:
    features = [
        {"type": "Feature", "properties": about, "geometry": shape.__geo_interface__}
        for about, shape in _features(result)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def layout_kml(result: Evaluation) -> bytes:
    def add(parent: ElementTree.Element, path: str, text: object = None) -> ElementTree.Element:
        for tag in path.split("/"):
            parent = ElementTree.SubElement(parent, tag)
        parent.text = None if text is None else re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text))
        return parent

    def corners(shape: BaseGeometry) -> str:
        return " ".join(
            f"{x:.{coordinates.DEGREE_DECIMALS}f},{y:.{coordinates.DEGREE_DECIMALS}f}"
            for x, y in shapely.get_coordinates(shape)
        )

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", result.project.name)
    for about, shape in _features(result):
        placemark = add(document, "Placemark")
        add(placemark, "name", about.pop("name"))
        if shape.area:
            add(
                placemark, "Style/PolyStyle/color", "40005ed5" if about["role"] == "exclusion" else "20b27200"
            )
        data = add(placemark, "ExtendedData")
        for key, value in about.items():
            add(ElementTree.SubElement(data, "Data", name=key), "value", value)
        parts = shapely.get_parts(shapely.get_parts(shape))
        holder = placemark if len(parts) == 1 else add(placemark, "MultiGeometry")
        for part in parts:
            element = add(holder, part.geom_type)
            if part.geom_type != "Polygon":
                add(element, "coordinates", corners(part))
                continue
            add(element, "outerBoundaryIs/LinearRing/coordinates", corners(part.exterior))
            for hole in part.interiors:
                add(element, "innerBoundaryIs/LinearRing/coordinates", corners(hole))
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


WRITERS: dict[str, Callable[[Evaluation], bytes]] = {
    ".csv": layout_csv,
    ".geojson": layout_geojson,
    ".json": layout_geojson,
    ".kml": layout_kml,
    ".yaml": windio_plant,
    ".yml": windio_plant,
}


def writer_for(path: str | os.PathLike[str]) -> Callable[[Evaluation], bytes]:
    suffix = as_path(path).suffix.lower()
    if suffix in (".xlsx", ".xls", ".kmz", ".shp", ".zip", ".windfarm"):
        raise InputError(f"A layout cannot be written as {suffix}. Use .csv, .geojson, .kml or .yaml.")
    return WRITERS.get(suffix, layout_csv)


def export_layout(project: Project, path: str | os.PathLike[str]) -> None:
    """Write the layout as GeoJSON, KML or windIO (`.yaml`) by the name's ending, or else as CSV."""
    write_file(path, writer_for(path)(evaluate_cached(as_project(project))))
