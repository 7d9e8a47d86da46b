"""A PostgreSQL connection on which statements wait in line, and then travel together in one round trip.

A round trip costs more than a small statement does. The line leaves as soon as anything needs an answer, and before
any cursor or commit, so the server sees every statement in the order in which it was given.
"""

import select
from typing import Any, Self

import psycopg
from psycopg.adapt import PyFormat, Transformer
from psycopg.errors import DivisionByZero, SerializationFailure, error_from_result
from psycopg.pq import ExecStatus, TransactionStatus
from psycopg.pq.abc import PGresult

# After these, and after a rollback, psycopg deallocates every prepared statement, ours too.
_DEALLOCATING = ("DROP", "ALTER", "ROLLBACK", "DISCARD", "DEALLOCATE")
_MUST_CHANGE = "WITH changed AS ({} RETURNING 1) SELECT 1 / count(*) FROM changed"


class Queued:
    """A statement, and its result once the line has left."""

    __slots__ = ("must_change", "parameters", "result", "sql")

    def __init__(self, sql: str, parameters: Any = None, must_change: bool = False) -> None:
        self.sql, self.parameters, self.must_change = sql, parameters, must_change
        self.result: PGresult | None = None


class _Cursor(psycopg.Cursor[Any]):
    def execute(self, *args: Any, **options: Any) -> Any:
        super().execute(*args, **options)
        if (self.statusmessage or "").startswith(_DEALLOCATING):
            assert isinstance(self.connection, PipelinedConnection)
            self.connection.prepared.clear()
        return self


class PipelinedConnection(psycopg.Connection[Any]):
    """It drives libpq's pipeline itself: psycopg's own costs as much in Python as it saves in trips."""

    _adapter: psycopg.abc.Transformer

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.cursor_factory = _Cursor
        self.prepared: dict[str, bytes] = {}
        self._line: list[Queued] = []

    @classmethod
    def connect(cls, *args: Any, **options: Any) -> Self:
        connection = super().connect(*args, **options)
        connection._adapter = Transformer(connection)  # only now does it have SQLAlchemy's adapters
        return connection

    def enqueue(self, sql: str, parameters: list[Any], *, must_change: bool = False) -> Queued:
        """With ``must_change``, the server fails the transaction if no row changes, so the commit need not wait."""
        dumped = self._adapter.dump_sequence(parameters, [PyFormat.TEXT] * len(parameters))
        self._line.append(Queued(_MUST_CHANGE.format(sql) if must_change else sql, dumped, must_change))
        return self._line[-1]

    def result_of(self, queued: Queued) -> PGresult:
        if queued.result is None:
            self._exchange()
        assert queued.result is not None, "its transaction has failed"
        return queued.result

    def rows_in(self, result: PGresult) -> list[Any]:
        self._adapter.set_pgresult(result)
        try:
            return self._adapter.load_rows(0, result.ntuples, list)
        finally:
            self._adapter.set_pgresult(None, set_loaders=False)

    def cursor(self, *args: Any, **options: Any) -> Any:
        self._exchange()
        return super().cursor(*args, **options)

    def commit(self) -> None:
        if not self._line:
            return super().commit()
        self._line.append(Queued("COMMIT"))
        try:
            self._exchange()
        except psycopg.Error:
            if not self.closed:
                self.rollback()
            raise

    def rollback(self) -> None:
        self._line.clear()
        if self.pgconn.transaction_status != TransactionStatus.IDLE:
            self.prepared.clear()
            super().rollback()

    def _exchange(self) -> None:
        if not self._line:
            return
        line, self._line = self._line, []
        if not self.autocommit and self.pgconn.transaction_status == TransactionStatus.IDLE:
            line.insert(0, Queued("BEGIN"))
        try:
            answers = [(queued, self._next_result()) for queued in self._transmit(line)]
            self._next_result()  # the end of the line
            self.pgconn.exit_pipeline_mode()
        except BaseException:
            self.pgconn.finish()  # answers may still be on their way, and must never meet another question
            raise
        for queued, result in answers:
            if result.status == ExecStatus.FATAL_ERROR:
                self.prepared.clear()  # what came after it in the line was not prepared
                error = error_from_result(result)
                if queued and queued.must_change and isinstance(error, DivisionByZero):
                    raise SerializationFailure("the row was changed meanwhile")
                raise error
            if queued:
                queued.result = result

    def _transmit(self, line: list[Queued]) -> list[Queued | None]:
        """Returns what each answer will be to, with None for the preparing of a statement."""
        wire = self.pgconn
        awaited: list[Queued | None] = []
        wire.enter_pipeline_mode()
        for queued in line:
            if (name := self.prepared.get(queued.sql)) is None:
                name = self.prepared[queued.sql] = b"emfdesk_%d" % len(self.prepared)
                wire.send_close_prepared(name)
                wire.send_prepare(name, queued.sql.encode())
                awaited += [None, None]
            wire.send_query_prepared(name, queued.parameters)
            awaited.append(queued)
        wire.pipeline_sync()
        while wire.flush():
            self._wait_for(select.POLLIN | select.POLLOUT)
        return awaited

    def _next_result(self) -> PGresult:
        for _ in range(2):  # libpq gives one None between the results of two statements
            while self.pgconn.is_busy():
                self._wait_for(select.POLLIN)
            if (result := self.pgconn.get_result()) is not None:
                return result
        raise psycopg.OperationalError("the server closed the connection")

    def _wait_for(self, events: int) -> None:
        waiting = select.poll()
        waiting.register(self.pgconn.socket, events)
        waiting.poll()
        self.pgconn.consume_input()
