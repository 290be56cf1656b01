"""Formats that we know but do not read, each with what to export in its place."""

from pathlib import PurePosixPath

from windfarm.core.errors import InputError

_TABLE, _MAP = "Export the data as CSV or Excel", "Export the shapes as GeoPackage, GeoJSON or a shapefile"
_UNPACK = "Unpack it, or make a zip"
# What it is, how it begins, its names' endings, and the advice.
_FORMATS: tuple[tuple[str, tuple[bytes, ...], str, str], ...] = (
    ("a PDF", (b"%PDF",), "", _TABLE),
    ("a picture", (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"), "", _TABLE),
    ("a GRIB file", (b"GRIB",), "", "Download it as NetCDF or CSV"),
    ("an HDF4 file", (b"\x0e\x03\x13\x01",), "", "Download it as NetCDF or CSV"),
    ("an Arrow or Feather file", (b"ARROW1",), "", "Save it as Parquet or CSV"),
    ("a MATLAB file", (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"), "", _TABLE),
    ("a NumPy or pickle file", (b"\x93NUMPY", b"\x80\x04\x95", b"\x80\x05\x95"), ".npz .pkl", _TABLE),
    ("a TMY2 weather file", (), ".tm2", "Download the same year as TMY3 or EPW"),
    ("an R data file", (), ".rds .rdata", _TABLE),
    ("a 7-Zip, RAR or xz archive", (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ"), "", _UNPACK),
    ("a bzip2 or tar archive", (b"BZh91AY",), ".tar .tgz .bz2", _UNPACK),
    ("an OpenDocument or Numbers spreadsheet", (), ".ods .numbers", "Save it as .xlsx or CSV"),
    ("a Word or PowerPoint document", (), ".docx .doc .pptx .odt", _TABLE),
    ("an NRG logger's raw file", (), ".rld .rwd", "Export it as text with NRG's software"),
    ("a Nomad logger's raw file", (), ".ndf", _TABLE),
    ("a ZX lidar's raw file", (), ".zph", "Export the 10-minute means as CSV"),
    ("a Campbell logger's binary table", (b'"TOB1"', b'"TOB2"', b'"TOB3"'), "", "Convert it to TOA5 or CSV"),
    ("a Windographer file", (), ".windog", "Export the time series as text"),
    (
        "a windPRO file",
        (),
        ".w32p .w33p .w34p .w35p .w36p .w40p .w41p .wpobjects",
        "Export the time series as text, or the objects as a shapefile",
    ),
    (
        "a WAsP workspace or wind climate",
        (),
        ".wwh .wph .owc .omwc",
        "Export the wind as .tab, or the turbine as .wtg",
    ),
    ("an Openwind workbook", (), ".blb", "Export the turbine as .owtg, or the layout as a shapefile"),
    ("a CAD drawing in binary form", (b"AutoCAD Binary DXF",), ".dwg", "Save it as an ASCII DXF"),
    ("an OpenStreetMap PBF file", (), ".pbf", "Export the area as .osm, or take the extract's shapefiles"),
    ("an Esri file geodatabase", (), ".gdb .gdbtable", _MAP),
    ("a QGIS or ArcGIS project", (), ".qgz .qgs .aprx .mxd .lyrx", _MAP),
    ("a MapInfo file", (b"!table",), ".mif", _MAP),
    ("a FlatGeobuf file", (b"fgb\x03",), "", _MAP),
    ("a lidar point cloud (LAS)", (b"LASF\0",), "", "Export the ground heights as GeoTIFF"),
)


def refuse_foreign(name: str, data: bytes) -> None:
    suffix = PurePosixPath(name).suffix.lower()
    for what, starts, endings, advice in _FORMATS:
        if data.startswith(starts) or suffix in endings.split():
            raise InputError(f"This is {what}. {advice}.")
