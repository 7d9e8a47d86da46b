"""Remembers parsed traces. An editor shows them many times, and filing should not parse while it holds a lock."""

import threading
from collections.abc import Callable

from calc.trace import Trace
from formats.traces import read_traces

_MOST_POINTS, _MOST_FILES = 4_000_000, 200
_lock = threading.Lock()
_recent: dict[tuple[object, ...], list[Trace]] = {}


def parsed_traces(
    sha256: str,
    content: Callable[[], bytes],
    unit: str | None = None,
    rbw_hz: float | None = None,
    frequency_unit: str | None = None,
) -> list[Trace]:
    key = (sha256, unit, rbw_hz, frequency_unit)
    with _lock:
        known = _recent.pop(key, None)
    traces = known or read_traces(content(), unit, rbw_hz, frequency_unit=frequency_unit)
    with _lock:
        _recent[key] = traces
        while len(_recent) > _MOST_FILES or sum(t.points for file in _recent.values() for t in file) > _MOST_POINTS:
            del _recent[next(iter(_recent))]
    return traces
