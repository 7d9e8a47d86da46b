"""Outside test files, which live beside the checkout and are never copied into it."""

from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
DATA = PROJECT.parent / "shared" / "data"

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="the outside test files (../shared/data) are absent")
