import io
import random
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from formats.cells.sheet import MAX_FILE_BYTES, MAX_ROWS
from formats.tables import Column, NumberColumn, read_cells, read_table
from formats.values import parse_date
from language import InvalidInput, Text

COLUMNS = [
    Column("code", Text("電臺編號", "Code")),
    NumberColumn("frequency_mhz", Text("頻率", "Frequency"), unit="MHz"),
    Column("day", Text("日期", "Date"), parse_date, required=False),
]
EXPECTED = [{"code": "007", "frequency_mhz": 1842.5, "day": date(2026, 1, 5)}]


def values(data):
    return [row.values for row in read_table(data, COLUMNS).checked()]


def workbook(fill, **options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["電臺編號", "頻率", "日期"])
        fill(book, sheet)
    return output.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "電臺編號,頻率,日期\n007,1842.5,115/1/5",
        "清冊\n\nＤＡＴＥ\t電台編號\tfrequency_mhz\r\n\r\n1150105\t007\t1842.5\r\n\r\n註：範例\r\n",
        "code;Frequency [GHz];日期\n007;1,8425;2026-01-05\n合計;1;\n",
        'sep=;\n電臺編號;頻率kHz;日期\n="007";1842500;115.01.05',
        "電臺編號,頻率,日期\n,(GHz),\n007,1.8425,115/1/5\n本表內容均為虛構的範例",
        "code,頻率,日期,其他\n-,GHz,-,-\n,,,x\n007,1.8425,115/1/5,",
        "電臺編號 Code,頻率（單位：MHz）,日期,其他\r007,1.8425 GHz,115/1/5,x",
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(text):
    assert values(text.encode()) == values(text.encode("utf-16")) == values(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("電臺編號,頻率 (dBm)\n1,2", "cannot be converted"),
        ("電臺編號,頻率 (THz)\n1,2", "cannot be converted"),
        ("電臺編號,頻率,Frequency\n1,2,3", "Repeats the column"),
        ("電臺編號,日期\n1,2", '"Frequency" .* is missing'),
        ("電臺編號,頻率\n1,2\n\n2,x", 'row 4, column "頻率"'),
        ("電臺編號,頻率\n1,1842,5", "row 2: There are more cells"),
        ('電臺編號,頻率\n1,2\n"2,3\n3,4', "row 3: A quotation mark"),
        ("電臺編號,頻率\n1,2\nA-2", 'row 3, column "頻率"'),
        ("電臺編號,頻率\n1,2\n\n一個沒有頻率的電臺編號\n3,4", 'row 4, column "頻率"'),
        ("電臺編號,頻率\n", "no rows"),
        ("a,b\n1,2", "No header"),
        ("", "empty"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause_and_place(text, message):
    with pytest.raises(InvalidInput, match=message):
        values(text.encode())


def test_what_was_passed_over_is_reported():
    table = read_table("清冊\n電臺編號,頻率,其他\n1,2,3\n註：範例", COLUMNS)
    assert [row.number for row in table] == [3]
    assert (table.titles, table.ignored_columns, table.note_rows) == (["清冊"], ["其他"], [4])


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_a_workbook_keeps_the_zeros_and_dates_that_it_shows(options):
    def fill(book, sheet):
        sheet.write_number(1, 0, 7, book.add_format({"num_format": "000"}))
        sheet.write_formula(1, 1, "=1842+0.5", None, 1842.5)
        sheet.write_datetime(1, 2, date(2026, 1, 5), book.add_format({"num_format": "[$-404]e/m/d"}))
        book.add_worksheet().write(0, 0, "說明")

    assert values(workbook(fill, **options)) == EXPECTED


def test_a_merged_cell_counts_on_each_of_its_rows():
    def fill(_, sheet):
        sheet.merge_range(1, 0, 2, 0, "A")
        sheet.write_column(1, 1, [900, 1800])

    assert [row["code"] for row in values(workbook(fill))] == ["A", "A"]


def test_a_formulas_error_is_not_an_empty_cell():
    def fill(_, sheet):
        sheet.write_row(1, 0, ["A", 900])
        sheet.write_formula(1, 2, "=NA()", None, "#N/A")

    with pytest.raises(InvalidInput, match="formula"):
        values(workbook(fill))


def test_a_second_sheet_of_data_is_not_dropped_silently():
    def fill(book, sheet):
        sheet.write_row(1, 0, ["A", 900])
        second = book.add_worksheet()
        second.write_row(0, 0, ["電臺編號", "頻率"])
        second.write_row(1, 0, ["B", 900])

    with pytest.raises(InvalidInput, match="both hold"):
        values(workbook(fill))


def test_files_past_a_limit_are_refused():
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.getinfo("xl/workbook.xml").file_size = 1 << 30
    far_cell = workbook(lambda _, sheet: sheet.write(1_048_575, 16_383, "x"))
    for data in (b"a" * (MAX_FILE_BYTES + 1), b"a,b\n" * (MAX_ROWS + 1), bomb.getvalue(), far_cell):
        with pytest.raises(InvalidInput, match="over"):
            values(data)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_truncated_workbook_is_refused(kind):
    sample = Path(__file__).with_name("samples") / f"contacts.{kind}"
    data = sample.read_bytes() if kind != "xlsx" else workbook(lambda *_: None)
    for length in random.Random(1).sample(range(9, len(data) // 2), 4):
        with pytest.raises(InvalidInput):
            read_cells(data[:length])


def test_raw_cells_need_no_header():
    sheet = read_cells(b"30;12,5\n\n40;13,1\n")
    assert list(sheet.rows()) == [(1, ["30", "12,5"]), (3, ["40", "13,1"])]
    assert sheet.decimal_comma


@pytest.mark.parametrize(("units", "metres"), [(",m", 4.5), ("-,-", 4.5), (",cm", None)])
def test_a_row_of_units_may_repeat_the_headings_unit_but_not_contradict_it(units, metres):
    columns = [COLUMNS[0], NumberColumn("distance_m", Text("距離", "Distance"), unit="m")]
    data = f"電臺編號,距離(m)\n{units}\n007,4.5"
    if metres:
        assert [row.values["distance_m"] for row in read_table(data, columns).checked()] == [metres]
    else:
        with pytest.raises(InvalidInput, match="cannot be converted"):
            read_table(data, columns)


@pytest.mark.parametrize(("delimiter", "other"), [(",", ";"), (",", "\t"), (";", ",")])
def test_the_lines_of_a_quoted_cell_do_not_decide_the_delimiter(delimiter, other):
    remark = "\n".join([f"甲{other}乙"] * 6)
    sheet = read_cells(f'編號{delimiter}備註\n007{delimiter}"{remark}"\n')
    assert [cells for _, cells in sheet.rows()] == [["編號", "備註"], ["007", remark]]
