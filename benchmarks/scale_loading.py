"""Each database's quickest way to take in many rows, with nothing kept safe from a crash."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from storage.database import Database
from storage.tables.catalogue import catalogue_terms
from storage.tables.history import events

_SQLITE = ("journal_mode=OFF", "synchronous=OFF", "foreign_keys=OFF", "secure_delete=OFF", "cache_size=-1000000")
# With sorting off, rows are read in order from an index and never written out twice.
_POSTGRESQL = ("session_replication_role = replica", "maintenance_work_mem = '1GB'", "enable_sort = off", "jit = off")
_LONGEST = (catalogue_terms, events)  # no foreign key rests on their primary keys
_ROWS_A_STATEMENT, _ROWS_AT_ONCE = 250, 500_000
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_COPIED_PAIR = np.dtype(
    [("fields", ">i2"), ("term_size", ">i4"), ("term", ">i8"), ("id_size", ">i4"), ("case_id", ">i8")]
)


@contextmanager
def loading(database: Database) -> Iterator[sa.Connection]:
    """One transaction, after which the database is closed."""
    database.close()  # SQLite changes its journal only for a lone connection
    with database.engine.connect() as connection:
        if database.is_sqlite:
            for statement in (*(f"PRAGMA {each}" for each in _SQLITE), "BEGIN"):
                connection.exec_driver_sql(statement)
        else:
            connection.exec_driver_sql("; ".join(f"SET {each}" for each in _POSTGRESQL))
        yield connection
        connection.commit()
        if not database.is_sqlite:
            # What autovacuum and the checkpointer would have done by now. SQLite is never analysed in service.
            connection.execution_options(isolation_level="AUTOCOMMIT")
            for statement in ("VACUUM ANALYZE", "CHECKPOINT"):
                connection.exec_driver_sql(statement)
    database.close()


@contextmanager
def indexed_afterwards(connection: sa.Connection, table: sa.Table) -> Iterator[None]:
    rekeyed = connection.dialect.name == "postgresql" and table in _LONGEST
    for index in table.indexes:
        index.drop(connection)
    if rekeyed:
        connection.exec_driver_sql(f"ALTER TABLE {table} DROP CONSTRAINT pk_{table}")
    yield
    if rekeyed:
        key = ",".join(column.name for column in table.primary_key)
        connection.exec_driver_sql(f"ALTER TABLE {table} ADD CONSTRAINT pk_{table} PRIMARY KEY ({key})")
    for index in table.indexes:
        index.create(connection)


def load(connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name == "sqlite":
        cursor.executemany(f"INSERT INTO {table} ({','.join(columns)}) VALUES ({','.join('?' * len(columns))})", rows)
        return
    with cursor.copy(f"COPY {table} ({','.join(columns)}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def load_terms(connection: sa.Connection, terms: NDArray[np.int64], case_ids: NDArray[np.int64]) -> None:
    """PostgreSQL keeps them in the order given, as it would in service; SQLite's table is in the order of its key."""
    cursor: Any = connection.connection.cursor()
    parts = [slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(terms), _ROWS_AT_ONCE)]
    if connection.dialect.name == "sqlite":
        order = np.argsort(terms, kind="stable")
        insert = f"INSERT INTO {catalogue_terms} (term, case_id) VALUES {','.join(['(?,?)'] * _ROWS_A_STATEMENT)}"
        for part in parts:
            pairs = np.column_stack((terms[order[part]], case_ids[order[part]]))
            whole = len(pairs) - len(pairs) % _ROWS_A_STATEMENT
            cursor.executemany(insert, pairs[:whole].reshape(-1, 2 * _ROWS_A_STATEMENT).tolist())
            load(connection, catalogue_terms, ("term", "case_id"), pairs[whole:].tolist())
        return
    statement = f"COPY {catalogue_terms} (term, case_id) FROM STDIN (FORMAT BINARY)"
    with indexed_afterwards(connection, catalogue_terms), cursor.copy(statement) as copy:
        copy.write(_COPY_START)
        for part in parts:
            rows = np.full(len(terms[part]), np.array((2, 8, 0, 8, 0), _COPIED_PAIR))
            rows["term"], rows["case_id"] = terms[part], case_ids[part]
            copy.write(rows.tobytes())
        copy.write(_COPY_END)
