"""How much memory the short-lived children of this process take. Linux only."""

import os
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.processes import memory_mb

TARGET_MB = 250


@contextmanager
def peaks_apart():
    """The kernel's own figure for a child includes the parent that it was forked from, so it is watched instead."""
    peaks, done, pid = [0.0], threading.Event(), os.getpid()

    def watch():
        while not done.wait(0.002):
            for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
                with suppress(OSError, IndexError):
                    if b"formats.apart" in Path(f"/proc/{child}/cmdline").read_bytes():
                        peaks.append(memory_mb(child, "VmHWM"))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()
