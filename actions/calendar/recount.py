"""Carries a change of the calendar into the cases: their dates, their histories, their records and their timers."""

from collections.abc import Sequence

import sqlalchemy as sa

from actions.calendar.moves import Move
from actions.complaints import reminders
from actions.complaints.alarms import tell_of_deadline
from actions.complaints.case_file import CaseFile
from actions.complaints.conclude import iso
from actions.desk import Work
from actions.journal import Entry
from storage.cases import Case
from storage.queues import WAITING
from storage.tables.cases import cases, dispatches
from storage.tables.history import events
from storage.tables.outbox import timers
from workflow.calendar import taipei_date
from workflow.complaint.alarms import Alarm, Upcoming, alarm_time
from workflow.complaint.states import State
from workflow.roles import Role

_HANDOVERS = (
    sa.select(events.c.action, events.c.at, events.c.data)
    .where(events.c.subject == sa.bindparam("number"), events.c.to_state == str(State.DISPATCHED))
    .where(events.c.action.in_(["dispatch", "transfer"]))
    .order_by(events.c.seq)
)
_RUNNING = (
    sa.select(*timers.c["id", "payload", "due_at"], *cases.c["due_on", "task_county"])
    .join_from(timers, cases, cases.c.number == timers.c.subject)
    .where(timers.c.kind == reminders.TIMER, timers.c.state == WAITING, cases.c.due_on.is_not(None))
)


def recount(work: Work, moves: Sequence[Move], reason: str) -> None:
    """The new calendar is already in ``work.directory``. ``reason`` goes into each history."""
    for move in moves:
        _move(work, move, reason)
    _move_timers(work)


def _move(work: Work, move: Move, reason: str) -> None:
    case = Case.by_number(work.connection, move.number)
    assert case
    entry = Entry(work, case, "recounted")
    entry.data |= {"task": move.task, "start": iso(move.start)}
    entry.data |= {"was_due_on": iso(move.was_due_on), "due_on": iso(move.due_on)}
    entry.private["reason"] = None if case.erased_on else reason
    if move.statutory:
        record = dispatches.update().where(dispatches.c.id == move.dispatch_id)
        work.connection.execute(record.values(due_on=move.due_on, **_answerable(work, case, move)))
    if move.closed_on is None:
        case.due_on = move.due_on
        if move.statutory:
            _announce(CaseFile(work, case), move)
    entry.close()


def _answerable(work: Work, case: Case, move: Move) -> dict[str, int]:
    """After a transfer, a clock is on the record of whoever held the case on its last day, which has now moved."""
    handovers = work.connection.execute(_HANDOVERS, {"number": case.number}).all()
    if not any(each.action == "transfer" for each in handovers):
        return {}
    earlier = sa.select(sa.func.count()).where(dispatches.c.case_id == case.id, dispatches.c.id < move.dispatch_id)
    clocks: list[int] = []
    for each in handovers:
        if each.action == "dispatch":
            clocks.append(each.data["operator"])
        elif taipei_date(each.at) <= move.due_on:
            clocks[-1] = each.data["operator"]
    return {"operator_id": clocks[work.connection.execute(earlier).scalar_one()]}


def _announce(file: CaseFile, move: Move) -> None:
    """A deadline that is still ahead gets its alarms afresh. One that stays missed repeats none."""
    work, number = file.work, file.case.number
    hours = reminders.office_hours(work, file.case.task_county)
    cleared = move.was_late and not move.late
    if not move.late:
        reminders.cancel_reminders(work, number, reminders.ALL)
        # If the morning of the new date has passed, this notice is the reminder.
        alarm = Alarm.REMINDER if hours.opening(move.due_on) > work.now else Alarm.OVERDUE
        reminders.drop_timer(work, number)
        reminders.wait_for(work, number, Upcoming(alarm, alarm_time(alarm, move.due_on, hours)))
    for party in (Role.OPERATOR, Role.WINDOW, Role.NCC) if cleared else (Role.OPERATOR,):
        tell_of_deadline(
            file, reminders.RECOUNTED, party, was_due_on=iso(move.was_due_on), cleared=cleared, overdue=move.late
        )


def _move_timers(work: Work) -> None:
    """Every running timer, since a closure after the due date moves the alarms and not the deadline."""
    for row in work.connection.execute(_RUNNING).all():
        at = alarm_time(Alarm(row.payload["alarm"]), row.due_on, reminders.office_hours(work, row.task_county))
        if at != row.due_at:
            work.connection.execute(timers.update().where(timers.c.id == row.id).values(due_at=at, lease=None))
