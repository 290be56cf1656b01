"""A CAD drawing's points and outlines, through ezdxf. Its layers' names say what they are."""

import io
import logging
import re
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import File, decode
from windfarm.formats.maps.features import Feature, Layer, features_of, level_of, line_of, positions

_PATHS = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_SAG_M = 0.05
_START = re.compile(rb"\s*(?:999\s[^\r\n]*\s+)*0\s+SECTION\s")


def is_dxf(file: File) -> bool:
    return bool(_START.match(file.data[:2000].translate(None, b"\0\xff\xfe\xef\xbb\xbf")))


def dxf_layer(file: File, of_turbines: bool) -> Layer:
    """A placed block is a point. So is a circle, where turbines are sought."""
    from ezdxf.filemanagement import read
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    text = re.sub(r"\A\s*\n", "", decode(file.data))
    input_limits.check_limit("vertices", text.count("\n") // 4, input_limits.MAP_VERTICES)
    features: list[Feature] = []
    try:
        for entity in read(io.StringIO(text)).modelspace():
            if points := _points(entity, of_turbines):
                shape, level = _shape(positions(points)), level_of([point[2] for point in points])
                features += features_of(shape, level, decode_dxf_unicode(entity.dxf.layer)[:200])
    except InputError:
        raise
    except Exception:  # ezdxf lets through whatever its parsing raises
        raise InputError("The DXF drawing is damaged or cut short.") from None
    return features, None


def _points(entity: Any, of_turbines: bool) -> list[tuple[float, float, float]]:
    from ezdxf.path import make_path

    kind = entity.dxftype()
    if kind == "POINT":
        return [entity.dxf.location.xyz]
    if kind == "INSERT" or (kind == "CIRCLE" and of_turbines):
        return [entity.ocs().to_wcs(entity.dxf.insert if kind == "INSERT" else entity.dxf.center).xyz]
    if kind not in _PATHS or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
        return []
    path = make_path(entity)
    # Drawing an absurd curve finely would never end.
    size_m = np.ptp(positions([each.xyz for each in path.control_vertices()] or [(0, 0)]), axis=0).max()
    return [each.xyz for each in path.flattening(max(_SAG_M, size_m * 1e-6))]


def _shape(points: np.ndarray) -> BaseGeometry:
    is_closed = len(points) > 3 and np.abs(points[0] - points[-1]).max() < 1e-6
    return (
        shapely.polygons(points[:-1])
        if is_closed
        else line_of(points)
        if points[1:].size
        else shapely.points(points[0])
    )
