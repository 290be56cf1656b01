"""Any wind file in, a `Wind` out."""

from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.formats.documents import windio
from windfarm.formats.documents.netcdf import is_netcdf
from windfarm.formats.documents.yaml_files import is_yaml
from windfarm.formats.files import File, decode, errors_about, is_json, is_xml, names_of, unpack
from windfarm.formats.tables import names
from windfarm.formats.tables.reader import read_tables
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.wind import reanalysis, resources
from windfarm.formats.wind.masts import read_series
from windfarm.formats.wind.options import WindOptions
from windfarm.formats.wind.roses import FoundRose, read_rose_table
from windfarm.formats.wind.sectors import spacing_notes
from windfarm.formats.wind.wasp import read_wasp
from windfarm.wind.measured import measure
from windfarm.wind.series import SPEED_DEVIATION, WindSeries
from windfarm.wind.source import Wind

_MODELS = (
    r"era ?5|era interim|merra|cerra|cfsr|reanalys\w+|newa|wrf|vortex|mesoscale|nasa power|wind toolkit|wtk"
    r"|open meteo|utc offset seconds|ninja|[uv] (?:10|100)(?= [uv] )|[uv] 50 m"
)
_LARGEST_WASP_BYTES = 2_000_000


def parse_wind(files: list[File], options: WindOptions, sheet: Sheet | None = None) -> Wind:
    """A rose, or the time series in one or several files of one mast."""
    name, members, sheet = names_of(files), unpack(files), sheet or Sheet()
    with errors_about(name):
        if any(map(is_yaml, members)):
            wind = resources.wind_of(windio.load(members), options, sheet)
        elif is_netcdf(members[0]) and (resource := reanalysis.windio_resource(members[0])):
            wind = resources.wind_of(resource, options, sheet)
        else:
            wind = _of_tables(members, options, sheet)
        sheet.check_choices()
        measure(wind, None)  # refuses a series with no usable row
        return wind.replace(name=name, source_kind="model" if _is_from_a_model(wind, members[0]) else None)


def _is_from_a_model(wind: Wind, file: File) -> bool:
    """By its name, its first lines or a model's own names for the wind.

    No model gives 10-minute deviations.
    """
    if not isinstance(series := wind.source, WindSeries) or series.of(SPEED_DEVIATION):
        return False
    head = b"" if file.is_workbook else file.data[:6000].replace(b"\0", b"")
    words = (
        names.words(file.name)
        + " "
        + " ".join(names.words(line) for line in head.decode("latin-1").splitlines()[:40])
    )
    if (series.step_minutes or 60) < 30:
        return names.has("wind toolkit|wtk|wrf", words)
    return (
        is_netcdf(file)
        or names.has(_MODELS, words)
        or any(names.has(_MODELS, names.words(each.name)) for each in series.channels)
    )


def _of_tables(members: list[File], options: WindOptions, sheet: Sheet) -> Wind:
    tables: list[Table] = []
    roses: list[FoundRose] = []
    errors: list[InputError] = []
    notes: list[Note] = []
    modelled: list[reanalysis.Series] = []
    for file in members:
        try:
            with errors_about(file.name):
                if is_netcdf(file):
                    modelled.append(reanalysis.read_series(file, options.near, notes))
                    continue
                for found in _contents(file, options, sheet):
                    tables.append(found) if isinstance(found, Table) else roses.append(found)
        except InputError as error:
            errors.append(error)
    tables += reanalysis.joined(modelled)
    if not tables and not roses:
        raise errors[0]
    notes = [*dict.fromkeys(notes), *(Kind.WIND_FILE.minor(f"Left out: {error}") for error in errors[:5])]
    if roses and (len(members) == 1 or not tables) and sum(map(len, tables)) < 1000:
        if len(roses) > 1:
            raise InputError(f"There are {len(roses)} wind roses here. Give one at a time.")
        rose = roses[0]
        notes += [] if options.exact_bins else spacing_notes(rose.rose.directions_deg)
        return Wind(
            rose.rose,
            height_m=rose.height_m,
            exact_bins=options.exact_bins,
            notes=(*rose.notes, *notes),
            atlas=rose.atlas,
            roughness_m=rose.roughness_m,
        )
    wind = read_series(tables, options, sheet)
    return wind.replace(height_m=options.height_m, exact_bins=options.exact_bins, notes=(*wind.notes, *notes))


def _contents(file: File, options: WindOptions, sheet: Sheet) -> list[Table | FoundRose]:
    if is_xml(file) or is_json(file):
        kind = "a JSON" if is_json(file) else "an XML or HTML"
        raise InputError(
            f"This is {kind} file, not a table of wind data. Export it as CSV, or as a WAsP .tab."
        )
    small_text = file.is_text and len(file.data) < _LARGEST_WASP_BYTES
    if small_text and (found := read_wasp(decode(file.data), file.suffix, options)):
        return [found]
    return [read_rose_table(table, options, sheet) or table for table in read_tables(file)]
