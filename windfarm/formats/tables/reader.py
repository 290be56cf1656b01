"""The one reader of tables: delimited text, a workbook's sheets, or Parquet."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import File, decode
from windfarm.formats.tables import cells, parquet
from windfarm.formats.tables.excel import read_sheets
from windfarm.formats.tables.structure import Rows, Structure, find_structure
from windfarm.formats.tables.table import Table, batches_of, distinct_names

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEAD_LINES = 2500
_HEAD_CHARACTERS = 120_000
_BATCH_LINES = 50_000
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_QUOTED_CELL = re.compile(r'(?<![^,;\t\n])"(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){0,12}"(?![^,;\t\n])')
_ROW_OF_NUMBERS = re.compile(r"\n[^\n]*?\d[,;\t]-?\d")
_TOTAL = re.compile(
    r"(?:(?:grand )?totals?|sum|summe|suma|soma|somme|gesamt|mean|average|mittelwert):?", re.I
)


def read_tables(file: File) -> list[Table]:
    """A text file's table, or one for each sheet of a workbook that has any."""
    if file.data.startswith(parquet.MAGIC):
        return [parquet.read_table(file.data)]
    if not file.is_workbook:
        return [_text_table(decode(file.data))]
    tables = []
    for rows in read_sheets(file.data):
        if all(len(row) == 1 for row in rows):  # text that was pasted into the first column
            tables.append(_text_table_or_none("\n".join(row[0] for row in rows)))
        elif structure := find_structure(rows[: _HEAD_LINES // 3]):
            tables.append(_build(rows, structure, batches_of(rows[structure.start :]), spaced=False))
    if not any(tables):
        raise InputError("No sheet of the workbook holds a table of numbers.")
    return [table for table in tables if table]


def _text_table(text: str) -> Table:
    if "\n" not in text[:5000].strip() and len(text) < 5000 and len(re.findall(r"[^\W\d_]{3,}", text)) > 2:
        raise InputError("The file has one line of words, and no rows of data.")
    if table := _text_table_or_none(text):
        return table
    raise InputError("No table of numbers was found in the file." if text.strip() else "The file is empty.")


def _text_table_or_none(text: str) -> Table | None:
    input_limits.check_limit("rows", text.count("\n"), input_limits.ROWS)
    input_limits.check_limit("cells", max(map(text.count, ",;\t|")), input_limits.CELLS)
    if any(chr(code) in text for code in _FULL_WIDTH):
        text = text.translate(_FULL_WIDTH)
    lines = [line for line in unwrapped_lines(text) if line.strip(' \t,;|"\u00a0')]
    if not lines:
        return None
    if max(map(len, lines)) > 100 * input_limits.COLUMNS:
        raise InputError(f"A line is too long for a table of up to {input_limits.COLUMNS:,} columns.")
    if all(re.fullmatch(r'"(?=.*[,;\t])(?:[^"]|"")*+"', line) for line in lines[-20:]):
        lines = [line[1:-1].replace('""', '"') if line[0] == '"' else line for line in lines]  # quoted whole
    sizes = np.cumsum([len(line) for line in lines[:_HEAD_LINES]])
    head = lines[: max(60, int(np.searchsorted(sizes, _HEAD_CHARACTERS)))]
    readings: list[tuple[float, str, Rows, Structure]] = []
    for separator in _SEPARATORS:
        if separator == " " and any(_is_named_throughout(rows, found) for _, _, rows, found in readings):
            continue  # nearly every line has a space, and trying them is slow
        if separator == " " or any(separator in line for line in head[-200:]):
            rows = [_split(line, separator)[: input_limits.COLUMNS + 1] for line in head]
            if structure := find_structure(rows):
                readings.append((structure.score - 0.05 * len(readings), separator, rows, structure))
    if not readings:
        return None
    _, separator, rows, structure = max(readings, key=lambda reading: reading[0])
    if separator == " " and structure.names is not None:
        rows[structure.names] = _spaced_names(head[structure.names], structure.width)
    body = [line for line in lines[structure.start :] if line[0] != "#" or line[1:2] in "NDV"]
    return _build(rows, structure, _split_all(body, separator), spaced=separator == " ")


def _is_named_throughout(rows: Rows, structure: Structure) -> bool:
    return structure.names is not None and len(rows[structure.names]) == structure.width > 5


def unwrapped_lines(text: str) -> list[str]:
    """A quoted name or remark may run over a few lines, as when a spreadsheet's cell is wrapped."""
    return _QUOTED_CELL.sub(_unwrapped, text).split("\n") if _has_open_quote(text) else text.split("\n")


def _has_open_quote(text: str) -> bool:
    return '"' in text and any(line.count('"') % 2 for line in text.split("\n"))


def _unwrapped(cell: re.Match[str]) -> str:
    """Two stray quotes with whole rows of numbers between them are no cell."""
    return cell[0] if len(_ROW_OF_NUMBERS.findall(cell[0])) > 1 else cell[0].replace("\n", " ")


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _split_all(lines: list[str], separator: str) -> Iterator[pa.ListArray]:
    for start in range(0, len(lines), _BATCH_LINES):
        batch = lines[start : start + _BATCH_LINES]
        text = pa.array(batch, pa.string())
        if pc.any(pc.match_substring(text, '"')).as_py():
            # Quotes that guard no separator, as round a logger's timestamps, can simply go.
            text = pc.replace_substring_regex(text, f'"([^"{re.escape(separator)}]*)"', r"\1")
            if pc.any(pc.match_substring(text, '"')).as_py():
                yield from batches_of(_split(line, separator) for line in batch)
                continue
        if separator == " ":
            yield pc.utf8_split_whitespace(pc.utf8_trim_whitespace(text))
        else:
            yield pc.split_pattern(text, separator)


def _spaced_names(line: str, width: int) -> list[str]:
    """Names in a table of spaces may have spaces of their own."""
    line = line.strip().lstrip("#%").strip()
    simple = _split(line, " ")
    for names in (simple, re.split(r"\s{2,}|\t", line), re.split(r"\s+(?![\[(])", line)):
        if len(names) == width:
            return names
    return min(
        (simple, re.split(r"\s{2,}|\t", line), re.split(r"\s+(?![\[(])", line)),
        key=lambda n: abs(len(n) - width),
    )


def _build(rows: Rows, structure: Structure, batches: Iterable[pa.ListArray], spaced: bool) -> Table | None:
    input_limits.check_limit("columns", structure.width, input_limits.COLUMNS)
    grid, cell_count = [], 0
    for batch in batches:
        grid.append(batch)
        cell_count += len(batch.values)
        input_limits.check_limit("cells", cell_count, input_limits.CELLS)
    grid = _without_totals(grid)
    if not grid:
        return None
    top = structure.start if structure.names is None else structure.names
    preamble = [" ".join(cell for cell in row if cell) for row in rows[:top]]
    if structure.names is None:
        return Table(
            [f"column {i + 1}" for i in range(structure.width)],
            [""] * structure.width,
            False,
            preamble,
            grid,
            0,
            rows[:top],
        )
    header = [rows[structure.names], *(rows[i] for i in structure.details)]
    if top:
        header[0] = _with_groups(_stacked(header[0], rows[:top], rows[structure.start]), rows[top - 1])
    header = _align(header, rows[structure.start : structure.start + 50], spaced)
    names = distinct_names(
        [re.sub(r"\s+", " ", name).strip("#% '") if i == 0 else name for i, name in enumerate(header[0])]
    )
    details = [" ".join(row[i] for row in header[1:] if i < len(row)) for i in range(len(names))]
    grid, overlong = _drop_overlong(grid, len(names))
    return Table(names, details, True, preamble, grid, overlong, rows[:top])


def _without_totals(grid: list[pa.ListArray]) -> list[pa.ListArray]:
    """A spreadsheet's closing sums and means are not records."""
    for _ in range(4):
        if grid and _TOTAL.fullmatch("".join(grid[-1][-1].as_py()[:1]).strip()):
            grid = [batch for batch in (*grid[:-1], grid[-1][:-1]) if len(batch)]
    return grid


def _stacked(names: list[str], above: Rows, first: list[str]) -> list[str]:
    """A header of several rows ends in one that leaves some columns of data unnamed."""
    joined = names
    for row in [[""] * len(names), *reversed(above[-3:])]:
        if len(row) != len(names) or any(cells.kind_of(cell) == cells.NUMERIC for cell in row):
            break
        joined = [f"{upper} {lower}".strip() for upper, lower in zip(row, joined, strict=True)]
        if all(name or not cell for name, cell in list(zip(joined, first, strict=False))[1:]):
            return joined
    return names


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Where names repeat, the row above may tell them apart, with each label over one column or several."""
    filled = [name for name in names if name]
    if len(set(filled)) == len(filled) or len(above) != len(names):
        return names
    spread: list[str] = []
    for label in above:
        spread.append(label or "".join(spread[-1:]))
    for groups in (above, spread):
        joined = [
            f"{group} {name}".strip() if name else "" for group, name in zip(groups, names, strict=True)
        ]
        if len(set(joined) - {""}) == len(filled) and not set(joined) & {
            n for n in filled if filled.count(n) > 1
        }:
            return joined
    return names


def _align(header: Rows, body: Rows, spaced: bool) -> Rows:
    """Give the header as many names as the rows have cells."""
    used = Counter(max((i + 1 for i, cell in enumerate(row) if cell), default=0) for row in body).most_common(
        1
    )[0][0]
    extra, first = used - len(header[0]), body[0]
    if extra <= 0:
        return header
    moments = [i for i, cell in enumerate(first) if cells.is_moment(cell) or cell.upper() in ("AM", "PM")]
    if spaced and len(moments) > extra:  # one name over a date and its time
        return [row[: moments[0] + 1] + ["time"] * extra + row[moments[0] + 1 :] for row in header]
    counts_rows = [row[0] for row in body[:3]] in (["0", "1", "2"], ["1", "2", "3"])
    if extra == 1 and (
        counts_rows or (moments == [0] and not re.search("time|dat|zeit", header[0][0], re.I))
    ):
        return [["", *row] for row in header]  # R and pandas leave the index unnamed
    raise InputError(
        f"The rows have {used} cells but the header names {len(header[0])}. "
        "If the numbers have decimal commas, save the file with semicolons between the cells."
    )


def _drop_overlong(grid: list[pa.ListArray], width: int) -> tuple[list[pa.ListArray], int]:
    """A row with values beyond the last name has its cells out of place."""
    kept, dropped = [], 0
    for batch in grid:
        if pc.max(pc.list_value_length(batch)).as_py() > width:
            beyond = pc.utf8_trim_whitespace(pc.binary_join(pc.list_slice(batch, width), ""))
            whole = batch.filter(pc.invert(pc.match_substring_regex(beyond, r"^[-+.\d]")))
            dropped, batch = dropped + len(batch) - len(whole), whole
        if len(batch):
            kept.append(batch)
    if not kept:
        raise InputError("Every row has more cells than the header has names.")
    return kept, dropped
