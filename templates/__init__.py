"""Pages, mail, forms and static files. A package, so that the wheel ships them."""

from pathlib import Path

ROOT = Path(__file__).parent
