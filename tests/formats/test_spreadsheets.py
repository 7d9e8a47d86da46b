import csv
import io
import itertools
import zipfile
from datetime import UTC, date, datetime

import pytest
from python_calamine import CalamineWorkbook

from formats.spreadsheets import stream_csv, stream_xlsx
from formats.tables import read_cells

TEXTS = ["𡘙範例", "00123", "=1+1", "+886", "-a", "@b", "1E5", 'a,"b"\nc', "{=1}", "_x0041_", "http://example.test"]


@pytest.mark.parametrize("stream", [stream_csv, stream_xlsx])
def test_an_export_reads_back_as_it_was_written(stream):
    data = b"".join(stream(["欄"] * len(TEXTS), [TEXTS]))
    assert list(read_cells(data).rows())[1] == (2, TEXTS)


def test_csv_has_a_mark_and_keeps_text_from_excel():
    data = b"".join(stream_csv(["欄"], [["=1+1", "\t@a", "007", -3.5, None, date(2026, 1, 5)]]))
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(io.StringIO(data.decode())))[1] == ["'=1+1", "'@a", '="007"', "-3.5", "", "2026-01-05"]


def test_csv_starts_before_its_rows_end():
    assert next(stream_csv(["n"], ([n] for n in itertools.count()))).startswith("\ufeffn\r\n0\r\n".encode())


def test_xlsx_starts_before_its_rows_end():
    assert next(stream_xlsx(["n"], ([n] for n in itertools.count()))).startswith(b"PK")


def test_xlsx_keeps_each_kind_of_value_in_its_own_column():
    moment = datetime(2026, 1, 4, 23, 30, tzinfo=UTC)
    values = [True, None, -3.5, float("nan"), moment, " <&\x00> ", *range(24)]
    data = b"".join(stream_xlsx(["欄"] * len(values), [values], sheet_name='甲&"乙"'))
    row = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name('甲&"乙"').to_python()[1]
    assert row == [True, "", -3.5, "nan", moment.replace(day=5, hour=7, tzinfo=None), "<&>", *range(24)]


def test_xlsx_holds_no_formula_and_no_markup_from_text():
    data = b"".join(stream_xlsx(["欄"], [["=1+1"], ["<r><f>1</f></r>"]]))
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_a_full_sheet_continues_on_the_next_under_the_same_header():
    data = b"".join(stream_xlsx(["n"], [[1], [2], [date(2026, 1, 5)]], rows_per_sheet=3))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    assert sheets == [[["n"], [1], [2]], [["n"], [date(2026, 1, 5)]]]
