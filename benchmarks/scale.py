"""How pages slow down from one size of database to a larger one, and an export's memory.

Each size has its own ``emfdesk serve``. One client asks them in turn, over loopback, so both meet the same noise.
"""

import argparse
import contextlib
import http.client
import os
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from actions.accounts.sessions import actor_by_email, open_session
from benchmarks.scale_data import IN_FULL, grow
from benchmarks.scale_people import Site, invent_sites
from emfdesk.demo import cast
from emfdesk.demo.seeding import seed_unless_present
from emfdesk.settings import Settings
from emfdesk.wiring import open_desk
from storage.columns import Row
from storage.tables.cases import applicants, cases
from tests.support.postgres import PostgresServer
from tests.support.processes import ServerProcess, first_line
from tests.support.shared import PROJECT
from web.visit import SESSION_COOKIE

EMPTY = "/healthz"
WARM_UP = 10
SAMPLED = 300

# Who asks, and for what. Searches are for a case drawn from the whole database, and case pages for a recent one.
PAGES: dict[str, tuple[str, Callable[[Row, Row], str]]] = {
    EMPTY: ("ncc", lambda *_: EMPTY),
    "home: window": ("window", lambda *_: "/"),
    "home: operator": ("operator", lambda *_: "/"),
    "home: agency": ("agency", lambda *_: "/"),
    "board: NCC": ("ncc", lambda *_: "/board"),
    "board: operator": ("operator", lambda *_: "/board"),
    "statistics: by operator": ("ncc", lambda *_: "/board/statistics"),
    "statistics: by county": ("ncc", lambda *_: "/board/statistics?by=county"),
    "statistics: operator's": ("operator", lambda *_: "/board/statistics"),
    "case page": ("ncc", lambda _, recent: f"/cases/{recent.number}"),
    "list: newest": ("ncc", lambda *_: "/cases"),
    "list: operator's, deep": ("operator", lambda case, _: f"/cases?cursor={case.id}"),
    "list: overdue": ("ncc", lambda *_: "/cases?overdue=true"),
    "list: county and date": ("ncc", lambda case, _: f"/cases?county={quote(case.county)}&until={case.received_on}"),
    "list: ever late": ("ncc", lambda case, _: f"/cases?was_late=true&until={case.received_on}"),
    "search: number": ("window", lambda case, _: f"/cases?q={case.number[4:]}"),
    "search: name": ("window", lambda case, _: f"/cases?q={quote(case.name)}"),
    "search: name, operator's": ("operator", lambda case, _: f"/cases?q={quote(case.name)}"),
    "search: phone": ("window", lambda case, _: f"/cases?q={case.phone}"),
    "search: address": ("window", lambda case, _: f"/cases?q={quote(case.address)}"),
    "search: common road": ("window", lambda *_: f"/cases?q={quote('中山路')}"),
    "search: no match": ("window", lambda *_: f"/cases?q={quote('歐陽無此人')}"),
}


class Service(ServerProcess):
    """``emfdesk serve`` on a grown demo, with a signed-in client."""

    def __init__(self, url: str, folder: Path, sites: list[Site], count: int) -> None:
        super().__init__("emfdesk")
        settings = Settings(database_url=url, data_dir=folder)
        seed_unless_present(settings)
        desk = open_desk(settings)
        grow(desk, sites, count)
        people = {who: actor_by_email(desk, cast.STAFF[who].email).user_id for who, _ in PAGES.values()}
        self._sign_in = lambda: {who: open_session(desk, user_id or 0) for who, user_id in people.items()}
        described = sa.select(
            *cases.c["id", "number", "county", "received_on"], *applicants.c["name", "phone", "address"]
        )
        with desk.database.read() as connection:
            last = connection.scalar(sa.select(sa.func.max(cases.c.id))) or 0
            self.anywhere, self.recent = (
                connection.execute(described.join(applicants).where(cases.c.id.in_(ids))).all()
                for ids in (random.Random(0).sample(range(last, last - span, -1), SAMPLED) for span in (count, IN_FULL))
            )
        ours = {"EMFDESK_DATABASE_URL": url, "EMFDESK_DATA_DIR": str(folder), "PYTHONPATH": str(PROJECT)}
        self.popen_options = {"env": os.environ | ours}

    def command(self) -> list[str]:
        return [sys.executable, "-m", "emfdesk", "serve", "--port", str(self.port)]

    def is_ready(self) -> bool:
        return b"200" in first_line(self.port, b"GET /healthz HTTP/1.0\r\n\r\n")

    def connect(self) -> None:
        self._sessions = self._sign_in()
        self._client = http.client.HTTPConnection("127.0.0.1", self.port, timeout=3600)

    def fetch(self, who: str, path: str) -> tuple[float, int]:
        """Seconds to the last byte, and how many bytes."""
        start, size = time.perf_counter(), 0
        self._client.request("GET", path, headers={"Cookie": f"{SESSION_COOKIE}={self._sessions[who]}"})
        answer = self._client.getresponse()
        while chunk := answer.read(2**20):
            size += len(chunk)
        if answer.status != 200:
            raise RuntimeError(f"{path} answered {answer.status}\n{self.log[-3000:]}")
        return time.perf_counter() - start, size

    def resident_mb(self) -> float:
        assert self.process
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(r"VmRSS:\s+(\d+)", status)[0]) / 1024


def time_pages(services: list[Service], rounds: int) -> dict[str, list[float]]:
    """Each page's p95 at each size, in milliseconds."""
    chance, seconds = random.Random(0), defaultdict(list)
    turns = [(name, service) for name in PAGES for service in services]
    for _ in range(WARM_UP + rounds):
        for name, service in chance.sample(turns, len(turns)):
            who, path = PAGES[name]
            taken, _ = service.fetch(who, path(chance.choice(service.anywhere), chance.choice(service.recent)))
            seconds[name, service].append(taken)
    return {
        name: [1000 * statistics.quantiles(seconds[name, each][WARM_UP:], n=20)[-1] for each in services]
        for name in PAGES
    }


def report_export(service: Service, count: int, sheet_format: str) -> None:
    samples, done = [service.resident_mb()], threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            samples.append(service.resident_mb())

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        seconds, size = service.fetch("ncc", f"/exports/cases.{sheet_format}")
    finally:
        done.set()
        watcher.join()
    print(
        f"export of {count:,} cases to {sheet_format}: {seconds:.1f} s, {size / 2**20:.0f} MB; server memory "
        f"{samples[0]:.0f} MB before, at most {max(samples[: len(samples) // 10 + 1]):.0f} in the first tenth "
        f"and {max(samples):.0f} in all",
        flush=True,
    )


def run(database: str, options: argparse.Namespace, sites: list[Site]) -> None:
    with contextlib.ExitStack() as stack:
        postgres = stack.enter_context(PostgresServer()) if database == "postgresql" else None
        services = []
        for count in options.cases:
            start, folder = time.perf_counter(), Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = postgres.new_database() if postgres else f"sqlite:///{folder}/emfdesk.db"
            services.append(stack.enter_context(Service(url, folder, sites, count)))
            print(f"{database}: built {count:,} cases in {time.perf_counter() - start:.0f} s", flush=True)
        for service in services:
            service.connect()
        p95 = time_pages(services, options.rounds)
        print(f"{'p95, ms':26}", *(f"{count:>10,}" for count in options.cases), "large/small", f" /{EMPTY[1:]}")
        for name, times in p95.items():
            ratios = f"{times[-1] / times[0]:11.2f} {times[-1] / p95[EMPTY][-1]:9.1f}"
            print(f"{name:26}", *(f"{each:10.2f}" for each in times), ratios, flush=True)
        for sheet_format in options.exports:
            report_export(services[-1], options.cases[-1], sheet_format)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--cases", type=int, nargs=2, default=[100_000, 1_000_000], metavar=("SMALL", "LARGE"))
    parser.add_argument("--stations", type=int, default=125_000)
    parser.add_argument("--rounds", type=int, default=200, help="requests for each page at each size")
    parser.add_argument("--databases", nargs="+", choices=["sqlite", "postgresql"], default=["sqlite", "postgresql"])
    parser.add_argument("--exports", nargs="*", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    options = parser.parse_args(argv)
    if min(options.cases) < IN_FULL or options.rounds < 2 or options.stations < 1:
        parser.error(f"use at least {IN_FULL} cases, 2 rounds and 1 station")
    sites = invent_sites(options.stations)
    for database in options.databases:
        run(database, options, sites)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
