"""Writes to the catalogue. The caller holds its lock."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import date
from typing import Any

import sqlalchemy as sa

from storage.database import upsert
from storage.tables.cases import cases
from storage.tables.catalogue import (
    EVERY_COUNTY,
    EVERY_OPERATOR,
    catalogue_days,
    catalogue_entries,
    catalogue_terms,
    tallies,
)

Cell = tuple[int, str, str]
"""An operator's id, a month and a county."""

UNCATALOGUED = sa.text("NOT catalogued")  # spelt as in its partial index

_LOCK = 0x636174  # any constant
_DROP_TERM = catalogue_terms.delete().where(
    catalogue_terms.c.term == sa.bindparam("old_term"), catalogue_terms.c.case_id == sa.bindparam("old_case")
)


def lock_catalogue(connection: sa.Connection) -> None:
    """Until the commit. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))


def _put(connection: sa.Connection, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        insert = upsert(connection, table)
        values = {column.name: insert.excluded[column.name] for column in table.c if not column.primary_key}
        connection.execute(insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values), rows)


def replace_entries(connection: sa.Connection, entries: Sequence[Mapping[str, Any]]) -> None:
    _put(connection, catalogue_entries, entries)


def replace_terms(connection: sa.Connection, old: Set[tuple[int, int]], new: Set[tuple[int, int]]) -> None:
    """Each is a term and a case's id."""
    if gone := old - new:
        connection.execute(_DROP_TERM, [{"old_term": term, "old_case": case_id} for term, case_id in gone])
    if added := new - old:
        connection.execute(catalogue_terms.insert(), [{"term": term, "case_id": case} for term, case in sorted(added)])


def add_to_tallies(connection: sa.Connection, changes: Mapping[Cell, Counter[str]]) -> None:
    """Each change also goes to the totals over operators and over counties, so that a reader sums few rows."""
    totals: dict[Cell, Counter[str]] = defaultdict(Counter)
    for (operator_id, month, county), change in changes.items():
        if any(change.values()):
            for cell in (
                (who, month, where) for who in (operator_id, EVERY_OPERATOR) for where in (county, EVERY_COUNTY)
            ):
                totals[cell].update(change)
    if not totals:
        return
    key = tallies.c["operator_id", "month", "county"]
    near = [column.in_(set(values)) for column, values in zip(key, zip(*totals, strict=True), strict=True)]
    for row in connection.execute(tallies.select().where(*near)):
        if (cell := (row.operator_id, row.month, row.county)) in totals:
            totals[cell].update(row.counts)
    rows = [
        {"operator_id": operator_id, "month": month, "county": county, "counts": dict(+counts)}
        for (operator_id, month, county), counts in totals.items()
    ]
    _put(connection, tallies, rows)


def note_days(connection: sa.Connection, received: Sequence[tuple[date, int]]) -> None:
    """Each is the day on which a case was received, and its id."""
    ids: dict[date, list[int]] = defaultdict(list)
    for day, case_id in received:
        ids[day].append(case_id)
    if not ids:
        return
    for day, *ends in connection.execute(catalogue_days.select().where(catalogue_days.c.received_on.in_(list(ids)))):
        ids[day] += ends
    rows = [{"received_on": day, "first_case_id": min(each), "last_case_id": max(each)} for day, each in ids.items()]
    _put(connection, catalogue_days, rows)


def mark_catalogued(connection: sa.Connection, versions: Mapping[int, int]) -> None:
    """A case that has moved on since that version, or is moving now, stays on the list: nobody waits for anybody."""
    unlocked = sa.select(cases.c.id, cases.c.version).where(cases.c.id.in_(list(versions)))
    rows = connection.execute(unlocked.with_for_update(key_share=True, skip_locked=True))
    unchanged = [row.id for row in rows if row.version == versions[row.id]]
    connection.execute(cases.update().where(cases.c.id.in_(unchanged)).values(catalogued=True))
