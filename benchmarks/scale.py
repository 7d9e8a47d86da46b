"""How pages slow down from one size of database to a larger one, and an export's memory.

Each size has its own ``emfdesk serve``. One client asks them in turn, over loopback, so both meet the same noise.
"""

import argparse
import contextlib
import gc
import http.client
import os
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from actions.accounts.sessions import actor_by_email, open_session
from benchmarks.scale_data import IN_FULL, grow
from benchmarks.scale_people import Population
from emfdesk.demo import cast
from emfdesk.demo.seeding import seed_unless_present
from emfdesk.settings import Settings
from emfdesk.wiring import open_database, open_desk
from storage.columns import Row
from storage.tables.cases import applicants, cases
from storage.transfer import restore
from tests.support.postgres import PostgresServer
from tests.support.processes import ServerProcess, first_line
from tests.support.shared import PROJECT
from web.visit import SESSION_COOKIE

EMPTY = "/healthz"
WARM_UP = 10
SAMPLED = 1000
ROUNDS_A_REPORT = 100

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


class LargePostgres(PostgresServer):
    """With the memory that a database of this size would be given, and no log for a replica."""

    def command(self) -> list[str]:
        settings = ("shared_buffers=2GB", "max_wal_size=8GB", "wal_level=minimal", "max_wal_senders=0")
        return [*super().command(), *(f"--{each}" for each in settings)]


class Service(ServerProcess):
    """``emfdesk serve`` on a grown demo, with a signed-in client."""

    def __init__(self, url: str, folder: Path, demo: Path, population: Population, count: int) -> None:
        settings = Settings(database_url=url, data_dir=folder)
        with contextlib.closing(open_database(settings)) as database:
            restore(demo, database)
        desk = open_desk(settings)
        grow(desk, population, count)
        super().__init__("emfdesk")
        people = {who: actor_by_email(desk, cast.STAFF[who].email).user_id for who, _ in PAGES.values()}
        self._sign_in = lambda: {who: open_session(desk, user_id or 0) for who, user_id in people.items()}
        described = sa.select(
            *cases.c["id", "number", "county", "received_on"], *applicants.c["name", "phone", "address"]
        )
        with desk.database.read() as connection:
            last = connection.scalar(sa.select(sa.func.max(cases.c.id))) or 0
            self.anywhere, self.recent = (
                [connection.execute(described.join(applicants).where(cases.c.id == each)).one() for each in ids]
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


def time_pages(services: list[Service], rounds: int) -> Iterator[tuple[int, dict[str, list[list[float]]]]]:
    """Now and then, the rounds so far and each page's milliseconds at each size."""
    chance = random.Random(0)
    taken: dict[str, list[list[float]]] = {name: [[] for _ in services] for name in PAGES}
    turns = [(name, size) for name in PAGES for size in range(len(services))]
    for done in range(1 - WARM_UP, rounds + 1):
        for name, size in chance.sample(turns, len(turns)):
            (who, path), service = PAGES[name], services[size]
            seconds, _ = service.fetch(who, path(service.anywhere[done % SAMPLED], service.recent[done % SAMPLED]))
            taken[name][size] += [1000 * seconds] * (done > 0)
        if done > 0 and (done % ROUNDS_A_REPORT == 0 or done == rounds):
            yield done, taken


def report_pages(title: str, counts: list[int], taken: dict[str, list[list[float]]]) -> None:
    """The medians' ratio is steadier, and so tells growth from noise."""
    p95 = {name: [statistics.quantiles(each, n=20)[-1] for each in sizes] for name, sizes in taken.items()}
    print(f"\n{title}\n{'p95, ms':26}", *(f"{count:>10,}" for count in counts), "large/small  /healthz  of medians")
    for name, times in p95.items():
        small, large = map(statistics.median, taken[name])
        ratios = f"{times[-1] / times[0]:11.2f} {times[-1] / p95[EMPTY][-1]:9.1f} {large / small:11.2f}"
        print(f"{name:26}", *(f"{each:10.2f}" for each in times), ratios, flush=True)


def report_export(service: Service, count: int, sheet_format: str) -> None:
    samples, done = [service.memory_mb()], threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            samples.append(service.memory_mb())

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


def run(database: str, options: argparse.Namespace, demo: Path, population: Population) -> None:
    with contextlib.ExitStack() as stack:
        postgres = stack.enter_context(LargePostgres()) if database == "postgresql" else None
        services = []
        for count in options.cases:
            start, folder = time.perf_counter(), Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = postgres.new_database() if postgres else f"sqlite:///{folder}/emfdesk.db"
            services.append(stack.enter_context(Service(url, folder, demo, population, count)))
            print(f"{database}: built {count:,} cases in {time.perf_counter() - start:.0f} s", flush=True)
        os.sync()  # or the disk is still busy with the build while pages are timed
        for service in services:
            service.connect()
        for done, taken in time_pages(services, options.rounds):
            report_pages(f"{database}: {done} of {options.rounds} rounds", options.cases, taken)
        for sheet_format in options.exports:
            report_export(services[-1], options.cases[-1], sheet_format)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--cases", type=int, nargs=2, default=[100_000, 1_000_000], metavar=("SMALL", "LARGE"))
    parser.add_argument("--stations", type=int, default=125_000)
    parser.add_argument("--rounds", type=int, default=400, help="requests for each page at each size")
    parser.add_argument("--databases", nargs="+", choices=["sqlite", "postgresql"], default=["sqlite", "postgresql"])
    parser.add_argument("--exports", nargs="*", choices=["csv", "xlsx"], default=[], help="minutes each")
    options = parser.parse_args(argv)
    if min(options.cases) < IN_FULL or options.rounds < 2 or options.stations < 1:
        parser.error(f"use at least {IN_FULL} cases, 2 rounds and 1 station")
    with tempfile.TemporaryDirectory() as folder:
        start, demo = time.perf_counter(), Path(folder) / "demo.db"
        seed_unless_present(Settings(database_url=f"sqlite:///{demo}", data_dir=Path(folder)))
        population = Population(options.stations, max(options.cases))
        gc.freeze()  # A collection that walked the population would be timed as a slow page.
        print(f"made the demo and the applicants in {time.perf_counter() - start:.0f} s", flush=True)
        for database in options.databases:
            run(database, options, demo, population)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
