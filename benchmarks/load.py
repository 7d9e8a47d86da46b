"""200 users at once on the shared mode, with one web process and with two, while a worker sends their notices.

Each user has a connection of its own and never pauses: it logs and dispatches a case, opens the home page, a list and
the case's page, and replies. Any answer but a success counts as an error.
"""

import argparse
import asyncio
import collections
import json
import statistics
import sys
import time
import uuid

from actions.accounts.sessions import open_session
from benchmarks.notices import Stopwatch
from tests.support.office import example
from tests.support.service import Installation
from web.visit import SESSION_COOKIE


class User:
    """Speaks HTTP itself, since a client library would take a good part of the processors under test."""

    def __init__(self, port, credentials, waits, errors):
        self._port, self._credentials, self._waits, self._errors = port, credentials, waits, errors

    async def work(self, until):
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
        try:
            while time.monotonic() < until:
                if case := await self._ask("window", "/api/v1/cases", example("log", dispatch=example("dispatch"))):
                    number = json.loads(case)["number"]
                    for path in ("/", "/cases", f"/cases/{number}"):
                        await self._ask("operator", path)
                    await self._ask("operator", f"/api/v1/cases/{number}/reply", {"handling": "coordinate"})
        except (OSError, asyncio.IncompleteReadError) as error:
            self._errors[type(error).__name__] += 1
        finally:
            self._writer.close()

    async def _ask(self, who, path, body=None):
        content, began = json.dumps(body).encode() if body else b"", time.perf_counter()
        head = (
            f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n{self._credentials[who]}\r\n"
            f"Idempotency-Key: {uuid.uuid4()}\r\nContent-Length: {len(content)}\r\n\r\n"
        )
        async with asyncio.timeout(60):
            self._writer.write(head.encode() + content)
            answer = (await self._reader.readuntil(b"\r\n\r\n")).lower()
            content = await self._reader.readexactly(int(answer.partition(b"content-length:")[2].split()[0]))
        self._waits.append(time.perf_counter() - began)
        if (status := int(answer.split()[1])) >= 300:
            self._errors[status] += 1
        return content if status < 300 else None


async def _crowd(ports, credentials, users, seconds):
    waits, errors, began = [], collections.Counter(), time.monotonic()
    crowd = [User(ports[index % len(ports)], credentials, waits, errors) for index in range(users)]
    await asyncio.gather(*(user.work(began + seconds) for user in crowd))
    return waits, errors, time.monotonic() - began


def _measure(processes, users, seconds):
    """Returns the number of errors."""
    with Stopwatch() as smtp, Installation(True, smtp.url) as installation:
        webs = [installation.service("serve").start() for _ in range(processes)]
        worker = installation.service("worker").start()
        credentials = {
            who: f"Authorization: Bearer {installation.tokens[who]}\r\n"
            f"Cookie: {SESSION_COOKIE}={open_session(installation.desk, installation.actors[who].user_id)}"
            for who in ("window", "operator")
        }
        waits, errors, took_s = asyncio.run(_crowd([web.port for web in webs], credentials, users, seconds))
        print(
            f"{users} users, {processes} web: {len(waits) / took_s:.0f} requests/s, "
            f"median {statistics.median(waits):.2f} s, p95 {statistics.quantiles(waits, n=20)[-1]:.2f} s, "
            f"errors {dict(errors) or 0} of {len(waits)}; peak MB: web {max(w.memory_mb('VmHWM') for w in webs):.0f}, "
            f"worker {worker.memory_mb('VmHWM'):.0f}",
            flush=True,
        )
    return errors.total()


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--users", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args(argv)
    return int(sum(_measure(processes, options.users, options.seconds) for processes in (1, 2)) > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
