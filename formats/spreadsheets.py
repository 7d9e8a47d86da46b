"""Exports that Excel opens as they were written, in memory that does not grow with the rows."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime

from formats import xlsx_parts
from formats.values import clean_text
from workflow.calendar import TAIPEI

CSV_MEDIA_TYPE = "text/csv; charset=utf-8"
XLSX_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXCEL_ROWS = 1_048_576

_CHUNK = 65_536
_MOST_SHEET_BYTES = 2_000_000_000  # More would need ZIP64, which Excel is particular about.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_EXCEL_WOULD_CONVERT = re.compile(r"0\d+|\d{12,}|\d+[eE]\d+|\d{1,2}[-/]\d{1,4}", re.A)


def stream_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8 with a BOM. Text like a formula gains an apostrophe; digits that Excel would alter become ``="007"``."""
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer)
    writer.writerow(map(_csv_cell, header))
    for row in rows:
        writer.writerow(map(_csv_cell, row))
        if buffer.tell() >= _CHUNK:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def _csv_cell(value: object) -> object:
    if isinstance(value, int | float):
        return value
    if isinstance(value, datetime):
        return _local(value).isoformat(" ", "seconds")
    text = clean_text(value, multiline=True)
    if text.startswith(_FORMULA_STARTS):
        return "'" + text
    return f'="{text}"' if _EXCEL_WOULD_CONVERT.fullmatch(text) else text


def stream_xlsx(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    sheet_name: str = "資料",
    rows_per_sheet: int = EXCEL_ROWS,
) -> Iterator[bytes]:
    """A workbook in which every ``str`` is a text cell. A full sheet continues on another, under the same header.

    It is zipped as it goes. XlsxWriter sends nothing until the last row, which for a large export outlasts a proxy.
    """
    title = re.sub(r"[][:*?/\\']", " ", clean_text(sheet_name))[:24].strip() or "資料"
    output, remaining, titles = _Pipe(), iter(rows), list[str]()
    row = next(remaining, None)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        while row is not None or not titles:
            titles.append(f"{title} ({len(titles) + 1})" if titles else title)
            with book.open(xlsx_parts.sheet_path(len(titles)), "w") as sheet:
                position, size = 1, sheet.write(xlsx_parts.sheet_start([clean_text(name) for name in header]))
                while row is not None and position < rows_per_sheet and size < _MOST_SHEET_BYTES:
                    position += 1
                    size += sheet.write(xlsx_parts.row(position, map(_xlsx_value, row)))
                    row = next(remaining, None)
                    if len(output.waiting) >= _CHUNK:
                        yield output.take()
                sheet.write(xlsx_parts.SHEET_END)
        for path, content in xlsx_parts.book(titles).items():
            book.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)
    yield output.take()


class _Pipe:
    """A file that cannot seek, so that ``zipfile`` never goes back to what has been sent."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: bytes) -> int:
        self.waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self.waiting = bytes(self.waiting), bytearray()
        return taken

    def flush(self) -> None:
        pass

    def close(self) -> None:
        pass


def _xlsx_value(value: object) -> xlsx_parts.Value:
    if isinstance(value, datetime):
        return _local(value)
    if isinstance(value, date) or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    return clean_text(value, multiline=True)


def _local(moment: datetime) -> datetime:
    return moment.astimezone(TAIPEI).replace(tzinfo=None) if moment.tzinfo else moment
