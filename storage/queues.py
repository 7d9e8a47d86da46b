"""Leases on rows of background work. The database is the only truth; the broker just wakes workers.

A claim moves the row's ``due_at`` past the lease, so work stranded by a dead worker simply falls due again.
"""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from storage.columns import Row, literal
from storage.tables.outbox import documents, jobs, notices, timers

WAITING, FAILED = "waiting", "failed"
LEASE = timedelta(seconds=30)


@dataclass(frozen=True)
class Claim:
    queue: "Queue"
    row: Row

    def _mine(self) -> sa.ColumnElement[bool]:
        table = self.queue.table
        return sa.and_(table.c.id == self.row.id, table.c.lease == self.row.lease)

    def extend(self, connection: sa.Connection, now: datetime) -> None:
        connection.execute(self.queue.table.update().where(self._mine()).values(due_at=now + LEASE))

    def release(self, connection: sa.Connection, **changes: Any) -> bool:
        """False if the lease was lost meanwhile, or the row cancelled."""
        return bool(
            connection.execute(self.queue.table.update().where(self._mine()).values(lease=None, **changes)).rowcount
        )

    def delete(self, connection: sa.Connection) -> bool:
        return bool(connection.execute(self.queue.table.delete().where(self._mine())).rowcount)


class Queue:
    def __init__(self, table: sa.Table) -> None:
        self.table, self.name = table, table.name
        is_due = (table.c.state == literal(WAITING), table.c.due_at <= sa.bindparam("now"))
        self._due = (
            sa.select(table.c.id, table.c.due_at).where(*is_due).order_by(table.c.due_at).limit(sa.bindparam("most"))
        )
        self._claim = (
            table.update()
            .where(table.c.id == sa.bindparam("row_id"), *is_due)
            .values(attempts=table.c.attempts + 1)
            .returning(*table.c)
        )

    def due(self, connection: sa.Connection, now: datetime, most: int) -> list[tuple[Any, datetime]]:
        """(id, due_at), oldest first."""
        return [(row.id, row.due_at) for row in connection.execute(self._due, {"now": now, "most": most})]

    def claim(self, connection: sa.Connection, row_id: int | str, now: datetime) -> Claim | None:
        values = {"row_id": row_id, "now": now, "due_at": now + LEASE, "lease": secrets.token_hex(8)}
        row = connection.execute(self._claim, values).first()
        return Claim(self, row) if row else None


TIMERS, JOBS, NOTICES, DOCUMENTS = Queue(timers), Queue(jobs), Queue(notices), Queue(documents)
QUEUES = {queue.name: queue for queue in (TIMERS, JOBS, NOTICES, DOCUMENTS)}
