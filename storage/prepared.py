"""Statements that every action or page runs: compiled once by SQLAlchemy, then sent straight to the driver.

``Connection.execute`` spends several times as long around a small statement as SQLite spends in it. These run in the
connection's own transaction, with the columns' own conversions, and raise SQLAlchemy's errors.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, cast

import sqlalchemy as sa

Values = Mapping[str, Any]
_Conversions = list[tuple[int, Callable[[Any], Any]]]

# Beyond this, rows are not worth a statement of their own shape.
_MOST_JOINED_ROWS = 24


class _Plan:
    """One statement, for one database and one set of named values."""

    def __init__(self, statement: Any, dialect: sa.Dialect, names: tuple[str, ...]) -> None:
        positional = dialect if dialect.positional else type(dialect)(paramstyle="numeric_dollar")  # type: ignore[call-arg]
        compiled = statement.compile(dialect=positional, column_keys=list(names))
        assert not (compiled.post_compile_params or compiled.prefetch), "no IN lists or defaults made in Python"
        self.sql: str = compiled.string
        self._order: list[str] = compiled.positiontup
        binds = [compiled.binds[name] for name in self._order]
        self._constants = {
            name: bind.value
            for name, bind in zip(self._order, binds, strict=True)
            if name not in names and not bind.required
        }
        self._inward = _present(bind.type.dialect_impl(dialect).bind_processor(dialect) for bind in binds)
        self._columns, self._dialect = list(statement.exported_columns.items()), dialect
        self._row = _row_type([name for name, _ in self._columns])
        self._outward: _Conversions | None = None

    def parameters(self, values: Values) -> list[Any]:
        known = {**self._constants, **values} if self._constants else values
        return _converted([known[name] for name in self._order], self._inward)

    def rows(self, cursor: Any) -> list[Any]:
        if self._outward is None:
            self._outward = _present(
                column.type.dialect_impl(self._dialect).result_processor(self._dialect, described[1])
                for (_, column), described in zip(self._columns, cursor.description, strict=True)
            )
        return [self._row._make(_converted(list(row), self._outward)) for row in cursor.fetchall()]


def _row_type(names: list[str]) -> Any:
    made: Any = cast(Any, namedtuple)("Row", names)
    made._mapping = property(made._asdict)  # so that it can stand in for SQLAlchemy's row
    return made


def _present(conversions: Any) -> _Conversions:
    return [(place, convert) for place, convert in enumerate(conversions) if convert]


def _converted(values: list[Any], conversions: _Conversions) -> list[Any]:
    for place, convert in conversions:
        if values[place] is not None:
            values[place] = convert(values[place])
    return values


class Prepared:
    """As with ``execute``, the values of an INSERT or UPDATE name the columns to set. Rows are named tuples."""

    def __init__(self, statement: sa.Executable) -> None:
        self._statement = statement
        self._plans: dict[tuple[str, ...], _Plan] = {}

    def all(self, connection: sa.Connection, values: Values) -> list[Any]:
        return self._send(connection, [values], _Plan.rows)  # type: ignore[no-any-return]

    def first(self, connection: sa.Connection, values: Values) -> Any:
        rows = self.all(connection, values)
        return rows[0] if rows else None

    def one(self, connection: sa.Connection, values: Values) -> Any:
        (row,) = self.all(connection, values)
        return row

    def run(self, connection: sa.Connection, *values: Values) -> int:
        """Once for each set of values. Returns the number of rows changed."""
        return self._send(connection, values, lambda _, cursor: cursor.rowcount)  # type: ignore[no-any-return]

    def _send(self, connection: sa.Connection, values: Sequence[Values], read: Callable[[_Plan, Any], Any]) -> Any:
        dialect = connection.dialect
        key = (dialect.name, *values[0])
        if (plan := self._plans.get(key)) is None:
            plan = self._plans[key] = _Plan(self._statement, dialect, key[1:])
        driver: Any = dialect.loaded_dbapi
        pooled = connection.connection
        try:
            if (cursor := pooled.info.get("cursor")) is None:
                raw: Any = pooled.dbapi_connection
                cursor = pooled.info["cursor"] = raw.cursor() if dialect.positional else driver.RawCursor(raw)
            if len(values) == 1:
                cursor.execute(plan.sql, plan.parameters(values[0]))
            else:
                cursor.executemany(plan.sql, map(plan.parameters, values))
            return read(plan, cursor)
        except driver.Error as error:
            if lost := dialect.is_disconnect(error, pooled, None):
                connection.invalidate(error)
            raise sa.exc.DBAPIError.instance(
                plan.sql, None, error, driver.Error, connection_invalidated=lost, dialect=dialect
            ) from error


@cache
def _insert(table: sa.Table) -> Prepared:
    return Prepared(table.insert().inline())


@lru_cache(maxsize=256)
def _joined_inserts(shape: tuple[tuple[sa.Table, tuple[str, ...], int], ...]) -> tuple[Prepared, list[str]]:
    """Also the names of its values, table by table and row by row."""
    names: list[str] = []

    def value(column: sa.ColumnElement[Any]) -> sa.BindParameter[Any]:
        names.append(f"v{len(names)}")
        return sa.bindparam(names[-1], type_=column.type)

    inserts = [
        table.insert().values([{name: value(table.c[name]) for name in columns} for _ in range(count)]).cte()
        for table, columns, count in shape
    ]
    return Prepared(sa.select(sa.true().label("done")).add_cte(*inserts)), names


def insert_all(connection: sa.Connection, rows_of: Mapping[sa.Table, Sequence[Values]]) -> None:
    """A table's rows must all have the same keys. On PostgreSQL a few rows take one round trip, whatever the tables."""
    if connection.dialect.name == "sqlite" or not 1 < sum(map(len, rows_of.values())) <= _MOST_JOINED_ROWS:
        for table, rows in rows_of.items():
            _insert(table).run(connection, *rows)
        return
    shape = tuple((table, tuple(rows[0]), len(rows)) for table, rows in rows_of.items())
    statement, names = _joined_inserts(shape)
    flat = (row[name] for table, columns, _ in shape for row in rows_of[table] for name in columns)
    statement.run(connection, dict(zip(names, flat, strict=True)))
