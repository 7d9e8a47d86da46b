"""The dramatiq actors and the threads that feed them. A message holds only a row's id."""

import logging
import threading
from collections.abc import Callable
from typing import Self

import dramatiq
from dramatiq.brokers.stub import StubBroker

from storage.queues import LEASE, NOTICES, Queue
from tasks.relay import Relay
from tasks.runner import Runner

log = logging.getLogger(__name__)

_IDLE_S, _BUSY_S, _AFTER_ERROR_S = 0.25, 0.05, 1.0
# Mail has threads of its own, so that a stalled mail server holds up no calculation or timer.
_THREADS = {"mail": 4, "work": 2}


def make_broker(redis_url: str | None) -> dramatiq.Broker:
    """No middleware: retries, delays and time limits are rows in the database."""
    if not redis_url:
        return StubBroker(middleware=[])
    import redis
    from dramatiq.brokers.redis import RedisBroker

    client = redis.Redis.from_url(redis_url, socket_timeout=5, socket_connect_timeout=2)
    return RedisBroker(client=client, middleware=[], namespace="emfdesk")  # type: ignore[no-untyped-call]


class Workers:
    """Runs from ``__enter__`` to ``__exit__``, which lets the work in hand finish."""

    def __init__(self, runner: Runner, broker: dramatiq.Broker) -> None:
        self._runner, self._broker = runner, broker
        self._actors = {
            name: dramatiq.actor(actor_name=name, queue_name=name, broker=broker)(self._run) for name in _THREADS
        }
        self._pools = [
            dramatiq.Worker(broker, queues={name}, worker_threads=threads, worker_timeout=200)
            for name, threads in _THREADS.items()
        ]
        self._relay = Relay(runner.desk, runner.queues, self._send)
        self._stopping, self._stopped = threading.Event(), threading.Event()
        self._threads = [
            threading.Thread(target=self._repeat, args=(self._relay_once, self._stopping), name="relay", daemon=True),
            threading.Thread(target=self._repeat, args=(self._beat, self._stopped), name="leases", daemon=True),
        ]

    def __enter__(self) -> Self:
        self._runner.start()
        for pool in self._pools:
            pool.start()
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._runner.desk.committed.set()
        for pool in self._pools:
            pool.stop(timeout=20_000)
        self._stopped.set()
        for thread in self._threads:
            thread.join(timeout=5)
        if self._runner.mailer:
            self._runner.mailer.close()

    def _run(self, queue_name: str, row_id: int | str) -> None:
        # A raising actor would leave a dead letter behind; the row falls due again by itself.
        try:
            if not self._stopping.is_set():
                self._runner.run(queue_name, row_id)
        except Exception:
            log.exception("could not work on %s %s", queue_name, row_id)

    def _send(self, queue: Queue, row_id: int | str) -> None:
        self._actors["mail" if queue is NOTICES else "work"].send(queue.name, row_id)

    def _relay_once(self) -> None:
        committed = self._runner.desk.committed
        committed.clear()
        if self._relay.offer_due():
            self._stopping.wait(_BUSY_S)
        else:
            committed.wait(_IDLE_S)

    def _beat(self) -> None:
        if not self._stopped.wait(LEASE.total_seconds() / 4):
            self._runner.extend_leases()

    def _repeat(self, step: Callable[[], None], until: threading.Event) -> None:
        while not until.is_set():
            try:
                step()
            except Exception as error:
                log.warning("%s will try again after %s", threading.current_thread().name, type(error).__name__)
                until.wait(_AFTER_ERROR_S)
