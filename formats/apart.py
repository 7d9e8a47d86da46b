"""Runs work on a file in a short-lived process, so that a server neither peaks with it nor keeps its memory."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

Result = TypeVar("Result")

_MAX_CPU_S = 300
_PACKAGES = Path(__file__).parents[1]


def run_apart(work: Callable[..., Result], first: object, rest: Iterable[object] | None = None) -> Result:
    """Returns or raises as ``work(first)`` or ``work(first, rest)`` would. ``rest`` goes over an item at a time."""
    command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
    # A session of its own, so that Ctrl-C lets the work in hand finish.
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=_PACKAGES, start_new_session=True) as child:
        assert child.stdin and child.stdout
        # It stops reading at an item that it refuses.
        with suppress(BrokenPipeError), child.stdin:
            pickle.dump((work, first, rest is not None), child.stdin)
            for item in rest or ():
                pickle.dump([item], child.stdin)
            pickle.dump([], child.stdin)
        try:
            answer = pickle.load(child.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError(f"The process for {work.__name__} ended with status {child.wait()}") from None
    if isinstance(answer, Exception):
        raise answer
    return cast(Result, answer)


def _received() -> Iterator[object]:
    while wrapped := pickle.load(sys.stdin.buffer):
        yield wrapped.pop()


def _main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (_MAX_CPU_S, _MAX_CPU_S))
    try:
        work, first, has_rest = pickle.load(sys.stdin.buffer)
        answer = work(first, _received()) if has_rest else work(first)
    except Exception as error:
        answer = error
    with suppress(BrokenPipeError):  # The caller has given up.
        pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
