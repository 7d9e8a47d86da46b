"""Grows the demo into a national database by cloning its cases in SQL, with new dates, people and stations.

Ended cases cover ten years, whatever their number. The clones' hash chains do not verify.
"""

import bisect
import json
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import cache
from typing import Any

import sqlalchemy as sa

from actions.catalogue.entries import label, month_of
from actions.catalogue.upkeep import catch_up
from actions.desk import Desk
from benchmarks.scale_people import Site, invent_applicant
from formats.search_terms import term, terms_of, words_of
from storage.catalogue import Cell, add_to_tallies, note_days
from storage.columns import Id, Row
from storage.database import upsert
from storage.tables.bookkeeping import serials
from storage.tables.cases import applicants, cases, dispatches
from storage.tables.catalogue import catalogue_days, catalogue_entries, catalogue_terms
from storage.tables.history import event_details, events
from storage.tables.measurements import exceedances, measurements, reports
from storage.tables.outbox import documents, notices
from storage.tables.privacy import satisfaction
from storage.tables.stations import stations

OPEN_CASES = 2000
IN_FULL = 5000
"""Only the newest cases are whole. Older ones keep every event, but no readings or free text, and only one in ten
keeps rows for its forms and notices."""
_FIRST_ID, _DAYS = 1000, 3650

_scratch = sa.MetaData()
_plan = sa.Table(
    "plan",
    _scratch,
    *(sa.Column(name, Id) for name in ("id", "original", "station_id")),
    sa.Column("days_back", sa.Integer),
    *(sa.Column(name, sa.Text) for name in ("number", "county", "name", "phone", "address")),
    prefixes=["TEMPORARY"],
)
_terms = sa.Table("terms", _scratch, sa.Column("term", sa.BigInteger), sa.Column("case_id", Id), prefixes=["TEMPORARY"])
_original = cases.alias("original_case")


def _load(connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        cursor.executemany(f"INSERT INTO {table} ({','.join(columns)}) VALUES ({','.join('?' * len(columns))})", rows)
        return
    with cursor.copy(f"COPY {table} ({','.join(columns)}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _clone(connection: sa.Connection, table: sa.Table, belongs: sa.ColumnElement[bool], **changes: Any) -> None:
    """A copy of each row that ``belongs`` to a planned case's original, with its dates moved back."""

    def moved(column: sa.Column[Any]) -> Any:
        if not isinstance(column.type, sa.Date):
            return column
        if connection.dialect.name == "sqlite":
            return sa.func.date(column, sa.func.printf("-%d days", _plan.c.days_back))
        return column - _plan.c.days_back

    values = {column.name: moved(column) for column in table.c if column.name != "id"} | changes
    source = _plan.join(_original, _original.c.id == _plan.c.original).join(table, belongs)
    for index in table.indexes:
        index.drop(connection)
    rows = sa.select(*values.values()).select_from(source).order_by(_plan.c.id)
    connection.execute(table.insert().from_select(list(values), rows, include_defaults=False))
    for index in table.indexes:
        index.create(connection)


def _clone_cases(connection: sa.Connection, count: int) -> None:
    plan, serial = _plan.c, sa.cast(_plan.c.id, sa.Text)
    is_new = plan.id >= _FIRST_ID + count - IN_FULL

    def if_set(column: Any, value: Any) -> Any:
        return sa.case((column.is_not(None), value))

    def if_new(column: Any) -> Any:
        return sa.case((is_new, column), else_=sa.literal_column("'{}'"))

    def clone_by_case(table: sa.Table, **changes: Any) -> None:
        _clone(connection, table, table.c.case_id == plan.original, case_id=plan.id, **changes)

    def clone_by_number(table: sa.Table, *only: Any, **changes: Any) -> None:
        _clone(connection, table, sa.and_(table.c.subject == _original.c.number, *only), subject=plan.number, **changes)

    own = {"id": plan.id, "station_id": plan.station_id, "report_id": if_set(measurements.c.report_id, plan.id)}
    _clone(connection, measurements, measurements.c.id == _original.c.measurement_id, **own)
    own = {name: if_set(cases.c[name], plan[to]) for name, to in (("station_id",) * 2, ("measurement_id", "id"))}
    _clone(connection, cases, cases.c.id == plan.original, id=plan.id, number=plan.number, county=plan.county, **own)
    own = {name: if_set(reports.c[name], plan.id) for name in ("measurement_id", "case_id")}
    belongs = sa.or_(reports.c.measurement_id == _original.c.measurement_id, reports.c.case_id == plan.original)
    _clone(
        connection, reports, belongs, id=plan.id, body=if_new(reports.c.body), result=if_new(reports.c.result), **own
    )
    person = {"name": plan.name, "phone": plan.phone, "phone_digits": plan.phone}
    person |= {"address": plan.address, "station_address": plan.address}
    clone_by_case(applicants, **person, email="applicant" + serial + "@example.test", link_token="link" + serial)
    clone_by_case(dispatches)
    clone_by_case(exceedances, report_id=plan.id)
    clone_by_case(satisfaction)
    clone_by_number(events)
    clone_by_number(event_details, is_new)
    done, kept = sa.literal_column("'done'"), is_new | (plan.id % 10 == 0)
    clone_by_number(documents, kept, id=serial + "-" + documents.c.id, state=done, fields=if_new(documents.c.fields))
    clone_by_number(notices, kept, message_key=serial + "-" + notices.c.message_key, context=if_new(notices.c.context))


def _planned(
    originals: Sequence[Row], sites: Sequence[Site], count: int
) -> Iterator[tuple[int, Row, int, int, str, str]]:
    """The id, original, days back, site, name and phone of each clone, oldest first."""
    chance = random.Random(1)
    ended = [each for each in originals if each.ended_on]
    waiting = [each for each in originals if not each.ended_on]
    closed = count - OPEN_CASES
    for n in range(count):
        original, days_back = chance.choice(waiting), 0
        if n < closed:
            # Never forward, so that nothing ends in the future.
            wanted = ended[-1].received_on - timedelta(_DAYS * (closed - n) // closed)
            original = chance.choice(ended[bisect.bisect_left(ended, wanted, key=lambda each: each.received_on) :])
            days_back = (original.received_on - wanted).days
        yield _FIRST_ID + n, original, days_back, chance.randrange(len(sites)), *invent_applicant(chance)


@cache
def _filed(name: str = "", site: Site | None = None) -> tuple[str, tuple[int, ...]]:
    words = words_of(places=[site.address], station_code=site.code) if site else words_of(name=name)
    return words, tuple(terms_of(words))


def _plan_and_catalogue(connection: sa.Connection, originals: Sequence[Row], sites: Sequence[Site], count: int) -> None:
    hashed, changes = cache(term), defaultdict[Cell, Counter[str]](Counter)
    days: dict[date, list[int]] = {}
    plans: list[tuple[Any, ...]] = []
    entries: list[tuple[Any, ...]] = []
    postings: list[tuple[int, int]] = []
    for case_id, original, days_back, site, name, phone in _planned(originals, sites, count):
        day, county = original.received_on - timedelta(days_back), sites[site].county
        number = f"{day.year - 1911}-{case_id:06}"
        plans.append(
            (case_id, original.id, _FIRST_ID + site, days_back, number, county, name, phone, sites[site].address)
        )
        (person, by_name), digits, (place, by_place) = _filed(name), words_of(phone=phone), _filed(site=sites[site])
        labels = [label("county", county), *(each for each in original.labels if not each.startswith("county"))]
        counts = [[month_of(day), owner, county, *what] for _, owner, _, *what in original.counts]
        for month, owner, _, what, how_many in counts:
            changes[owner, month, county][what] += how_many
        entries.append((case_id, f"{person}\n{digits}\n{place}", json.dumps(labels), json.dumps(counts)))
        postings += [(each, case_id) for each in {*by_name, *terms_of(digits), *by_place, *map(hashed, labels)}]
        days.setdefault(day, [case_id, case_id])[1] = case_id
        if len(plans) == 10_000 or case_id == _FIRST_ID + count - 1:
            for table, rows in ((_plan, plans), (catalogue_entries, entries), (_terms, postings)):
                _load(connection, table, table.c.keys(), rows)
                rows.clear()
    in_order = _terms.select().order_by(_terms.c.term, _terms.c.case_id)
    connection.execute(catalogue_terms.insert().from_select(["term", "case_id"], in_order))
    add_to_tallies(connection, changes)
    connection.execute(catalogue_days.delete())  # The originals' ids are out of step with their dates.
    note_days(connection, [(day, case_id) for day, ends in days.items() for case_id in ends])
    years = [{"series": str(year - 1911), "last": 0} for year in {day.year for day in days}]
    connection.execute(upsert(connection, serials).on_conflict_do_nothing(), years)


def grow(desk: Desk, sites: Sequence[Site], count: int) -> None:
    """Adds ``count`` cases and the sites' stations to a demo's database, which is then only fit for reading."""
    catch_up(desk)
    with desk.database.engine.connect() as connection:
        hurry = [
            "SET session_replication_role = replica",
            "SET work_mem = '256MB'",
            "SET maintenance_work_mem = '256MB'",
        ]
        if desk.database.is_sqlite:
            pragmas = (
                "journal_mode=OFF",
                "synchronous=OFF",
                "foreign_keys=OFF",
                "secure_delete=OFF",
                "cache_size=-400000",
            )
            hurry = [*(f"PRAGMA {each}" for each in pragmas), "BEGIN"]
        for statement in hurry:
            connection.exec_driver_sql(statement)
        _scratch.create_all(connection, checkfirst=False)
        described = sa.select(
            *cases.c["id", "received_on", "ended_on", "operator_id"], *catalogue_entries.c["labels", "counts"]
        )
        originals = connection.execute(
            described.join_from(cases, catalogue_entries, cases.c.id == catalogue_entries.c.case_id).order_by(
                cases.c.id
            )
        ).all()
        operators = sorted({each.operator_id for each in originals} - {None})
        rows = (
            (_FIRST_ID + n, site.code, site.code, operators[n % len(operators)], site.address, site.county, "mobile")
            for n, site in enumerate(sites)
        )
        _load(connection, stations, ("id", "code", "name", "operator_id", "address", "county", "service"), rows)
        _plan_and_catalogue(connection, originals, sites, count)
        _clone_cases(connection, count)
        connection.commit()
        if not desk.database.is_sqlite:
            # What autovacuum would have done by now.
            connection.execution_options(isolation_level="AUTOCOMMIT").exec_driver_sql("VACUUM ANALYZE")
    desk.database.close()
