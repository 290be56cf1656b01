"""Excel sheets as rows of text, so that they go the same way as a CSV."""

import datetime
import io
import re

from windfarm.core import input_limits
from windfarm.core.errors import InputError
from windfarm.formats.files import zip_members
from windfarm.formats.tables.cells import number_text


def read_sheets(data: bytes) -> list[list[list[str]]]:
    from python_calamine import CalamineWorkbook

    if data.startswith(b"PK"):
        _check_extent(zip_members(data))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the reader's Rust code is no `Exception`
        raise InputError("The workbook is damaged, or needs a password.") from None
    texts = [[[_text(cell) for cell in row] for row in sheet] for sheet in sheets]
    return [filled for rows in texts if (filled := [row for row in rows if any(row)])]


def _check_extent(members: dict[str, bytes]) -> None:
    """The reader fills the whole rectangle up to the last cell, however empty it is."""
    cells = 0
    for name, xml in members.items():
        if name.endswith(".bin") and "worksheets/sheet" in name:
            raise InputError("Binary workbooks (.xlsb) cannot be read. Save it as .xlsx or CSV.")
        if b"sheetData" not in xml:
            continue
        if b"<!ENTITY" in xml:
            raise InputError("XML files with entity definitions are not accepted.")
        letters = max(
            set(re.findall(rb"""\sr=["']([A-Za-z]+)\d""", xml)), key=lambda c: (len(c), c), default=b"A"
        )
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:6])))
        rows = max(map(int, set(re.findall(rb"""\sr=["'][A-Za-z]*(\d{1,12})""", xml))), default=1)
        cells += rows * columns
    input_limits.check_limit("cells in the workbook", cells, input_limits.WORKBOOK_CELLS)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime.datetime):
        # Excel keeps times as fractions of a day, which come back a hair short.
        rounded = min(cell, datetime.datetime(9999, 1, 1)) + datetime.timedelta(milliseconds=500)
        return rounded.isoformat(sep=" ", timespec="seconds")
    if isinstance(cell, datetime.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}"
    return " ".join(str(cell).split())
