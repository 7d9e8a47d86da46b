"""Speed and memory, measured by ``make bench``. docs/performance.md has the figures."""
