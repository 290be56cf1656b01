"""Any GIS file as named shapes in one coordinate system."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.garbage import collector_paused
from windfarm.formats.documents import windio
from windfarm.formats.documents.xml_stream import root_name
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, is_json, is_xml
from windfarm.formats.maps import layers, meridian, plants
from windfarm.formats.maps.dxf import dxf_layer, is_dxf
from windfarm.formats.maps.features import (
    Feature,
    Layer,
    shapes_of,
    with_shapes,
)
from windfarm.formats.maps.gml import gml_layers, is_gml
from windfarm.formats.maps.gpx import gpx_layer
from windfarm.formats.maps.osm import osm_xml
from windfarm.formats.maps.points import Axes, check_latitudes
from windfarm.site import coordinates


def is_gis(members: list[File]) -> bool:
    return any(
        file.data.startswith((layers.SHAPEFILE_MAGIC, layers.DATABASE_MAGIC))
        or any(test(file) for test in (is_xml, is_json, is_yaml, is_dxf, layers.is_wkt_table))
        for file in members
    )


def is_kml(file: File) -> bool:
    return file.suffix == ".kml" or (is_xml(file) and b"<kml" in file.data[:2000].replace(b"\0", b""))


def _layers_in(members: list[File], of_turbines: bool) -> list[Layer]:
    """An archive may also hold styles, models and descriptions, which are passed over."""
    if any(map(is_yaml, members)):
        return [(plants.layout_layer if of_turbines else plants.site_layer)(windio.load(members))]
    found = [
        layer
        for file in members
        if file.data.startswith(layers.DATABASE_MAGIC)
        for layer in layers.geopackage(file)
    ]
    found += [
        layers.shapefile_layer(file, members)
        for file in members
        if file.suffix != ".shx" and file.data.startswith(layers.SHAPEFILE_MAGIC)
    ]
    if found:
        return found
    found = [layer for file in members for layer in _text_layers(file, of_turbines)]
    found = found or [layers.wkt_table(file) for file in members if layers.is_wkt_table(file)]
    # Their readers say what is wrong with any other document.
    others = [file for file in members if is_xml(file) or is_json(file)][:1]
    return found or [layers.geojson(file) if is_json(file) else layers.kml(file) for file in others]


def _text_layers(file: File, of_turbines: bool) -> list[Layer]:
    if is_kml(file):
        return [layers.kml(file)]
    if is_json(file):
        return [layers.geojson(file)] if has_shapes(file) else []
    if is_dxf(file):
        return [dxf_layer(file, of_turbines)]
    root = root_name(file) if is_xml(file) else None
    if root in ("osm", "gpx"):
        return [osm_xml(file) if root == "osm" else gpx_layer(file)]
    # A schema or a description of the data may come beside it.
    return gml_layers(file) if root and root != "schema" and "metadata" not in root and is_gml(file) else []


def has_shapes(file: File) -> bool:
    """Of a JSON file."""
    data = file.data.replace(b"\0", b"")
    return b"coordinates" in data or b'"elements"' in data[:3000]


@collector_paused()
def read_features(members: list[File], given: Axes, of_turbines: bool = False) -> Layer:
    """All features in the first layer's coordinate system, and that system; None for bare metres."""
    read = [(found, crs) for found, crs in _layers_in(members, of_turbines) if found]
    if not read:
        raise InputError("The file holds no points, lines or polygons.")
    if given.swapped:
        read = [
            (with_shapes(found, shapely.transform(shapes_of(found), np.fliplr)), crs) for found, crs in read
        ]
    read = [(found, _crs_for(found, crs, given.crs)) for found, crs in read]
    crs, features = read[0][1], []
    for found, own_crs in read:
        if (own_crs is None) != (crs is None):
            raise InputError("Some layers have a coordinate system and others have none.")
        features += found if own_crs == crs else with_shapes(found, reproject(shapes_of(found), own_crs, crs))
    shapes = shapes_of(features)
    input_limits.check_limit("features", len(features), input_limits.MAP_FEATURES)
    input_limits.check_limit("vertices", shapely.get_num_coordinates(shapes).sum(), input_limits.MAP_VERTICES)
    if crs and coordinates.parse_crs(crs).is_geographic and np.abs(shapely.total_bounds(shapes)).max() <= 360:
        check_latitudes(shapely.get_coordinates(shapes))
        if meridian.crosses(list(shapes)):
            features = [replace(each, geometry=meridian.unwrapped(each.geometry)) for each in features]
    return features, crs


def reproject(geometry: Any, source: str | None, target: str | None, may_be_far: bool = False) -> Any:
    """One shape, or an array of them."""
    if not source or not target or source == target:
        return geometry
    return shapely.transform(
        geometry, lambda points: coordinates.transform(points, source, target, may_be_far)
    )


def _crs_for(features: list[Feature], own: str | None, stated: str | None) -> str | None:
    """The file's own, unless it says degrees of numbers that cannot be. Degrees are never a map's metres."""
    if own and stated:
        west, south, east, north = shapely.total_bounds(shapes_of(features))
        try:
            is_false = coordinates.parse_crs(own).is_geographic and max(-west, east, -south, north) > 360
        except InputError:
            return stated
        return stated if is_false else own
    degrees = _assumed_crs(features)
    if stated and degrees and coordinates.parse_crs(stated).is_projected:
        return degrees
    return own or stated or degrees


def _assumed_crs(features: list[Feature]) -> str | None:
    """Degrees, unless the numbers are too large for that."""
    west, south, east, north = shapely.total_bounds([feature.geometry for feature in features])
    return (
        coordinates.LONGITUDE_LATITUDE
        if max(-west, east) <= 360
        and max(-south, north) <= 90
        and (north - south < 10 or len(features) > input_limits.TURBINES)
        else None
    )
