"""Times reading a long trace, refusing one past the limit, and drawing the fullest site allowed."""

import random
import statistics
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from calc.departures import MAX_THINGS_DRAWN
from calc.site import Antenna, MeasuringPoint, Site
from calc.spectrum import carrier_level
from documents.site import side_view, top_view
from formats.traces import MAX_FILE_BYTES, read_trace
from language import InvalidInput


def _export(points: int) -> bytes:
    rows = (f"{900 + step / 1000:.3f},{-80 + step % 7}\n" for step in range(points))
    return ("# RBW: 10 kHz\nFrequency (MHz),Level (dBm)\n" + "".join(rows)).encode()


def _site(antennas: int) -> Site:
    chance = random.Random(0)
    places = [(chance.uniform(0, 30), chance.uniform(0, 20)) for _ in range(antennas)]
    return Site(
        (),
        0,
        antennas=tuple(Antenna(f"A{n}", x, y, 4, 90) for n, (x, y) in enumerate(places)),
        points=tuple(MeasuringPoint(f"P{n}", x + 5, y + 1, f"A{n}") for n, (x, y) in enumerate(places)),
    )


def _time(name: str, work: Callable[[], object]) -> None:
    seconds = []
    for _ in range(3):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    print(f"{name:<45}{statistics.median(seconds) * 1000:>8.0f} ms of CPU")


def _draw(site: Site) -> tuple[str, str]:
    return top_view(site), side_view(site)


def _refuse(content: bytes) -> None:
    with suppress(InvalidInput):
        read_trace(content)
        raise SystemExit("A file past the limit was read")


def main() -> None:
    long, too_long, too_large = _export(100_000), _export(1_000_000), b"1" * (MAX_FILE_BYTES + 1)
    _time("Read 100,000 points and take a carrier", lambda: carrier_level(read_trace(long), 950e6, 20e6))
    _time("Refuse 1,000,000 points", lambda: _refuse(too_long))
    _time("Refuse a file over 20 MB", lambda: _refuse(too_large))
    for site in (_site(6), _site(MAX_THINGS_DRAWN // 2)):
        _time(f"Draw {len(site.antennas)} antennas, each with a point", partial(_draw, site))


if __name__ == "__main__":
    main()
