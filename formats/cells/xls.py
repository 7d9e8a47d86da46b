"""Excel 97–2003 workbooks, through calamine."""

import io
from collections.abc import Iterator
from datetime import date
from functools import partial

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from formats.cells.sheet import Cell, NumberedRow, Sheet, damaged, repeat_merged


def xls_sheets(data: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A Rust panic on a damaged file is no Exception.
        raise damaged() from None
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return [Sheet(name, partial(_rows, book, name)) for name in visible]


def _rows(book: CalamineWorkbook, name: str) -> Iterator[NumberedRow]:
    try:
        sheet = book.get_sheet_by_name(name)
        grid = sheet.to_python(skip_empty_area=False)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise damaged() from None
    merges: dict[int, dict[int, int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merges.setdefault(top + 1, {})[left] = bottom + 1
    rows = ((number, [_cell(value) for value in row]) for number, row in enumerate(grid, 1))
    return repeat_merged((row for row in rows if any(cell != "" for cell in row[1])), merges)


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value if isinstance(value, date) else str(value).strip()
