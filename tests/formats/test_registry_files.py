from datetime import date
from pathlib import Path

import pytest

from formats.carriers import Carrier, format_carriers, parse_carriers
from formats.registry import MeasurementRecord, StationRecord, read_contacts, read_measurements, read_stations
from language import InvalidInput

SAMPLES = Path(__file__).with_name("samples")
HEADER = "電臺編號,電臺名稱,業者,電臺地址"


def records(lines):
    assert [line.problems for line in lines if line.problems] == []
    return [line.record for line in lines]


def station(headings, cells):
    (line,) = read_stations(f"{HEADER},{headings}\n1,範例,甲電信,台北縣板橋市範例路1號,{cells}".encode())
    return line


def test_a_station_keeps_its_code_and_every_optional_column():
    first = records(read_stations((SAMPLES / "stations.csv").read_bytes()))[0]
    carriers = (Carrier(1842.5, 15), Carrier(2140))
    address = "臺北市中正區範例路一段50號"
    assert first == StationRecord(
        "00123", "範例一站", "甲電信", address, "臺北市", 25.03851, 121.52513, "mobile", 57, carriers
    )


def test_watts_degrees_and_a_former_county_are_converted():
    record = station("EIRP上限(W),緯度,經度", "100,北緯25度30分36秒,121.5°E").record
    assert (record.eirp_limit_dbm, record.latitude, record.longitude, record.county) == (50, 25.51, 121.5, "新北市")


@pytest.mark.parametrize(
    ("headings", "cells", "column"),
    [
        ("緯度,經度", "121.5,25", "緯度"),
        ("緯度,經度", "25,", "經度"),
        ("縣市", "高雄市", "縣市"),
        ("業務別", "電視", "業務別"),
        ("EIRP上限(dBm)", "500", "EIRP上限(dBm)"),
        ("EIRP上限", "32", "EIRP上限"),
    ],
)
def test_a_doubtful_station_is_rejected_by_row_and_column(headings, cells, column):
    line = station(headings, cells)
    assert (line.record, line.problems[0].row, line.problems[0].column) == (None, 2, column)


def test_an_exact_repeat_is_dropped_and_a_contradiction_names_both_rows():
    lines = list(read_stations(f"{HEADER}\n1,a,b,c\n1,a,b,c\n1,a,b,d\n1.23457E+11,a,b,c".encode()))
    assert [(line.row, line.record is None) for line in lines] == [(2, False), (4, True), (5, True)]
    assert "row 2" in lines[1].problems[0].text.en


@pytest.mark.parametrize(
    ("written", "carriers"),
    [
        ("900,1800, 2100", [(900, None), (1800, None), (2100, None)]),
        ("700,900", [(700, None), (900, None)]),
        ("1,842.5", [(1842.5, None)]),
        ("3.5 GHz (100 MHz)\n948 / 10", [(948, 10), (3500, 100)]),
        ("935-945；2140", [(940, 10), (2140, None)]),
        ("3.3~3.4GHz", [(3350, 100)]),
        (948.0, [(948, None)]),
    ],
)
def test_carriers_read_as_engineers_list_them(written, carriers):
    expected = tuple(Carrier(*carrier) for carrier in carriers)
    assert parse_carriers(written) == parse_carriers(format_carriers(expected)) == expected


@pytest.mark.parametrize("written", ["900/1800", "2100/900", "3.5", "B3", "900/10;900/5", "945-935", ""])
def test_doubtful_carriers_are_refused(written):
    with pytest.raises(InvalidInput):
        parse_carriers(written)


def test_the_contact_form_reads_like_a_plain_list_in_every_format():
    plain = records(read_contacts((SAMPLES / "contacts.csv").read_bytes()))
    assert [(contact.operator, contact.phone, contact.supervisor) for contact in plain] == [
        ("甲電信", "02-2000-0001#12", True),
        ("甲電信", "03-500-0002", False),
        ("乙電信", "049-200-0003", False),
    ]
    saved_as_csv = """電磁波量測服務受理人員聯絡清單
        窗口服務人員:,,聯絡電話:
        受理業者,受理人員,,,,,
        ,姓名,聯絡電話,行動電話,傳真電話,電子郵件,主管
        甲電信,範例甲,(02)20000001轉12,900000001,220000009,a@example.test,V
        ,範例乙,35000002,900000002,-,b@example.test,
        乙電信,範例丙,492000003,+886900000003,72000009,c@example.test,"""
    for data in (
        saved_as_csv.encode("cp950"),
        *((SAMPLES / f"contacts.{kind}").read_bytes() for kind in ("xls", "ods")),
    ):
        assert records(read_contacts(data)) == plain


def test_a_past_measurement_cannot_lie_in_the_future():
    lines = list(read_measurements((SAMPLES / "measurements.csv").read_bytes(), today=date(2025, 3, 10)))
    assert [line.record for line in lines] == [
        MeasurementRecord("00123", date(2025, 3, 10), "範例實驗室", True),
        MeasurementRecord("A-0456", date(2024, 2, 29), "範例實驗室", False),
        None,
    ]
    assert lines[2].problems[0].column == "量測日期"
