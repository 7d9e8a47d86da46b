from contextlib import suppress
from datetime import UTC, date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.quantities import parse_quantity
from formats.text import decode
from formats.values import clean_text, parse_date, parse_email, parse_number, parse_phone, phone_digits
from language import InvalidInput
from language.dates import roc_date

DAY = date(2026, 1, 5)


@pytest.mark.parametrize(
    "written",
    [
        *("115/1/5", "115.01.05", "1150105", "民國115年1月5日", "中華民國一一五年元月五日", "１１５／１／５"),
        *("2026-01-05", "20260105", "2026/1/5 上午 12:00:00", "115/1/5(一)", "5 Jan 2026", "2026-01-04T16:30:00Z"),
        *(1150105.0, 46027, DAY, datetime(2026, 1, 4, 16, 30, tzinfo=UTC)),
    ],
)
def test_a_date_reads_the_same_however_it_is_written(written):
    assert parse_date(written) == DAY


@pytest.mark.parametrize("written", ["", "01/05/2026", "26/1/5", "115/2/30", "11515", "115/1", "明天", True, None])
def test_an_ambiguous_or_impossible_date_is_refused(written):
    with pytest.raises(InvalidInput):
        parse_date(written)


@settings(derandomize=True)
@given(st.dates(date(1970, 1, 1), date(2199, 12, 31)))
def test_a_printed_roc_date_reads_back(day):
    assert parse_date(roc_date(day)) == parse_date(roc_date(day).replace("/", "")) == day


@pytest.mark.parametrize(
    ("written", "decimal_comma", "number"),
    [("−３５．２", False, -35.2), ("1,842.5", False, 1842.5), ("-35,2", True, -35.2), ("1.842,5", True, 1842.5)],
)
def test_numbers_read_in_any_width_and_notation(written, decimal_comma, number):
    assert parse_number(written, decimal_comma=decimal_comma) == number


@pytest.mark.parametrize(
    "written", ["1,5", "nan", "inf", "1e999", "1_0", "", "1.2.3", "10²", float("nan"), True, 10**400]
)
def test_what_is_not_plainly_a_number_is_refused(written):
    with pytest.raises(InvalidInput):
        parse_number(written)


def test_a_point_before_three_digits_is_ambiguous_among_decimal_commas():
    with pytest.raises(InvalidInput, match="ambiguous"):
        parse_number("1.842", decimal_comma=True)


@pytest.mark.parametrize(
    ("written", "unit", "number"),
    [("1 W", "dBm", 30), ("1.8GHz", "MHz", 1800), ("107 dBµV", "dBm", 0), ("0 dBd", "dBi", 2.15)],
)
def test_a_value_with_its_own_unit_is_converted(written, unit, number):
    assert parse_quantity(written, unit) == number


def test_megawatts_are_not_read_as_milliwatts():
    with pytest.raises(InvalidInput):
        parse_quantity("1 MW", "dBm")


@pytest.mark.parametrize(
    ("written", "phone"),
    [
        ("+886 900 000 001", "0900-000-001"),
        (900000001.0, "0900-000-001"),
        ("+886 (0)2 2000 0001", "02-2000-0001"),
        ("（０２）２０００－０００１ 分機 12", "02-2000-0001#12"),
        ("037200001 ext. 3", "037-200001#3"),
        (72000001, "07-200-0001"),
        ("+81 3 0000 0001", "+81300000001"),
    ],
)
def test_a_phone_has_one_spelling(written, phone):
    assert parse_phone(written) == parse_phone(phone) == phone


@pytest.mark.parametrize("written", ["2000-0001", "87000001", "0900-000-00", "call me", "0900000001/0900000002"])
def test_a_phone_without_its_area_code_or_a_digit_is_refused(written):
    with pytest.raises(InvalidInput):
        parse_phone(written)


def test_the_search_key_of_a_phone_ignores_spelling_and_extension():
    assert phone_digits("+886-2-2000-0001#12") == "0220000001"
    assert phone_digits("0900-00") == "090000"


def test_an_email_address_is_bare_and_cannot_carry_a_header():
    assert parse_email(" 範例 <Ａ.b@Example.TEST> ") == "A.b@example.test"
    for written in (
        "a@example.test\r\nBcc: b@example.test",
        "a@example.test,b@example.test",
        "a@b",
        "=?utf-8?q?a?=@x.test",
    ):
        with pytest.raises(InvalidInput):
            parse_email(written)


def test_cleaning_keeps_wording_and_rare_characters():
    assert clean_text("\u3000𡘙（台）\x00\ud800\u202e  Ａ\r\nb ") == "𡘙（台）  Ａ b"
    assert clean_text("a\r\n\r\nb\x07", multiline=True) == "a\n\nb"


@settings(derandomize=True, max_examples=300)
@given(st.text("0123456789 /.-+,:#()@年月日十五eTZ²٣\x00", max_size=24) | st.text() | st.floats() | st.integers())
def test_any_value_is_read_or_refused_and_what_is_read_reads_again(value):
    for parse in (parse_date, parse_number, parse_phone, parse_email):
        with suppress(InvalidInput):
            first = parse(value)
            assert parse(first) == first


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp950"])
def test_text_decodes_from_every_office_encoding(encoding):
    assert decode("電臺,碁許功\r\n1,2".encode(encoding)) == "電臺,碁許功\r\n1,2"


def test_an_instruments_micro_sign_is_not_read_as_chinese():
    assert decode(b"Unit,dB\xb5V") == "Unit,dBµV"


def test_damaged_text_is_refused_with_its_line():
    with pytest.raises(InvalidInput, match="row 2"):
        decode("電臺編號,電臺名稱\n範例".encode()[:-1])
