"""A docket is anything with a number, a state machine and a history: a complaint, an inspection."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Self

import sqlalchemy as sa

from storage.database import Contention
from storage.prepared import Prepared
from workflow.machine import NEW


@dataclass(kw_only=True)
class Docket:
    """A row of ``table``, whose columns are the dataclass's fields."""

    table: ClassVar[sa.Table]

    id: int = 0
    number: str
    state: str = NEW
    version: int = 0
    """The number of events so far."""
    chain: str = ""
    """The hash of the latest event."""
    forms: dict[str, list[Any]] = field(default_factory=dict)
    """Per kind of form, the latest one's [id, revision]. Replace the dict; a change in place is not saved."""

    def __post_init__(self) -> None:
        self._stored = self._values()

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _field_names(self.table)}

    @classmethod
    def by_number(cls, connection: sa.Connection, number: str) -> Self | None:
        row = _select_by_number(cls.table).first(connection, {"number": number})
        return cls(**row._asdict()) if row else None

    @classmethod
    def where(cls, connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Self]:
        rows = connection.execute(cls.table.select().where(*conditions).order_by(cls.table.c.id))
        return [cls(**row) for row in rows.mappings()]

    def save(self, connection: sa.Connection) -> None:
        """Insert, or update what changed provided that nobody else has saved since it was read."""
        values = self._values()
        if not self.id:
            del values["id"]
            self.id = values["id"] = _insert(self.table).one(connection, values).id
        elif changed := {name: value for name, value in values.items() if value != self._stored[name]}:
            guard = {"docket_id": self.id, "read_version": self._stored["version"]}
            if _update(self.table).run(connection, changed | guard) != 1:
                raise Contention
        self._stored = values


@cache
def _field_names(table: sa.Table) -> tuple[str, ...]:
    return tuple(str(column.name) for column in table.c)


@cache
def _select_by_number(table: sa.Table) -> Prepared:
    return Prepared(table.select().where(table.c.number == sa.bindparam("number")))


@cache
def _insert(table: sa.Table) -> Prepared:
    return Prepared(table.insert().returning(table.c.id))


@cache
def _update(table: sa.Table) -> Prepared:
    unchanged = (table.c.id == sa.bindparam("docket_id"), table.c.version == sa.bindparam("read_version"))
    return Prepared(table.update().where(*unchanged))
