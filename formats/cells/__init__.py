"""The raw cells of a CSV, TSV, xlsx, xls or ods file, recognised by its content."""

from formats.cells.archive import open_archive
from formats.cells.delimited import delimited_sheet
from formats.cells.ods import ods_sheets
from formats.cells.sheet import MAX_FILE_BYTES, MAX_ROWS, MAX_SHEETS, Cell, NumberedRow, Sheet, check_size, empty
from formats.cells.xls import xls_sheets
from formats.cells.xlsx import xlsx_sheets
from formats.text import decode
from language import InvalidInput

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_ROWS",
    "Cell",
    "NumberedRow",
    "Sheet",
    "check_size",
    "empty",
    "read_cells",
    "read_sheets",
]


def read_sheets(data: bytes | str) -> list[Sheet]:
    """A workbook's sheets, or one for a text file. A ``str`` is pasted text."""
    check_size(len(data))
    sheets = [delimited_sheet(data.lstrip("\ufeff"))] if isinstance(data, str) else _sheets_of(data)
    if len(sheets) > MAX_SHEETS:
        raise InvalidInput.of(f"工作表超過 {MAX_SHEETS} 張的上限", f"The file has more than {MAX_SHEETS} sheets")
    return sheets


def read_cells(data: bytes | str) -> Sheet:
    """The first sheet that holds anything: for a file with no header."""
    for sheet in read_sheets(data):
        if next(sheet.rows(), None):
            return sheet
    raise empty()


def _sheets_of(data: bytes) -> list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return xls_sheets(data)
    if data.startswith(b"PK\x03\x04"):
        archive = open_archive(data)
        if "xl/workbook.xml" in archive.namelist():
            return xlsx_sheets(archive)
        if "content.xml" in archive.namelist():
            return ods_sheets(archive)
    elif not data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        return [delimited_sheet(decode(data))]
    raise InvalidInput.of("這不是表格檔，請使用 CSV、xlsx、xls 或 ods", "This is no table; use CSV, xlsx, xls or ods")
