import csv
from datetime import UTC, date, datetime

import pytest

from formats.calendar import CalendarDay, read_calendar
from formats.icalendar import Event, write_feed
from language import InvalidInput
from tests.support.shared import DATA, needs_shared

HEADER = "西元日期,星期,是否放假,備註\n"


def year_2025():
    return [date.fromordinal(date(2025, 1, 1).toordinal() + offset) for offset in range(365)]


@needs_shared
def test_every_published_file_gives_the_published_working_days():
    with (DATA / "calendar" / "working_days_2017_2027.csv").open(encoding="utf-8-sig") as file:
        truth = {date.fromisoformat(row["date"]): row["is_working_day"] == "1" for row in csv.DictReader(file)}
    paths = sorted((DATA / "calendar").glob("*.csv"))
    assert len(paths) > 10
    for path in paths:
        calendar = read_calendar(path.read_bytes())
        assert bool(calendar.warnings) == ("Google" in path.name)
        expected = {day: working for day, working in truth.items() if day.year in calendar.years}
        differing = {day for day in expected if calendar.days[day].working != expected[day]}
        is_first_edition_of_2025 = path.stem == "114年中華民國政府行政機關辦公日曆表"
        assert differing == (
            {date(2025, 9, 29), date(2025, 10, 24), date(2025, 12, 25)} if is_first_edition_of_2025 else set()
        )


def test_part_of_a_year_is_read_with_a_warning():
    calendar = read_calendar((HEADER + "20250208,六,0,補行上班\n20250209,日,2,").encode("cp950"))
    assert calendar.days == {date(2025, 2, 8): CalendarDay(True, "補行上班"), date(2025, 2, 9): CalendarDay(False)}
    assert "only 2 days of 2025" in calendar.warnings[0].en


def test_a_list_of_days_off_leaves_an_unlisted_saturday_unsettled():
    off = [day for day in year_2025() if (day.weekday() >= 5 and day != date(2025, 2, 8)) or day == date(2025, 1, 1)]
    calendar = read_calendar(("Subject,Start Date\n" + "".join(f"例假日,{day}\n" for day in off)).encode())
    assert set(year_2025()) - set(calendar.days) == {date(2025, 2, 8)}
    assert [day for day, entry in calendar.days.items() if not entry.working] == off
    assert "2025-02-08" in calendar.warnings[0].en


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("20250208,六,1,", "must be 0"),
        ("20250208,六,,", "required"),
        ("20250208,五,0,", "Saturday"),
        ("20250208,六,0,\n20250208,六,2,", "contradicts row 2"),
    ],
)
def test_a_doubtful_day_refuses_the_file(rows, message):
    with pytest.raises(InvalidInput, match=message):
        read_calendar((HEADER + rows).encode())


def test_a_feed_folds_between_characters_and_keeps_text_as_text():
    summary = "回覆期限" * 20 + ";a,b\\\r\nEND:VEVENT"
    event = Event("1@example.test", date(2025, 12, 31), summary, url="https://example.test/a\r\nX:1")
    feed = write_feed("期限", [event], now=datetime(2025, 12, 1, tzinfo=UTC))
    assert all(len(line) <= 75 and line.decode() for line in feed.split(b"\r\n")[:-1])
    lines = feed.decode().replace("\r\n ", "").split("\r\n")
    assert "SUMMARY:" + "回覆期限" * 20 + r"\;a\,b\\\nEND:VEVENT" in lines
    assert {"DTSTART;VALUE=DATE:20251231", "DTEND;VALUE=DATE:20260101", "DTSTAMP:20251201T000000Z"} <= set(lines)
    assert "URL:https://example.test/a%20X:1" in lines
