"""When an office is open, so that no timer writes to anyone at night or on a day off."""

from dataclasses import dataclass
from datetime import date, datetime

from workflow.calendar import OfficeCalendar, taipei_date, taipei_moment
from workflow.policy import Policy


@dataclass(frozen=True, slots=True)
class OfficeHours:
    calendar: OfficeCalendar
    policy: Policy
    county: str | None

    def opening(self, day: date, working_days_later: int = 0) -> datetime:
        if working_days_later:
            day = self.calendar.count(day, working_days_later, self.county).due
        return taipei_moment(day, self.policy.office_opens)

    def next_open(self, moment: datetime) -> datetime:
        """``moment`` itself while the office is open."""
        day = taipei_date(moment)
        if self.calendar.day(day, self.county).working and moment < taipei_moment(day, self.policy.office_closes):
            return max(moment, self.opening(day))
        return self.opening(day, 1)
