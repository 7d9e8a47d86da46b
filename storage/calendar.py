"""The installation's office calendar: the built-in one, under what NCC has imported and entered."""

import sqlalchemy as sa

from storage.tables.bookkeeping import registers
from storage.tables.calendar import calendar_days, closures
from workflow.calendar import Closure, OfficeCalendar

_LOCK_NOT_AVAILABLE = "55P03"
# Longer than PostgreSQL takes to find a deadlock, and short, because every other request queues behind the wait.
_WAIT = "3s"


def closures_by_id(connection: sa.Connection) -> dict[int, Closure]:
    rows = connection.execute(closures.select().order_by(closures.c.day, closures.c.id))
    return {row.id: Closure(row.day, row.reason, frozenset(row.counties)) for row in rows}


def stored_calendar(connection: sa.Connection) -> OfficeCalendar:
    official = {row.day: (row.working, row.name) for row in connection.execute(calendar_days.select())}
    return OfficeCalendar(official, closures_by_id(connection).values())


def hold_calendar(connection: sa.Connection) -> bool:
    """Waits for every transaction that has read the calendar, and keeps new ones from reading it until the commit.

    Each of them looks up the directory's stamp in ``registers`` first, so locking that table costs a dispatch nothing.
    False if the wait ran out, as it does during a backup; the transaction is then spoilt. SQLite has one writer anyway.
    """
    if connection.dialect.name == "sqlite":
        return True
    connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_WAIT}'")
    try:
        connection.exec_driver_sql(f"LOCK TABLE {registers.name} IN ACCESS EXCLUSIVE MODE")
    except sa.exc.DBAPIError as error:
        if getattr(error.orig, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            return False
        raise
    connection.exec_driver_sql("SET LOCAL lock_timeout TO DEFAULT")
    return True
