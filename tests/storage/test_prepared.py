from datetime import UTC, date, datetime

import pytest
import sqlalchemy as sa

from storage.prepared import Prepared, insert_all
from storage.tables.calendar import calendar_days, closures
from workflow.calendar import TAIPEI

MOMENT = datetime(2025, 7, 7, 7, 30, 0, 123456, tzinfo=TAIPEI)


def closure(n):
    counties = [{"名": "𡘙 '%s' $1", "x": 0.1 + 0.2, "big": 2**70, "none": None}]
    return {
        "day": date(2025, 7, 1),
        "reason": f"颱風{n}",
        "counties": counties,
        "entered_by": None,
        "entered_at": MOMENT,
    }


@pytest.mark.parametrize("count", [1, 3, 40])
def test_rows_go_in_and_come_out_in_order_as_they_would_through_sqlalchemy(office, count):
    day = {"day": date(2025, 7, 1), "working": False, "name": "", "imported_at": MOMENT}
    with office.desk.database.write() as connection:
        insert_all(connection, {closures: [closure(n) for n in range(count)], calendar_days: [day]})
    for query in (closures.select().where(closures.c.entered_at == MOMENT).order_by("id"), calendar_days.select()):
        with office.desk.database.read() as connection:
            ours = [row._mapping for row in Prepared(query).all(connection, {})]
            assert ours == [dict(row._mapping) for row in connection.execute(query)] != []
    stored = office.rows(closures.select().order_by("id"))
    assert [{name: getattr(row, name) for name in closure(0)} for row in stored] == [closure(n) for n in range(count)]
    assert stored[0].entered_at.tzinfo == UTC


def test_a_failure_is_sqlalchemys_error_without_the_values_and_rolls_everything_back(office):
    day = {"day": date(2025, 7, 1), "working": False, "name": "private", "imported_at": MOMENT}
    with pytest.raises(sa.exc.IntegrityError) as failed, office.desk.database.write() as connection:
        insert_all(connection, {closures: [closure(0)]})
        insert_all(connection, {calendar_days: [day, day]})
    assert "private" not in str(failed.value)
    assert office.rows(closures.select()) == []


def test_a_write_after_a_read_on_the_same_connection_is_still_one_transaction(office):
    office.rows(closures.select())
    with pytest.raises(ZeroDivisionError), office.desk.database.write() as connection:
        insert_all(connection, {closures: [closure(0)]})
        raise ZeroDivisionError
    assert office.rows(closures.select()) == []
