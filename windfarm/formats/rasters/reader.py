"""Any gridded upload as rasters: one file, several tiles, or an archive of them."""

from dataclasses import replace

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.documents.netcdf import is_netcdf
from windfarm.formats.files import File, decode, errors_about, is_json, is_xml, unpack
from windfarm.formats.maps import gis
from windfarm.formats.maps.prj import read_prj
from windfarm.formats.rasters import binary, contours, layers, netcdf_grids, text
from windfarm.formats.rasters.raster import Raster
from windfarm.formats.rasters.roughness_lines import read_roughness_lines

_KNOWN = "Use a GeoTIFF, NetCDF, an SRTM .hgt, an ESRI .asc, a Surfer .grd, an .xyz file, or contours."
# What comes beside the heights in a download.
_SIDE_FILES = (
    ".prj",
    ".xml",
    ".tfw",
    ".ovr",
    ".aux",
    ".pdf",
    ".jpg",
    ".png",
    ".htm",
    ".html",
    ".json",
    ".num",
)
_OTHER_FORMATS = {
    ".vrt": "a VRT file, which only points to other files",
    ".img": "an ERDAS image",
    ".jp2": "a JPEG 2000 image",
    ".las": "a point cloud",
    ".laz": "a point cloud",
    ".wrg": "a resource map of the wind",
    ".rsf": "a resource map of the wind",
}


def is_grid(file: File) -> bool:
    if binary.driver_for(file):
        return True
    if is_netcdf(file):
        return netcdf_grids.has_grid(file)
    try:
        head = decode(file.data[:2000])
    except InputError:
        return False
    return text.is_esri(head) or text.is_surfer(head)


def is_gridded(file: File) -> bool:
    """Or is made into a grid."""
    return is_grid(file) or file.suffix == ".xyz" or contours.is_wasp_map(file)


def read_rasters(files: list[File], wanted: str = layers.HEIGHTS) -> list[Raster]:
    """The layers that hold what is wanted."""
    members, of_classes = unpack(files), wanted == layers.COVER
    systems = {file.stem.lower(): file for file in members if file.suffix == ".prj"}
    others = [file for file in members if file.suffix not in _SIDE_FILES]
    if not (grids := list(filter(is_gridded, others))) and _are_shapes(members):
        if of_classes:
            raise InputError(
                f"{members[0].name}: Land cover must be a raster, such as a GeoTIFF, or a WAsP map."
            )
        with errors_about(members[0].name):
            unit = next((read_prj(each.data)[1] for each in systems.values()), None)
            raster = contours.read_contours(members)
            return [replace(raster, unit=raster.unit or unit)]
    grids, rasters = grids or others or members[:1], []
    input_limits.check_limit(
        "tiles",
        sum(layers.named_layer(file.stem) != layers.MASK for file in grids),
        input_limits.RASTER_TILES,
    )
    input_limits.check_limit("layers", len(grids), 5 * input_limits.RASTER_TILES)
    cells = 0
    for file in grids:
        with errors_about(file.name):
            found, system = _read(file, of_classes), systems.get(file.stem.lower())
            crs, unit = read_prj(system.data) if system and not found[0].crs else (None, None)
            rasters += [replace(each, crs=each.crs or crs, unit=each.unit or unit) for each in found]
            cells += (
                found[0].rows
                * found[0].columns
                * (not of_classes)
                * (layers.layer_of(found[0]) != layers.MASK)
            )
            input_limits.check_limit("cells in all the tiles", cells, input_limits.RASTER_CELLS)
    # Of classes, each file's first layer is the map.
    return (
        list({each.name: each for each in reversed(rasters)}.values())
        if of_classes
        else layers.chosen(rasters, wanted)
    )


def _are_shapes(members: list[File]) -> bool:
    return gis.is_gis(members) and not any(
        file.suffix in (*_OTHER_FORMATS, ".tif", ".tiff") for file in members
    )


def _read(file: File, of_classes: bool) -> list[Raster]:
    if binary.driver_for(file):
        return binary.read_binary(file, of_classes)
    if is_netcdf(file):
        return netcdf_grids.read_grids(file)
    if contours.is_wasp_map(file):
        return [read_roughness_lines(file) if of_classes else contours.read_wasp_map(file)]
    if file.suffix in _OTHER_FORMATS:
        raise InputError(f"This is {_OTHER_FORMATS[file.suffix]}. {_KNOWN}")
    if file.suffix in (".tif", ".tiff", ".nc", ".map") or is_xml(file) or is_json(file):
        raise InputError(f"This is not a grid of values, or it is damaged. {_KNOWN}")
    if not is_grid(file):
        return [text.read_xyz(file)]
    content = decode(file.data)
    return [(text.read_esri if text.is_esri(content) else text.read_surfer)(file.name, content)]
