"""The metadata and the column types that behave alike on SQLite and PostgreSQL."""

import json
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)

# SQLite autoincrements only a column declared INTEGER.
Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
Json = sa.JSON(none_as_null=True)
Row = sa.Row[*tuple[Any, ...]]


def json_text(value: Any) -> str:
    """What a ``Json`` column stores. NaN and infinity are refused, since PostgreSQL has no place for them."""
    text = to_json(value).decode()
    if "NaN" in text or "Infinity" in text:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text


class Moment(sa.TypeDecorator[datetime]):
    """An aware datetime, stored in UTC: SQLite would drop an offset without converting."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is not None and value.tzinfo is None:
            raise ValueError("a stored moment needs a time zone")
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def identifier() -> sa.Column[int]:
    return sa.Column("id", Id, primary_key=True)


def required(name: str, kind: Any = sa.Text, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, **options)


def optional(name: str, kind: Any = sa.Text, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, **options)


def flag(name: str, default: bool = False) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean, nullable=False, server_default=sa.true() if default else sa.false())


def reference(name: str, table: str, *, nullable: bool = False, **options: Any) -> sa.Column[int]:
    return sa.Column(name, Id, sa.ForeignKey(f"{table}.id"), nullable=nullable, **options)


def partial_index(name: str, *columns: str, where: str) -> sa.Index:
    """SQLite uses it only when a query spells the condition out, so compare with ``literal()``."""
    return sa.Index(name, *columns, sqlite_where=sa.text(where), postgresql_where=sa.text(where))


def literal(value: str) -> sa.ColumnElement[str]:
    """One of our own constants, written into the SQL so that the planner can match a partial index."""
    return sa.literal_column(f"'{value}'")


def docket_columns() -> list[sa.Column[Any]]:
    """What everything with a state machine and a history has; see ``storage.docket.Docket``."""
    return [
        identifier(),
        required("number", unique=True),
        required("state"),
        required("version", sa.Integer),
        required("chain"),
        required("forms", Json),
    ]


def queue_columns(table: str) -> list[sa.Column[Any] | sa.Index]:
    """What every kind of background work has; see ``storage.queues``."""
    return [
        required("state"),
        required("due_at", Moment),
        required("attempts", sa.Integer, server_default="0"),
        optional("lease"),
        optional("error"),
        required("created_at", Moment),
        partial_index(f"ix_{table}_waiting", "due_at", where="state = 'waiting'"),
    ]
