from pathlib import Path

import pytest

from calc.exposure import Reading
from formats.readings import read_readings, readings_template
from formats.spreadsheets import stream_xlsx
from formats.tables import read_cells
from language import InvalidInput

TEXT = (Path(__file__).parent / "instruments" / "readings.csv").read_text(encoding="utf-8")
HEADER, BODY = TEXT.split("\n", 1)
READINGS = [
    Reading("示範點甲", 900, -15, 26, 2, 30, 4.5),
    Reading("示範點甲", 1800, -20.5, 31.5, 2, 30, 4.5),
    Reading("示範點乙", 1800, 10, 31.5, 1.5, 150, 6),
]


def places(data):
    with pytest.raises(InvalidInput) as refusal:
        read_readings(data)
    return [(problem.row, problem.column) for problem in refusal.value.problems]


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("cp950"),
        TEXT.replace(",", ";").replace(".", ",").encode("utf-16"),
        TEXT.replace(",", "\t"),
        BODY.replace(",", "\t"),
        TEXT.replace("示範點甲,30,4.5,1800", ",,,1800"),
        TEXT.replace("(MHz)", "(GHz)").replace(",900", ",0.9").replace("1800", "1.8"),
        "Point,Direction,Distance (m),Frequency (MHz),Pr (dBm),AF (dB/m),CL (dB)\n" + BODY,
    ],
)
def test_files_and_pastes_read_alike(data):
    assert read_readings(data) == READINGS


def test_the_template_once_filled_reads_back():
    ((_, headings),) = read_cells(readings_template()).rows()
    assert read_readings(b"".join(stream_xlsx(headings, [line.split(",") for line in BODY.split()]))) == READINGS


def test_without_a_point_column_direction_and_distance_name_the_point():
    text = "\n".join(line.partition(",")[2] for line in TEXT.split()).replace("30,4.5,1800", ",,1800")
    assert [reading.point for reading in read_readings(text)] == ["30° 4.5 m", "30° 4.5 m", "150° 6 m"]


def test_an_unnamed_row_elsewhere_does_not_join_the_point_above():
    assert places(TEXT.replace("示範點乙", "")) == [(4, "量測點")]


def test_every_fault_is_named_by_the_files_own_row_and_column():
    text = "量測紀錄\n\n" + TEXT.replace("900", "5").replace("-20.5", "NaN").replace(",1.5", ",-1.5")
    assert places(text) == [(4, "頻率(MHz)"), (5, "功率值(dBm)"), (6, "電纜損耗(dB)")]
    assert places(BODY.replace(",1.5", ",-1.5")) == [(3, "電纜損耗 (dB)")]


def test_a_repeated_frequency_names_both_rows_of_the_file():
    with pytest.raises(InvalidInput, match="Rows 3 and 4"):
        read_readings("量測紀錄\n" + TEXT.replace("900", "1800"))


@pytest.mark.parametrize(("text", "cause"), [(HEADER, "At least one"), (HEADER + "\n" + BODY * 700, "At most 500")])
def test_too_few_or_too_many_rows_are_refused(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_readings(text)
