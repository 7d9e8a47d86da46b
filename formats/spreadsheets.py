"""Exports that Excel opens as they were written, in memory that does not grow with the rows."""

import csv
import io
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta, timezone
from typing import Any

import xlsxwriter

from formats.values import clean_text

CSV_MEDIA_TYPE = "text/csv; charset=utf-8"
XLSX_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
EXCEL_ROWS = 1_048_576

_CHUNK = 65_536
_TAIPEI = timezone(timedelta(hours=8))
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
    """A workbook in which every ``str`` is a text cell. A full sheet continues on another, under the same header."""
    title = re.sub(r"[][:*?/\\']", " ", clean_text(sheet_name))[:24].strip() or "資料"
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile(dir=folder) as output:
        with xlsxwriter.Workbook(output, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as book:
            styles = {
                str: book.add_format({"num_format": "@"}),
                date: book.add_format({"num_format": "yyyy-mm-dd"}),
                datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            }
            sheet, position = _add_sheet(book, title, header), 1
            for row in rows:
                if position == rows_per_sheet:
                    sheet, position = _add_sheet(book, f"{title} ({len(book.worksheets()) + 1})", header), 1
                for column, value in enumerate(row):
                    _write_cell(sheet, position, column, value, styles)
                position += 1
        output.seek(0)
        while chunk := output.read(_CHUNK):
            yield chunk


def _add_sheet(book: Any, title: str, header: Sequence[str]) -> Any:
    sheet = book.add_worksheet(title)
    style = book.add_format({"bold": True, "bottom": 1})
    for column, name in enumerate(header):
        sheet.set_column(column, column, max(17, len(name.encode())))
        sheet.write_string(0, column, clean_text(name), style)
    sheet.freeze_panes(1, 0)
    return sheet


def _write_cell(sheet: Any, row: int, column: int, value: object, styles: dict[type, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, _local(value), styles[datetime])
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, styles[date])
    elif text := clean_text(value, multiline=True):
        # XlsxWriter copies "<r>…</r>" into the file as markup; a trailing space keeps it text.
        is_markup = text.startswith("<r>") and text.endswith("</r>")
        sheet.write_string(row, column, text + " " if is_markup else text, styles[str])


def _local(moment: datetime) -> datetime:
    return moment.astimezone(_TAIPEI).replace(tzinfo=None) if moment.tzinfo else moment
