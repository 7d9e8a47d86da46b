"""Claims one row of background work and carries it out."""

import logging
import threading
from datetime import timedelta

from actions.delivery import mail_for, record_delivery
from actions.desk import Desk, Work
from actions.rendering import rendered_form
from notifications.smtp import Delivery, Mailer
from storage.queues import DOCUMENTS, FAILED, JOBS, NOTICES, QUEUES, TIMERS, Claim, Queue
from tasks.handlers import all_handlers
from workflow.roles import SYSTEM

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 5


class Runner:
    def __init__(self, desk: Desk, mailer: Mailer | None) -> None:
        """With no ``mailer``, notices are left waiting."""
        self.desk, self.mailer = desk, mailer
        self.queues = [TIMERS, JOBS, *([NOTICES] if mailer else []), DOCUMENTS]
        self._held: dict[tuple[str, object], Claim] = {}
        self._lock = threading.Lock()

    def start(self) -> None:
        for handler in all_handlers().values():
            if handler.on_start:
                self.desk.run(SYSTEM, handler.on_start)

    def run(self, queue_name: str, row_id: int | str) -> None:
        """Does nothing if the row is not due, or another worker has it."""
        queue = QUEUES[queue_name]
        if queue not in self.queues:
            return
        with self.desk.database.write() as connection:
            claim = queue.claim(connection, row_id, self.desk.clock())
        if claim is None:
            return
        with self._lock:
            self._held[queue_name, row_id] = claim
        try:
            self._carry_out(claim)
        except Exception as error:
            log.exception("%s %s failed", queue_name, row_id)
            self._record_failure(claim, f"Internal error: {type(error).__name__}")
        finally:
            with self._lock:
                self._held.pop((queue_name, row_id), None)

    def extend_leases(self) -> None:
        with self._lock:
            held = list(self._held.values())
        if held:
            with self.desk.database.write() as connection:
                for claim in held:
                    claim.extend(connection, self.desk.clock())

    def drain(self, *queues: Queue) -> None:
        """Carry out everything that is due, in this thread."""
        while True:
            with self.desk.database.read() as connection:
                now = self.desk.clock()
                due = [
                    (queue, row_id) for queue in queues or self.queues for row_id, _ in queue.due(connection, now, 500)
                ]
            if not due:
                return
            for queue, row_id in due:
                self.run(queue.name, row_id)

    def _carry_out(self, claim: Claim) -> None:
        if claim.queue is NOTICES:
            assert self.mailer
            record_delivery(self.desk, claim, self.mailer.send(mail_for(self.desk, claim.row)))
        elif claim.queue is DOCUMENTS:
            rendered_form(self.desk, claim.row.id)
        else:
            handler = all_handlers()[claim.row.kind]
            if handler.before:
                handler.before(self.desk, claim.row.payload)

            def finish(work: Work) -> None:
                if claim.delete(work.connection) and handler.run:
                    handler.run(work, claim.row.payload)

            self.desk.run(SYSTEM, finish)

    def _record_failure(self, claim: Claim, error: str) -> None:
        if claim.queue is NOTICES:
            record_delivery(self.desk, claim, Delivery("retry", error))
            return

        def record(work: Work) -> None:
            if claim.row.attempts < MAX_ATTEMPTS:
                claim.release(work.connection, error=error, due_at=work.now + timedelta(seconds=5 * claim.row.attempts))
            elif claim.release(work.connection, error=error, state=FAILED):
                handler = None if claim.queue is DOCUMENTS else all_handlers().get(claim.row.kind)
                if handler and handler.give_up:
                    handler.give_up(work, claim.row.payload)

        self.desk.run(SYSTEM, record)
