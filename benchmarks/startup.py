"""How long the commands that need no service take to answer."""

import statistics
import subprocess
import sys
import time

COMMANDS = {
    "python alone": ["-c", "pass"],
    "emfdesk --help": ["-m", "emfdesk", "--help"],
    "emfdesk deadline": ["-m", "emfdesk", "deadline", "2025-02-06", "--json"],
}


def seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


if __name__ == "__main__":
    for name, arguments in COMMANDS.items():
        print(f"{name:18}{1000 * statistics.median(seconds(arguments) for _ in range(9)):6.0f} ms")
