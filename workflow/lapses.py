"""What is about to run out: a period of validity, or the published calendar."""

from collections.abc import Callable
from datetime import date, timedelta

from workflow.calendar import OfficeCalendar
from workflow.policy import Policy


def last_valid_day(holds_on: Callable[[date], object], today: date, policy: Policy) -> date | None:
    """Set if it holds today and stops within the warning period. A renewal that leaves no gap is no lapse."""
    if not holds_on(today):
        return None
    days = (today + timedelta(n) for n in range(policy.lapse_warning_days + 1))
    return next((day for day in days if not holds_on(day + timedelta(1))), None)


def missing_year(calendar: OfficeCalendar, today: date, policy: Policy) -> int | None:
    years = (today.year, (today + timedelta(policy.calendar_warning_days)).year)
    return next((year for year in years if not calendar.is_published(year)), None)
