"""What every import shares, and the reading of wind and turbines."""

from collections.abc import Mapping
from typing import NamedTuple

import shapely

from windfarm.core.errors import InputError
from windfarm.core.field_rules import Switch, Text
from windfarm.core.notes import Note
from windfarm.core.values import argument
from windfarm.formats.files import File, errors_about, names_of
from windfarm.formats.maps.points import Axes
from windfarm.formats.maps.vicinity import Vicinity
from windfarm.formats.sources import Sources, open_all
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.turbines.curves import to_turbine
from windfarm.formats.turbines.reader import parse_curve
from windfarm.formats.wind.climates import parse_wind
from windfarm.formats.wind.options import WindOptions
from windfarm.project.origins import FILE, UNUSED, Origin
from windfarm.project.project import Project, is_elsewhere
from windfarm.site.coordinates import GivenCrs, as_crs
from windfarm.turbines.turbine import Turbine
from windfarm.wakes.models import is_sea
from windfarm.wind.series import WindSeries
from windfarm.wind.source import Wind

# By a column's name or number: its role, and perhaps a comma and its unit.
Columns = Mapping[str, str] | Mapping[int, str] | Mapping[str | int, str]


class Imported(NamedTuple):
    """The changed project, and what the reader had to assume or repair."""

    project: Project
    warnings: list[Note]


def read_wind(
    paths: Sources,
    *,
    speed_column: str | int | None = None,
    direction_column: str | int | None = None,
    time_column: str | int | None = None,
    speed_unit: str | None = None,
    direction_unit: str | None = None,
    towards: bool = False,
    date_order: str | None = None,
    height_m: float | None = None,
    roughness_m: float | None = None,
    exact_bins: bool = False,
    near: tuple[float, float] | None = None,
    columns: Columns | None = None,
) -> Wind:
    """A rose or a time series, from files or a DataFrame. The keywords correct the reader's guesses."""
    options = WindOptions(
        speed_column=speed_column,
        direction_column=direction_column,
        time_column=time_column,
        speed_unit=speed_unit,
        direction_unit=direction_unit,
        towards=towards,
        date_order=date_order,
        height_m=height_m,
        roughness_m=roughness_m,
        exact_bins=exact_bins,
        near=near,
    )
    return parse_wind(open_all(paths), options, sheet_of(columns))


def sheet_of(columns: Columns | None) -> Sheet:
    return Sheet.of_texts(argument(dict[Text, Text] | None, columns, "columns"))


def axes_of(crs: GivenCrs | None, swap_coordinates: bool) -> Axes:
    return Axes(as_crs(crs), argument(Switch, swap_coordinates, "swap_coordinates"))


def read_turbine(
    path: Sources,
    *,
    diameter_m: float | None = None,
    hub_height_m: float | None = None,
    power_unit: str | None = None,
    curve: str | None = None,
    columns: Columns | None = None,
) -> Turbine:
    """A power curve from a file or a DataFrame. The keywords give what it does not say."""
    files = open_all(path)
    diameter_m = argument(float | None, diameter_m, "diameter_m")
    hub_height_m = argument(float | None, hub_height_m, "hub_height_m")
    power_unit = argument(str | None, power_unit, "power_unit")
    found = parse_curve(*files, name=argument(str | None, curve, "curve"), sheet=sheet_of(columns))
    with errors_about(files[0].name):
        return to_turbine(found.settled(diameter_m, power_unit), hub_height_m)


def with_reference(wind: Wind, reference: Wind) -> Wind:
    """The wind with a long record nearby, for the long-term correction."""
    if not isinstance(reference.source, WindSeries):
        raise InputError(f"{reference.name}: A long-term reference must be a time series, not a rose.")
    return wind.replace(reference=reference.source, reference_name=reference.name)


def vicinity_of(project: Project) -> Vicinity:
    site, layout = project.site, project.layout
    others = [*([] if is_elsewhere(project) else layout.points_m.tolist()), *site.placed_substations_m]
    shape = shapely.GeometryCollection([site.boundary.geometry, *map(shapely.Point, others)])
    return Vicinity(shape, site.crs, is_sea(site.roughness_m))


def recorded(imported: Imported, part: str, files: list[File], before: Project | None = None) -> Imported:
    """With where a part came from. Given the project `before`, the files add to those that it had."""
    project, notes = imported
    earlier = [each for each in (before and before.origins) or () if (each.part, each.source) == (part, FILE)]
    is_unused = project == before and any(note.is_serious for note in notes)
    origin = Origin(part, UNUSED if is_unused else FILE, names_of(files), notes)
    return Imported(
        project.with_origins(*(each for each in earlier if each.name != origin.name), origin), notes
    )
