"""Wind statistics: tables of sectors, and long or matrix tables of frequencies."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.core.notes import Kind, Note
from windfarm.core.values import Floats
from windfarm.formats.tables import cells, names, preamble
from windfarm.formats.tables.dates import read_dates
from windfarm.formats.tables.names import SPEED_UNITS_MS
from windfarm.formats.tables.sheet import Sheet
from windfarm.formats.tables.table import Table, table_of_rows
from windfarm.formats.tables.vocabulary import mentions, plain, term
from windfarm.formats.wind.options import (
    DIRECTION_UNITS_DEG,
    FREQUENCY,
    ROLES,
    TIME,
    WEIBULL_A,
    WEIBULL_K,
    WindOptions,
)
from windfarm.formats.wind.roles import meanings_of
from windfarm.formats.wind.sectors import (
    even_sectors_deg,
    is_compass_rose,
    sector_centres,
    speed_bins,
    weibull_rose,
    with_ranges,
)
from windfarm.wind.atlas import Atlas
from windfarm.wind.rose import FrequencyRose, Rose
from windfarm.wind.series import DIRECTION, SPEED

_SURELY_FREQUENCY = term("frequency")
_FREQUENCY = term("frequency", "share")
_LARGEST_MATRIX = 400
_EMPTY_SHARE = 0.002


@dataclass(frozen=True)
class FoundRose:
    rose: Rose
    height_m: float | None
    notes: tuple[Note, ...] = ()
    atlas: Atlas | None = None
    roughness_m: float | None = None


def read_rose_table(table: Table, options: WindOptions, sheet: Sheet) -> FoundRose | None:
    """A table of sectors, of (direction, speed, frequency) rows, or a matrix; None for a time series."""
    if len(table) > input_limits.WIND_TABLE_CELLS or options.time_column or sheet.chosen(table, TIME):
        return None
    if len(table) <= _LARGEST_MATRIX or _find(table, _SURELY_FREQUENCY + "|percent") is not None:
        table = with_ranges(_upright(table))
    frequency = _find(table, _FREQUENCY)
    if frequency is None:
        frequency = next((c for c in range(len(table.names)) if _is_percent_of_time(table, c)), None)
    sheet.open(table, ROLES)
    frequency = sheet.pick(table, FREQUENCY, frequency)
    if frequency is not None and read_dates(table, None, None):
        return None
    found = _read_sectors(table, frequency, options, sheet) if frequency is not None else None
    if found is None and (found := _read_matrix(table, options)):
        sheet.columns.clear()  # its columns are all alike, and have no roles to change
    if found is None:
        _refuse_incomplete(table, frequency)
        return None
    rose = (
        found.rose.replace(directions_deg=found.rose.directions_deg + 180) if options.towards else found.rose
    )
    return FoundRose(rose, options.height_m or found.height_m or preamble.stated_height_m(table), found.notes)


def _refuse_incomplete(table: Table, frequency_column: int | None) -> None:
    """A first column that steps once round the compass is a rose's, and must not pass for records."""
    if len(table) > _LARGEST_MATRIX or (table.has_header and frequency_column is None):
        return
    directions_deg = table.numbers(0)
    if (np.diff(directions_deg) >= 0).all() and is_compass_rose(np.unique(directions_deg)):
        raise InputError(
            "This looks like a wind rose, but it needs columns named direction and frequency, "
            f"with either speed or Weibull A and k. {table.listing}"
        )


def _upright(table: Table) -> Table:
    """Reports often put the sectors across, with a row each for frequency, A and k."""
    if len(table) > 10 or len(table.names) < 5:
        return table
    if not any(names.has(_FREQUENCY, names.words(cell)) for cell in table.sample(0)):
        return table
    return table_of_rows(zip(*table.rows(), strict=True), table.preamble)


def _find(table: Table, pattern: str) -> int | None:
    return next((c for c, name in enumerate(table.names) if names.has(pattern, names.words(name))), None)


def _unit_of(about: str, table: Table, options: WindOptions) -> str:
    stated = options.speed_unit or names.speed_unit_in(about)
    return stated or preamble.stated_speed_unit(table.preamble) or "m/s"


def _read_sectors(
    table: Table, frequency_column: int, options: WindOptions, sheet: Sheet
) -> FoundRose | None:
    meanings = meanings_of(table, (frequency_column,))
    direction, speed = (
        table.index(chosen)
        if chosen
        else next(
            (c for c, m in meanings.items() if (m.quantity, m.statistic) == (quantity, names.MEAN)), None
        )
        for quantity, chosen in ((DIRECTION, options.direction_column), (SPEED, options.speed_column))
    )
    scale, shape = _find(table, term("weibull_scale")), _find(table, term("weibull_shape"))
    direction = _find(table, term("sector")) if direction is None else direction
    speed = _find(table, term("speed_class")) if speed is None else speed
    direction = sheet.pick(table, DIRECTION, direction)
    scale, shape = sheet.pick(table, WEIBULL_A, scale), sheet.pick(table, WEIBULL_K, shape)
    weibull = scale is not None and shape is not None
    speed = None if weibull else sheet.pick(table, SPEED, speed)
    if not weibull and (direction is None or speed is None):
        return None
    frequency = table.numbers(frequency_column)
    labels = table.text(direction or 0).to_pylist()
    wanted = [scale, shape] if weibull else [speed]
    values = [speed_bins(table.text(c).to_pylist(), table.numbers(c))[0] for c in wanted if c is not None]
    rows = np.isfinite([frequency, *values]).any(axis=0) & np.array(
        [not _is_total(label) for label in labels]
    )
    calm = rows & np.array([plain(label).startswith(("calm", "windstill")) for label in labels])
    notes = [*_sum_notes(frequency[rows])]
    rows &= ~calm
    if direction is None:
        directions_deg = even_sectors_deg(max(int(rows.sum()), 1))
    else:
        directions_deg = sector_centres(
            [label for label, kept in zip(labels, rows, strict=True) if kept], table.names[direction]
        )
        directions_deg *= DIRECTION_UNITS_DEG[
            sheet.unit(table, direction, options.direction_unit) or "degrees"
        ]
    if not rows.any():
        raise InputError("The wind rose has no rows.")
    if (
        not weibull
        and notes
        and not _is_tabulated(directions_deg, values[0][rows], table.names[frequency_column])
    ):
        return None
    complete = np.isfinite([directions_deg, frequency[rows]]).all(axis=0)
    complete &= np.isfinite(values)[:, rows].all(axis=0) | (
        frequency[rows] <= _EMPTY_SHARE * np.nansum(frequency[rows])
    )
    if not complete.all():
        raise InputError(
            f"Row {np.flatnonzero(rows)[~complete][0] + 1} of the wind rose has a missing "
            "or unreadable value."
        )
    unit = sheet.unit(table, wanted[0] or 0, _unit_of(table.label(wanted[0] or 0), table, options))
    unit_ms = SPEED_UNITS_MS[unit or "m/s"]
    speeds_ms, frequency, calms = (
        np.nan_to_num(values[0][rows]) * unit_ms,
        frequency[rows],
        float(np.nansum(frequency[calm])),
    )
    height_m = names.height_in(table.label(wanted[0] or 0), bare=False)
    one_per_sector = len(np.unique(directions_deg)) == len(directions_deg)
    named_mean = speed is not None and names.has(term("mean"), names.words(table.names[speed]))
    if weibull or (one_per_sector and not options.exact_bins and (named_mean or np.ptp(speeds_ms) > 0)):
        if calms:
            notes.append(
                Kind.WIND_FILE.minor(
                    "The row of calms is left out: each sector's distribution is taken to include them."
                )
            )
        if weibull:
            return FoundRose(
                weibull_rose(directions_deg, frequency, speeds_ms, values[1][rows], notes),
                height_m,
                tuple(notes),
            )
        notes.append(
            Kind.WIND_FILE.minor(
                "Each sector has only a mean speed, so its speeds are spread by a Weibull shape of 2."
            )
        )
        rose = weibull_rose(
            directions_deg, frequency, speeds_ms / gamma(1.5), np.full(len(frequency), 2.0), notes
        )
        return FoundRose(rose, height_m, tuple(notes))
    if (frequency < 0).any():
        raise InputError("A frequency in the wind rose is negative.")
    if calms:
        speeds_ms, directions_deg = np.r_[speeds_ms, 0 * speeds_ms], np.r_[directions_deg, directions_deg]
        frequency = np.r_[frequency, calms * frequency / max(frequency.sum(), 1e-300)]
    return FoundRose(_tabulate(directions_deg, speeds_ms, frequency), height_m, tuple(notes))


def _is_tabulated(directions_deg: Floats, speeds_ms: Floats, frequency_name: str) -> bool:
    """Whether rows are a rose's cells, and not undated records with a column such as `count` or `P`."""
    sectors_deg = np.unique(directions_deg % 360)
    if names.has(_SURELY_FREQUENCY, names.words(frequency_name)) and len(sectors_deg) <= 72:
        return True
    each_once = len(np.unique(directions_deg + 1j * speeds_ms)) == len(speeds_ms)
    return each_once and is_compass_rose(sectors_deg)


def _tabulate(directions_deg: Floats, speeds_ms: Floats, frequency: Floats) -> FrequencyRose:
    sectors_deg, sector = np.unique(directions_deg % 360, return_inverse=True)
    bins_ms, speed_bin = np.unique(speeds_ms, return_inverse=True)
    input_limits.check_limit(
        "cells in the wind table", len(sectors_deg) * len(bins_ms), input_limits.WIND_TABLE_CELLS
    )
    table = np.zeros((len(sectors_deg), len(bins_ms)))
    np.add.at(table, (sector, speed_bin), frequency)
    return FrequencyRose(sectors_deg, table, bins_ms)


def _sum_notes(frequency: Floats) -> list[Note]:
    total = float(np.nansum(frequency))
    if any(abs(total / whole - 1) < 0.01 for whole in (1, 100, 1000, 8760)):
        return []
    return [
        Kind.WIND_FILE.minor(
            f"The frequencies add up to {total:,.4g}, not to 1 or 100 %. They are scaled to a whole year."
        )
    ]


def _read_matrix(table: Table, options: WindOptions) -> FoundRose | None:
    """Speeds down and directions across, or the other way round."""
    if not 3 <= len(table.names) <= _LARGEST_MATRIX or not 2 <= len(table) <= _LARGEST_MATRIX:
        return None
    text = [table.text(column).to_pylist() for column in range(len(table.names))]
    body = np.column_stack([table.numbers(column) for column in range(len(table.names))])
    heads = [table.names] if table.has_header else []
    for head, first in [*((head, 0) for head in heads), ([column[0] for column in text], 1)]:
        across = [
            c
            for c in range(1, len(head))
            if head[c] and not _is_total(head[c]) and not head[c].startswith("column ")
        ]
        down = [
            r
            for r in range(first, len(table))
            if (label := text[0][r]) and not _is_total(label) and np.isfinite(body[r, 1:]).any()
        ]
        if not across or not down:
            continue
        tops, sides, counts = (
            [head[c] for c in across],
            [text[0][r] for r in down],
            np.nan_to_num(body[np.ix_(down, across)]),
        )
        readings = [(tops, sides, counts.T), (sides, tops, counts)]
        # Bins 1, 2, 3 ... could be sectors' numbers, so real bearings have the first claim.
        readings.sort(
            key=lambda reading: all(
                label.isdecimal() and int(label) <= len(reading[0]) for label in reading[0]
            )
        )
        for directions, speeds, frequency in readings:
            directions_deg = sector_centres(directions, head[0])
            if not is_compass_rose(directions_deg):
                continue
            speeds_ms, widths_ms = speed_bins(speeds, np.array([cells.to_number(label) for label in speeds]))
            if (np.diff(speeds_ms) > 0).all() and speeds_ms[0] >= 0 and speeds_ms[-1] < 200:
                for row, column in np.argwhere(np.isnan(body[np.ix_(down, across)])):
                    if cells.kind_of(cell := text[across[column]][down[row]]) != cells.EMPTY:
                        raise InputError(f"The frequency '{cell[:40]}' in the wind rose is not a number.")
                unit_ms = SPEED_UNITS_MS[_unit_of(f"{head[0]} {speeds[0]}", table, options)]
                widths_ms = None if widths_ms is None else widths_ms * unit_ms
                sums = frequency.sum(axis=1)
                if np.ptp(sums) < 0.01 * sums.max() and any(
                    abs(sums[0] / whole - 1) < 0.01 for whole in (1, 100, 1000)
                ):
                    raise InputError(
                        "Each sector adds up to 100 % by itself, so the table does not say "
                        "how often each blows."
                    )
                rose = FrequencyRose(directions_deg, frequency, speeds_ms * unit_ms, widths_ms)
                return FoundRose(rose, None, tuple(_sum_notes(frequency)))
    return None


def _is_total(label: str) -> bool:
    return mentions(" ".join(label.split()[:1]), "total", "mean")


def _is_percent_of_time(table: Table, column: int) -> bool:
    label = table.label(column)
    return bool(re.fullmatch(r"(?:f )?\W*%\W*", label)) or (
        "%" in label
        and sum("%" in table.label(c) for c in range(len(table.names))) == 1
        and abs(np.nansum(table.numbers(column)) - 100) < 2
    )
