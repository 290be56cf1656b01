"""Wind statistics: WAsP `.tab`, wind atlas `.lib`, and tables of sectors or frequencies."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from windfarm.core import limits
from windfarm.core.errors import InputError
from windfarm.core.values import Floats
from windfarm.formats import cells, names, preamble
from windfarm.formats.dates import read_dates
from windfarm.formats.names import SPEED_UNITS_MS
from windfarm.formats.sensors import DIRECTION_UNITS_DEG, WindOptions, meanings_of
from windfarm.formats.table import Table
from windfarm.wind.rose import FrequencyRose, Rose, WeibullRose
from windfarm.wind.series import DIRECTION, SPEED

_FREQUENCY = (
    r"freq\w*|frec\w*|\w*prob\w*|\w*haufigkeit|anteil|share|percent\w*|pct|occurr\w+"
    r"|weight|hours|count|^[fp]$"
)
_SCALE = r"^(?:weibull )?(?:a|c|lambda)(?: m s| ms)?$|scale\w*|weibull a|a weibull|a param\w*|escala|echelle"
_SHAPE = r"^(?:weibull )?k$|shape\w*|weibull k|k weibull|k param\w*|forma?e?"
_SECTOR = r"se[ck]t(?:o|eu)r\w*|setor|angle|bearing"
_TOTAL = re.compile(r"all\b|tot|sum|gesamt|omni|mean|average|todos|tous", re.I)
_ATLAS_HEIGHT_M, _ATLAS_ROUGHNESS_M = 100.0, 0.03


@dataclass(frozen=True)
class FoundRose:
    rose: Rose
    height_m: float | None
    notes: tuple[str, ...] = ()


def _number_lines(text: str) -> list[list[float]] | None:
    """The numbers on each line after the title, or None if there is anything else."""
    lines = []
    for line in text.split("\n", 20_000)[1:]:
        try:
            decimal_comma = "." not in line and not re.fullmatch(r"[-\d,]+", line.strip())
            numbers = [
                float(word)
                for word in re.split(r"[\s;,]+", line.replace(",", ".") if decimal_comma else line)
                if word
            ]
        except ValueError:
            return None
        if not np.isfinite(numbers).all():
            return None
        lines += [numbers] if numbers else []
    return lines


def read_wasp(text: str, suffix: str, options: WindOptions) -> FoundRose | None:
    """A `.tab` or `.lib` file, known by its shape whatever its name; None for any other text."""
    lines = _number_lines(text) or _number_lines(text.lstrip()) or []
    if (
        len(lines) >= 4
        and len(lines[0]) in (3, 4)
        and len(lines[1]) >= 3
        and lines[1][0] == len(lines[2]) == len(lines[3]) - 1
    ):
        return _read_tab(lines, options)
    if len(lines) >= 6 and len(lines[0]) == 3 and [len(line) for line in lines[1:4]] == lines[0] != [3, 3, 3]:
        return _read_lib(lines, options)
    if suffix in (".lib", ".gwc") and lines and len(lines[0]) == 3:
        return _read_lib(lines, options)
    if suffix in (".lib", ".gwc") or (suffix == ".tab" and len({len(line) for line in lines}) > 1):
        raise InputError(f"This is not a complete WAsP {suffix} file.")
    return None


def _read_tab(lines: list[list[float]], options: WindOptions) -> FoundRose:
    """Each row is a bin's upper edge, then per mille of each sector's time."""
    sectors, speed_factor, offset_deg = len(lines[2]), lines[1][1], lines[1][2]
    if any(len(line) != sectors + 1 for line in lines[3:]):
        raise InputError(
            f"A row of the .tab file does not have a speed and {sectors} frequencies. Is it cut short?"
        )
    rows = np.array(lines[3:])
    uppers_ms, counts = rows[:, 0] * speed_factor, rows[:, 1:].T
    if (np.diff(uppers_ms) <= 0).any() or (counts < 0).any():
        raise InputError("The .tab file's speeds must rise, and its frequencies cannot be negative.")
    totals = counts.sum(axis=1, keepdims=True)
    if (totals[np.array(lines[2]) > 0] == 0).any() or 500 < totals.max() < 980:
        raise InputError("A sector's frequencies in the .tab file do not add up to 1,000 ‰. Is it cut short?")
    step_ms = uppers_ms[1] - uppers_ms[0] if len(uppers_ms) > 1 else uppers_ms[0]
    widths_ms = np.diff(uppers_ms, prepend=0.0 if uppers_ms[0] <= 2 * step_ms else uppers_ms[0] - step_ms)
    frequency = np.array(lines[2])[:, None] * counts / np.maximum(totals, 1e-300)
    rose = FrequencyRose(_even(sectors) + offset_deg, frequency, uppers_ms - widths_ms / 2, widths_ms)
    return FoundRose(rose, options.height_m or (lines[0][2] if lines[0][2] >= 0.5 else None))


def _read_lib(lines: list[list[float]], options: WindOptions) -> FoundRose:
    """For each roughness: the sectors' frequencies, then A and k at each height."""
    classes, levels, sectors = (int(number) for number in lines[0])
    numbers = np.array([number for line in lines[1:] for number in line])
    if (
        min(classes, levels, sectors) < 1
        or len(numbers) < classes + levels + classes * (1 + 2 * levels) * sectors
    ):
        raise InputError("The .lib file has fewer numbers than its second line promises. Is it cut short?")
    roughnesses_m, heights_m = numbers[:classes], numbers[classes : classes + levels]
    blocks = numbers[classes + levels :][: classes * (1 + 2 * levels) * sectors].reshape(classes, -1, sectors)
    wanted_m = _ATLAS_ROUGHNESS_M if options.roughness_m is None else options.roughness_m
    row = int(np.argmin(np.abs(np.log(np.maximum(roughnesses_m, 0.0002) / max(wanted_m, 0.0002)))))
    level = int(np.argmin(np.abs(heights_m - (options.height_m or _ATLAS_HEIGHT_M))))
    rose = WeibullRose(_even(sectors), blocks[row, 0], blocks[row, 1 + 2 * level], blocks[row, 2 + 2 * level])
    note = (
        f"The atlas is read at {heights_m[level]:g} m over a roughness of {roughnesses_m[row]:g} m. "
        "It also has "
        f"{', '.join(f'{h:g}' for h in heights_m)} m, and roughnesses of "
        f"{', '.join(f'{z:g}' for z in roughnesses_m)} m."
    )
    return FoundRose(rose, float(heights_m[level]), (note,))


def _even(sectors: int) -> Floats:
    return np.arange(sectors) * 360.0 / sectors


def read_rose_table(table: Table, options: WindOptions) -> FoundRose | None:
    """A table of sectors, of (direction, speed, frequency) rows, or a matrix; None for a time series."""
    if len(table) > limits.WIND_TABLE_CELLS or options.time_column:
        return None
    frequency = _find(table, _FREQUENCY)
    if frequency is None:
        frequency = next(
            (c for c in range(len(table.names)) if re.fullmatch(r"\W*%\W*|f \W*%\W*", table.label(c))), None
        )
    if frequency is not None and read_dates(table, None, None):
        return None
    found = _read_sectors(table, frequency, options) if frequency is not None else None
    found = found or _read_matrix(table, options)
    if found is None:
        return None
    rose = (
        found.rose.replace(directions_deg=found.rose.directions_deg + 180) if options.towards else found.rose
    )
    return FoundRose(
        rose, options.height_m or found.height_m or preamble.stated_height_m(table.preamble), found.notes
    )


def _find(table: Table, pattern: str) -> int | None:
    return next((c for c, name in enumerate(table.names) if names.has(pattern, names.words(name))), None)


def _unit_ms(about: str, table: Table, options: WindOptions) -> float:
    return SPEED_UNITS_MS[
        options.speed_unit
        or names.speed_unit_in(about)
        or preamble.stated_speed_unit(table.preamble)
        or "m/s"
    ]


def _read_sectors(table: Table, frequency_column: int, options: WindOptions) -> FoundRose | None:
    meanings = meanings_of(table, (frequency_column,))
    direction, speed = (
        table.index(chosen)
        if chosen
        else next((c for c, m in meanings.items() if m.quantity == quantity), None)
        for quantity, chosen in ((DIRECTION, options.direction_column), (SPEED, options.speed_column))
    )
    scale, shape = _find(table, _SCALE), _find(table, _SHAPE)
    direction = _find(table, _SECTOR) if direction is None else direction
    weibull = scale is not None and shape is not None
    if not weibull and (direction is None or speed is None):
        return None
    frequency = table.numbers(frequency_column)
    labels = table.text(direction or 0).to_pylist()
    wanted = [scale, shape] if weibull else [speed]
    values = [_bins(table.text(c).to_pylist(), table.numbers(c))[0] for c in wanted if c is not None]
    rows = np.isfinite([frequency, *values]).any(axis=0) & np.array(
        [not _TOTAL.match(label) for label in labels]
    )
    calm = rows & np.array([cells.plain(label).startswith(("calm", "windstill")) for label in labels])
    notes = [*_sum_notes(frequency[rows])]
    rows &= ~calm
    if direction is None:
        directions_deg = _even(max(int(rows.sum()), 1))
    else:
        directions_deg = _sector_centres(
            [label for label, kept in zip(labels, rows, strict=True) if kept], table.names[direction]
        )
        directions_deg *= DIRECTION_UNITS_DEG[options.direction_unit or "degrees"]
    if not rows.any():
        raise InputError("The wind rose has no rows.")
    complete = np.isfinite([directions_deg, frequency[rows]]).all(axis=0)
    complete &= np.isfinite(values)[:, rows].all(axis=0) | (frequency[rows] == 0)
    if not complete.all():
        raise InputError(
            f"Row {np.flatnonzero(rows)[~complete][0] + 1} of the wind rose has a missing "
            "or unreadable value."
        )
    unit_ms = _unit_ms(table.label(wanted[0] or 0), table, options)
    speeds_ms, frequency, calms = (
        np.nan_to_num(values[0][rows]) * unit_ms,
        frequency[rows],
        float(np.nansum(frequency[calm])),
    )
    height_m = names.height_in(table.label(wanted[0] or 0), bare=False)
    one_per_sector = len(np.unique(directions_deg)) == len(directions_deg)
    named_mean = speed is not None and names.has(
        r"mean|avg|average|mittl\w+|medi[ao]|moyenne", names.words(table.names[speed])
    )
    if weibull or (one_per_sector and not options.exact_bins and (named_mean or np.ptp(speeds_ms) > 0)):
        if calms:
            notes.append("The row of calms is left out: each sector's distribution is taken to include them.")
        if weibull:
            return FoundRose(
                WeibullRose(directions_deg, frequency, speeds_ms, values[1][rows]), height_m, tuple(notes)
            )
        notes.append("Each sector has only a mean speed, so its speeds are spread by a Weibull shape of 2.")
        rose = WeibullRose(directions_deg, frequency, speeds_ms / gamma(1.5), np.full(len(frequency), 2.0))
        return FoundRose(rose, height_m, tuple(notes))
    if (frequency < 0).any():
        raise InputError("A frequency in the wind rose is negative.")
    if calms:
        speeds_ms, directions_deg = np.r_[speeds_ms, 0 * speeds_ms], np.r_[directions_deg, directions_deg]
        frequency = np.r_[frequency, calms * frequency / max(frequency.sum(), 1e-300)]
    return FoundRose(_tabulate(directions_deg, speeds_ms, frequency), height_m, tuple(notes))


def _tabulate(directions_deg: Floats, speeds_ms: Floats, frequency: Floats) -> FrequencyRose:
    sectors_deg, sector = np.unique(directions_deg % 360, return_inverse=True)
    bins_ms, speed_bin = np.unique(speeds_ms, return_inverse=True)
    limits.check_limit("cells in the wind table", len(sectors_deg) * len(bins_ms), limits.WIND_TABLE_CELLS)
    table = np.zeros((len(sectors_deg), len(bins_ms)))
    np.add.at(table, (sector, speed_bin), frequency)
    return FrequencyRose(sectors_deg, table, bins_ms)


def _sum_notes(frequency: Floats) -> list[str]:
    total = float(np.nansum(frequency))
    if any(abs(total / whole - 1) < 0.01 for whole in (1, 100, 1000, 8760)):
        return []
    return [f"The frequencies add up to {total:,.4g}, not to 1 or 100 %. They are scaled to a whole year."]


def _span(label: str) -> list[float]:
    """The numbers in a label such as `4-5`, `[4, 5)`, `345°–15°` or `>25`."""
    label = re.sub(r"^\s*([\[(]\d+),(?= ?\d+[\])])", r"\1 ", label[:60])
    return [
        float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", label.replace("s-1", ""))
    ]


def _bins(labels: list[str], numbers: Floats) -> tuple[Floats, Floats | None]:
    """Bin centres, and widths if the labels are ranges."""
    if np.isfinite(numbers).sum() * 2 > len(labels):
        spans = [
            _span(label) if np.isnan(n) and re.search("[<>+≥≤]", label) else []
            for label, n in zip(labels, numbers, strict=True)
        ]
        return np.array([span[0] if span else n for span, n in zip(spans, numbers, strict=True)]), None
    spans = [[0.0, 0.0] if cells.plain(label).startswith("calm") else _span(label) for label in labels]
    usual_ms = np.median([span[1] - span[0] for span in spans if len(span) == 2] or [1.0])
    for span, label in zip(spans, labels, strict=True):
        if len(span) == 1:
            span[:] = [0.0, span[0]] if re.search("[<≤]", label) else [span[0], span[0] + usual_ms]
    edges = np.array([span if len(span) == 2 else [np.nan, np.nan] for span in spans])
    return edges.mean(axis=1), edges[:, 1] - edges[:, 0]


def _sector_centres(labels: list[str], name: str) -> Floats:
    """From degrees, compass points, ranges such as `345-15`, or the sectors' numbers."""
    distinct = list(dict.fromkeys(labels))
    centres = cells.compass_degrees(distinct, name)
    for i, label in enumerate(distinct):
        span = _span(label)
        if len(span) == 2:
            centres[i] = (span[0] + (span[1] - span[0]) % 360 / 2) % 360
        elif len(span) == 1:
            centres[i] = -span[0] if label.lstrip().startswith(("-", "−")) else span[0]
    numbered = 4 <= len(centres) < 180 and (np.sort(centres) - np.arange(len(centres)) == centres.min()).all()
    if numbered and centres.min() in (0, 1):
        centres = (centres - centres.min()) * 360 / len(centres)
    by_label = dict(zip(distinct, centres, strict=True))
    return np.array([by_label[label] for label in labels], dtype=float)


def _is_compass_rose(directions_deg: Floats) -> bool:
    if len(directions_deg) < 4 or not np.isfinite(directions_deg).all():
        return False
    gaps_deg = np.diff(np.sort(directions_deg % 360), append=(directions_deg % 360).min() + 360)
    return bool(np.abs(gaps_deg - 360 / len(gaps_deg)).max() < 1.1)


def _read_matrix(table: Table, options: WindOptions) -> FoundRose | None:
    """Speeds down and directions across, or the other way round."""
    if not 3 <= len(table.names) <= 400 or not 2 <= len(table) <= 400:
        return None
    text = [table.text(column).to_pylist() for column in range(len(table.names))]
    body = np.column_stack([table.numbers(column) for column in range(len(table.names))])
    heads = [table.names] if table.has_header else []
    for head, first in [*((head, 0) for head in heads), ([column[0] for column in text], 1)]:
        across = [
            c
            for c in range(1, len(head))
            if head[c] and not _TOTAL.match(head[c]) and not head[c].startswith("column ")
        ]
        down = [
            r
            for r in range(first, len(table))
            if (label := text[0][r]) and not _TOTAL.match(label) and np.isfinite(body[r, 1:]).any()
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
            directions_deg = _sector_centres(directions, head[0])
            speeds_ms, widths_ms = _bins(speeds, np.array([cells.to_number(label) for label in speeds]))
            if (
                _is_compass_rose(directions_deg)
                and (np.diff(speeds_ms) > 0).all()
                and speeds_ms[0] >= 0
                and speeds_ms[-1] < 200
            ):
                unit_ms = _unit_ms(f"{head[0]} {speeds[0]}", table, options)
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
