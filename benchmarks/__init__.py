"""Speed and memory, measured by ``make bench``. docs/performance.md has the figures."""

import warnings

warnings.filterwarnings("ignore", "Using `httpx` with")  # as the tests do, whose helpers these borrow
