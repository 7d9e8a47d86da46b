"""Keeps one slow recipient from taking every mail thread."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

SENDS_PER_ADDRESS = 2
SLOW_S = 2.0


class Lanes:
    def __init__(self) -> None:
        self._started: dict[str, list[float]] = {}
        self._changed = threading.Condition()

    @contextmanager
    def to(self, address: str) -> Iterator[bool]:
        """Waits briefly for a lane. False if every lane to this address is taken by a send that is stalling."""
        started = self._enter(address)
        try:
            yield started is not None
        finally:
            if started is not None:
                self._leave(address, started)

    def _enter(self, address: str) -> float | None:
        with self._changed:
            while len(running := self._started.setdefault(address, [])) >= SENDS_PER_ADDRESS:
                patience_s = running[-1] + SLOW_S - time.monotonic()
                if patience_s <= 0:
                    return None
                self._changed.wait(patience_s)
            running.append(time.monotonic())
            return running[-1]

    def _leave(self, address: str, started: float) -> None:
        with self._changed:
            self._started[address].remove(started)
            if not self._started[address]:
                del self._started[address]
            self._changed.notify_all()
