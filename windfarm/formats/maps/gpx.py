"""A GPS receiver's waypoints, routes and tracks."""

from xml.etree.ElementTree import Element

from windfarm.core import input_limits
from windfarm.formats.documents.xml_stream import children_of_root, local_name
from windfarm.formats.files import File
from windfarm.formats.maps.features import Feature, Layer, collected, features_of, line_of, positions
from windfarm.site.coordinates import LONGITUDE_LATITUDE


def gpx_layer(file: File) -> Layer:
    features: list[Feature] = []
    for item in children_of_root(file):
        if (kind := local_name(item)) in ("wpt", "rte", "trk"):
            paths = [[item]] if kind == "wpt" else [_children(item, "rtept")]
            paths += [_children(segment, "trkpt") for segment in _children(item, "trkseg")]
            lines = [
                line_of(positions([(at.get("lon"), at.get("lat")) for at in path])) for path in paths if path
            ]
            said = {name: each.text for name in ("name", "type") for each in _children(item, name)}
            features += features_of(collected(lines), said, "")
            input_limits.check_limit("features", len(features), input_limits.MAP_FEATURES)
    return features, LONGITUDE_LATITUDE


def _children(element: Element, name: str) -> list[Element]:
    return [child for child in element if local_name(child) == name]
