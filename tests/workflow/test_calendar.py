"""Properties of counting on the office calendar, under any closures."""

from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from workflow.calendar import TAIPEI, Closure, OfficeCalendar, taipei_date
from workflow.complaint.alarms import Alarm, alarms_owed
from workflow.complaint.yearly import free_from
from workflow.office_hours import OfficeHours
from workflow.policy import Policy

COUNTY = "高雄市"
lengths = st.integers(1, 12)


@st.composite
def calendars(draw):
    """A start, and a calendar with closures and imported corrections around it."""
    start = draw(st.dates(date(2023, 1, 15), date(2028, 6, 1)))
    near = st.integers(-10, 20).map(lambda days: start + timedelta(days))
    where = st.sampled_from([frozenset(), frozenset({COUNTY}), frozenset({"臺北市"})])
    closures = draw(st.lists(st.builds(Closure, near, st.just("颱風"), where), max_size=6))
    return start, OfficeCalendar(
        draw(st.dictionaries(near, st.tuples(st.booleans(), st.just("")), max_size=4)), closures
    )


@given(calendars(), lengths)
def test_a_count_ends_on_its_last_working_day_and_explains_every_day_skipped(drawn, length):
    start, calendar = drawn
    count = calendar.count(start, length, COUNTY)
    assert [day.date for day in count.days] == [start + timedelta(n + 1) for n in range(len(count.days))]
    assert [number for _, number in count.numbered() if number] == list(range(1, length + 1))
    assert count.days[-1].working
    assert all(day.reason for day in count.days if not day.working)
    assert calendar.working_days_between(start, count.due, COUNTY) == length
    assert calendar.count_until(start, count.due, COUNTY) == count


@given(calendars(), lengths, lengths)
def test_counts_add_up_and_a_later_start_is_never_due_sooner(drawn, first, second):
    start, calendar = drawn
    due = calendar.count(start, first).due
    assert calendar.count(due, second).due == calendar.count(start, first + second).due
    assert calendar.count(start + timedelta(1), first).due >= due


@given(calendars(), lengths, st.integers(-3, 20))
def test_a_closure_moves_a_date_only_from_a_counted_day_in_its_county_and_by_one_working_day(drawn, length, offset):
    start, calendar = drawn
    shut = start + timedelta(offset)
    closed = OfficeCalendar(calendar.official, [*calendar.closures, Closure(shut, "颱風", frozenset({COUNTY}))])
    counted = shut in [day.date for day in calendar.count(start, length, COUNTY).days if day.working]
    assert closed.count(start, length, COUNTY).due == calendar.count(start, length + counted, COUNTY).due
    assert closed.count(start, length, "花蓮縣") == calendar.count(start, length, "花蓮縣")


@given(calendars(), lengths, st.sampled_from([None, COUNTY]))
def test_the_search_for_counts_that_a_day_touches_misses_none(drawn, length, county):
    start, calendar = drawn
    assert all(
        start in calendar.starts_reaching(day.date, length) for day in calendar.count(start, length, county).days
    )


@given(calendars(), st.lists(st.integers(0, 8 * 24 * 60), min_size=1, max_size=6))
def test_however_late_the_workers_each_alarm_goes_once_in_order_in_office_hours(drawn, delays_min):
    start, calendar = drawn
    hours, due = OfficeHours(calendar, Policy(), COUNTY), calendar.count(start, 2, COUNTY).due
    alarm, now, raised = Alarm.REMINDER, hours.opening(due), []
    while True:
        now += timedelta(minutes=delays_min.pop() if delays_min else 0)
        owed, upcoming = alarms_owed(alarm, due, now, hours)
        raised += [(each, now.astimezone(TAIPEI)) for each in owed]
        if upcoming is None:
            break
        assert upcoming.at > now
        alarm, now = upcoming.alarm, upcoming.at
    assert [each for each, _ in raised] in (list(Alarm), list(Alarm)[1:])
    for each, at in raised:
        assert calendar.day(at.date(), COUNTY).working
        assert time(8, 30) <= at.time() < time(17, 30)
        assert at.date() == due if each is Alarm.REMINDER else at.date() > due


@given(st.dates(date(1990, 1, 1), date(2099, 1, 1)))
def test_a_station_is_free_a_year_and_a_day_on_and_never_sooner_for_a_later_measurement(measured_on):
    assert (free_from(measured_on) - measured_on).days in (366, 367)
    assert free_from(measured_on + timedelta(1)) >= free_from(measured_on)


def test_the_date_is_taipeis():
    assert taipei_date(datetime(2025, 3, 10, 23, 30, tzinfo=UTC)) == date(2025, 3, 11)


@pytest.mark.parametrize(
    "hours", [{"office_opens": "18:00"}, {"office_closes": "08:30"}, {"office_opens": "08:30+08:00"}]
)
def test_office_hours_that_make_no_working_day_are_refused(hours):
    with pytest.raises(ValidationError):
        Policy(**hours)
