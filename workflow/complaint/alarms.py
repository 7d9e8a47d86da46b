"""The three alarms of an unanswered dispatch, and which of them are still worth raising."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from workflow.calendar import taipei_date
from workflow.office_hours import OfficeHours
from workflow.roles import Role


class Alarm(StrEnum):
    """In the order in which they are raised."""

    REMINDER = "reminder"
    OVERDUE = "overdue"
    ESCALATION = "escalation"


TOLD_OF = {
    Alarm.REMINDER: (Role.OPERATOR,),
    Alarm.OVERDUE: (Role.OPERATOR, Role.WINDOW, Role.NCC),
    Alarm.ESCALATION: (Role.OPERATOR,),
}


@dataclass(frozen=True, slots=True)
class Upcoming:
    alarm: Alarm
    at: datetime


def alarm_time(alarm: Alarm, due_on: date, hours: OfficeHours) -> datetime:
    working_days_later = {Alarm.REMINDER: 0, Alarm.OVERDUE: 1, Alarm.ESCALATION: 1 + hours.policy.escalate_working_days}
    return hours.opening(due_on, working_days_later[alarm])


def alarms_owed(first: Alarm, due_on: date, now: datetime, hours: OfficeHours) -> tuple[list[Alarm], Upcoming | None]:
    """Of the alarms from ``first`` on: those to raise now, and the next to wait for.

    A reminder that cannot go in the office hours of the due date is dropped. The others are late but still true.
    """
    alarms = list(Alarm)
    owed: list[Alarm] = []
    for alarm in alarms[alarms.index(first) :]:
        at = hours.next_open(max(now, alarm_time(alarm, due_on, hours)))
        if alarm is Alarm.REMINDER and taipei_date(at) > due_on:
            continue
        if at > now:
            return owed, Upcoming(alarm, at)
        owed.append(alarm)
    return owed, None
