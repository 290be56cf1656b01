"""From the tables of one mast to a single time series."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Flags, Floats
from windfarm.core.words import counted
from windfarm.formats.tables import cells, names, preamble
from windfarm.formats.tables.clocks import Clock, stated_offset_minutes
from windfarm.formats.tables.dates import DATE_ORDERS, Dates, read_dates
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table
from windfarm.formats.tables.vocabulary import plain, term
from windfarm.formats.wind import services
from windfarm.formats.wind.options import ROLES, TIME, WindOptions
from windfarm.formats.wind.profiles import one_level, with_block_times
from windfarm.formats.wind.quality_flags import without_marked
from windfarm.formats.wind.roles import Roles
from windfarm.formats.wind.sensors import SensorReader
from windfarm.formats.wind.several import one_source
from windfarm.turbines.turbine import STANDARD_AIR_DENSITY_KG_M3
from windfarm.wind.series import DIRECTION, PRESSURE, SPEED, TEMPERATURE, Channel, WindSeries
from windfarm.wind.source import Wind

# An undated table of just this many rows is a year.
_YEAR_STEP_MINUTES = {8760: 60.0, 8784: 60.0, 52_560: 10.0, 52_704: 10.0}
_MOST_CLASHES = 0.2


@dataclass(frozen=True)
class _Part:
    """The sensors of tables that share one header."""

    channels: list[Channel]
    dates: Dates | None
    skipped: Counter[str]
    chosen: dict[str, str]
    notes: list[Note]
    elevation_m: float | None
    air_density_kg_m3: float | None
    implied_offset_minutes: int | None


def read_series(tables: list[Table], options: WindOptions, sheet: Sheet) -> Wind:
    """The series, with what the files say of the place, and notes on what had to be assumed."""
    sheet.columns.clear()
    # Joining files first lets their dates show together whether the day or the month comes first.
    alike: dict[tuple[str, ...], Table] = {}
    for table in tables:
        header = (*table.names, *table.details)
        alike[header] = alike[header].followed_by(table) if header in alike else table
    input_limits.check_limit("rows", sum(map(len, tables)), input_limits.ROWS)
    parts, errors = [], []
    for table in alike.values():
        try:
            parts.append(_read_part(table, options, sheet, alone=len(alike) == 1))
        except InputError as error:
            errors.append(error)
    parts = [part for part in parts if any(c.quantity in (SPEED, DIRECTION) for c in part.channels)]
    if not parts:
        raise errors[0] if errors else InputError(f"No column of wind speed was found. {tables[0].listing}")
    if any(part.dates for part in parts):
        parts = [part for part in parts if part.dates]
    notes = [note for part in parts for note in part.notes]
    if len(parts) < len(alike):
        reason = f" {errors[0]}" if errors else ""
        notes.append(
            Kind.WIND_FILE.minor(
                f"Left out: {counted(len(alike) - len(parts), 'table')} without dated wind records.{reason}"
            )
        )
    return Wind(
        _merge(parts, notes),
        elevation_m=next(filter(None, (part.elevation_m for part in parts)), None),
        air_density_kg_m3=next(filter(None, (part.air_density_kg_m3 for part in parts)), None),
        notes=list(dict.fromkeys(notes)),
    )


def _read_part(table: Table, options: WindOptions, sheet: Sheet, alone: bool) -> _Part:
    table = with_block_times(services.explained(table))
    sheet.open(table, ROLES)
    dates = _dates_of(table, options, sheet)
    table = table if dates else services.with_heights_row(table)
    roles = Roles(table, dates, options, sheet)
    channels, marked = without_marked(roles, SensorReader(roles).read(alone))
    wind = [channel for channel in channels if channel.quantity in (SPEED, DIRECTION)]
    measured = np.logical_or.reduce(
        [np.isfinite(channel.values) for channel in wind] or [np.zeros(len(table), bool)]
    )
    skipped = Counter({"with more cells than the header": table.overlong_rows})
    if dates:
        keep = np.isfinite(dates.seconds)
        skipped["without a readable date"] = int((measured & ~keep).sum())
    else:
        keep = measured | ~_worded(table, measured)
    skipped["marked as bad in the file"] = int((keep & marked).sum())
    keep, channels = one_level(table, keep & ~marked, channels, roles.notes)
    if dates:
        keep, channels = one_source(table, dates, keep, channels, roles.notes)
    channels = [channel.replace(values=channel.values[keep]) for channel in channels]
    density_kg_m3 = _stated_density_kg_m3(roles, channels)
    notes = [*roles.notes, *services.doubts_about(table), *(dates.warnings if dates else ())]
    implied_minutes = None
    if dates:
        dates, implied_minutes = _on_standard_time(table, replace(dates, seconds=dates.seconds[keep]), notes)
    elevation_m = preamble.stated_elevation_m(table)
    return _Part(channels, dates, +skipped, roles.chosen, notes, elevation_m, density_kg_m3, implied_minutes)


def _on_standard_time(table: Table, dates: Dates, notes: list[Note]) -> tuple[Dates, int | None]:
    """With any offset that its header gives; and one that only preamble, service or summer time shows."""
    if dates.utc_offset_minutes is not None or not len(dates.seconds):
        return dates, None
    header, start_s = plain(" ".join(map(table.label, dates.columns))), dates.seconds[0]
    stated, clock = stated_offset_minutes(header, start_s), Clock()
    label = header if stated is not None else preamble.stated_zone(table) or "utc" * services.is_in_utc(table)
    seconds, had_summer = clock.standard(dates.seconds, label)
    if had_summer:
        notes.append(
            Kind.WIND_FILE.minor("The wind's times follow summer time. They are moved to standard time.")
        )
    implied = stated_offset_minutes(label, start_s)
    return replace(
        dates, seconds=seconds, utc_offset_minutes=stated
    ), clock.offset_minutes if implied is None else implied


def _dates_of(table: Table, options: WindOptions, sheet: Sheet) -> Dates | None:
    chosen = [table.names[column] for column in sheet.chosen(table, TIME)]
    units = {choice.unit for choice in sheet.choices.values()}
    order = options.date_order or next((key for key, words in DATE_ORDERS.items() if words in units), None)
    dates = read_dates(table, options.time_column or next(iter(chosen), None), order)
    if not dates or any(sheet.choice(table, column).role not in (None, TIME) for column in dates.columns):
        return None
    for column in dates.columns:
        sheet.mark(table, column, TIME)
    sheet.unit(table, dates.columns[0], DATE_ORDERS.get(dates.order or ""))
    return dates


def _stated_density_kg_m3(roles: Roles, channels: list[Channel]) -> float | None:
    """Standard air for speeds that were corrected to it, or a column's mean if the air was not measured."""
    cups = (
        [roles.chosen[SPEED]] if SPEED in roles.chosen else [c.name for c in channels if c.quantity == SPEED]
    )
    if cups and all(names.has(term("density_corrected"), names.words(name)) for name in cups):
        text = f"'{cups[0]}' is already corrected for density, so the air is taken as standard."
        roles.notes.append(Kind.WIND_FILE.minor(text))
        return STANDARD_AIR_DENSITY_KG_M3
    measured = {channel.quantity for channel in channels} >= {TEMPERATURE, PRESSURE}
    for column in roles.means(names.AIR_DENSITY):
        values = roles.values(column)
        known = values[(values > 0.6) & (values < 1.6)]
        if 2 * len(known) > len(values) and (not measured or roles.sheet.choice(roles.table, column).role):
            roles.sheet.mark(roles.table, column, names.AIR_DENSITY)
            return float(known.mean())
    return None


def _worded(table: Table, measured: Flags) -> Flags:
    """Footers and repeated headers: rows without wind whose first cell is text."""
    worded, rows = np.zeros(len(table), bool), np.flatnonzero(~measured)
    coded = pc.dictionary_encode(table.text(0).take(rows))
    is_text = np.array([cells.kind_of(cell) == cells.TEXT for cell in coded.dictionary.to_pylist()], bool)
    worded[rows] = is_text[coded.indices.to_numpy()]
    return worded


def _merge(parts: list[_Part], notes: list[Note]) -> WindSeries:
    lengths = [len(part.channels[0].values) for part in parts]
    templates = {channel.name: channel for part in reversed(parts) for channel in part.channels}
    columns = {}
    for name in dict.fromkeys(channel.name for part in parts for channel in part.channels):
        pieces = [next((c.values for c in part.channels if c.name == name), None) for part in parts]
        columns[name] = np.concatenate(
            [
                np.full(length, np.nan) if piece is None else piece
                for piece, length in zip(pieces, lengths, strict=True)
            ]
        )
    if not sum(lengths):
        marked = any("marked as bad in the file" in part.skipped for part in parts)
        raise InputError(
            "The file marks all its rows as bad." if marked else "The table has no rows of data."
        )
    skipped = sum((part.skipped for part in parts), Counter())
    times_s, offset_minutes, step_minutes = None, None, _YEAR_STEP_MINUTES.get(sum(lengths))
    if dated := [part.dates for part in parts if part.dates]:
        offset_minutes = dated[0].utc_offset_minutes
        shifts_s = [
            60 * ((offset_minutes or 0) - (dates.utc_offset_minutes or offset_minutes or 0))
            for dates in dated
        ]
        seconds = np.concatenate(
            [dates.seconds + shift for dates, shift in zip(dated, shifts_s, strict=True)]
        )
        speed = next((name for name in columns if templates[name].quantity == SPEED), next(iter(columns)))
        times_s, columns, repeats = _in_time_order(seconds.astype(np.int64), columns, speed, notes)
        skipped["with a repeated time"] += repeats
        steps_s, counts = np.unique(np.diff(np.unique(times_s)), return_counts=True)
        step_minutes = float(steps_s[np.argmax(counts)]) / 60 if steps_s.size else None
    chosen = {quantity: name for part in parts for quantity, name in part.chosen.items()}
    return WindSeries(
        channels=tuple(templates[name].replace(values=values) for name, values in columns.items()),
        times_s=times_s,
        step_minutes=step_minutes,
        utc_offset_minutes=offset_minutes,
        speed_column=chosen.get(SPEED),
        direction_column=chosen.get(DIRECTION),
        skipped=tuple((+skipped).items()),
        implied_offset_minutes=parts[0].implied_offset_minutes,
    )


def _in_time_order(
    times_s: np.ndarray, columns: dict[str, Floats], speed: str, notes: list[Note]
) -> tuple[np.ndarray, dict[str, Floats], int]:
    """Sort the rows. Those of one time become one record, with the first value that each sensor has."""
    if (np.diff(times_s) > 0).all():
        return times_s, columns, 0
    order = np.argsort(times_s, kind="stable")
    times_s, columns = times_s[order], {name: values[order] for name, values in columns.items()}
    repeated = np.r_[False, np.diff(times_s) == 0]
    clashes = repeated[1:] & (np.abs(np.diff(columns[speed])) > 1e-9)
    if clashes.sum() > max(_MOST_CLASHES * len(times_s), 12):
        notes.append(
            Kind.WIND_FILE.minor(
                f"{counted(int(clashes.sum()), 'row')} share a time with another but differ in "
                "speed, so all are kept. "
                "Check that the file holds one mast, and that its times are complete."
            )
        )
        return times_s, columns, 0
    record = np.cumsum(~repeated) - 1
    merged = {}
    for name, values in columns.items():
        known = np.flatnonzero(np.isfinite(values))
        records, firsts = np.unique(record[known], return_index=True)
        merged[name] = np.full(record[-1] + 1, np.nan)
        merged[name][records] = values[known[firsts]]
    # Files that hold different sensors for the same times are joined, not repeated.
    doubled = int(np.isfinite(columns[speed]).sum() - np.isfinite(merged[speed]).sum())
    return times_s[~repeated], merged, doubled
