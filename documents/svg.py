"""Writes SVG that works in a page under a strict Content-Security-Policy, as a file, and inside typst.

So it has presentation attributes only, and no ids, which would collide when a page holds two drawings.
"""

import math
import unicodedata
from collections.abc import Iterable
from html import escape
from typing import Literal

from documents.characters import printable

FONT_FAMILY = "'Noto Sans CJK TC', 'Noto Sans TC', 'PingFang TC', 'Microsoft JhengHei', sans-serif"
TEXT_SIZE = 12.0

INK = "#1b1f24"
QUIET = "#565e68"
GRID = "#dcdfe3"
PAPER = "#ffffff"
BLUE = "#1d5fa8"
RED = "#b3261e"

Position = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


def coordinate(value: float) -> str:
    if not math.isfinite(value):
        raise ValueError(f"Cannot draw at {value}")
    return f"{round(value, 2) + 0.0:.2f}".rstrip("0").rstrip(".")


def element(name: str, content: str = "", **attributes: str | float | None) -> str:
    """``content`` is markup. An underscore in an attribute's name becomes a hyphen, and a trailing one is dropped."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(value) if isinstance(value, str) else coordinate(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def tooltip(words: str) -> str:
    return element("title", _escaped(words))


def text(x: float, y: float, words: str, *, anchor: Anchor = "start", size: float = TEXT_SIZE, fill: str = INK) -> str:
    """One line, with its middle at height ``y``."""
    return element("text", _escaped(words), x=x, y=y + size * 0.36, text_anchor=anchor, font_size=size, fill=fill)


def line(start: Position, end: Position, stroke: str = INK, **attributes: str | float | None) -> str:
    return element("line", "", x1=start[0], y1=start[1], x2=end[0], y2=end[1], stroke=stroke, **attributes)


def rectangle(x: float, y: float, width: float, height: float, fill: str, **attributes: str | float | None) -> str:
    return element("rect", "", x=x, y=y, width=width, height=height, fill=fill, **attributes)


def positions(corners: Iterable[Position]) -> str:
    return " ".join(f"{coordinate(x)},{coordinate(y)}" for x, y in corners)


def drawing(width: float, height: float, parts: Iterable[str], *, title: str, description: str) -> str:
    """A whole image. A page can size it with the class ``drawing``."""
    return element(
        "svg",
        tooltip(title) + element("desc", _escaped(description)) + "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {coordinate(width)} {coordinate(height)}",
        width=width,
        height=height,
        role="img",
        aria_label=title,
        class_="drawing",
        font_family=FONT_FAMILY,
    )


def text_width(words: str, size: float = TEXT_SIZE) -> float:
    """An estimate on the wide side, since the reader's browser chooses the font."""
    return size * sum(map(_character_width_em, words))


def shortened(words: str, width: float, size: float = TEXT_SIZE) -> str:
    """``words`` on one line, cut with an ellipsis where they do not fit."""
    words = " ".join(printable(words).split())
    if text_width(words, size) <= width:
        return words
    used = size
    for index, character in enumerate(words):
        used += size * _character_width_em(character)
        if used > width:
            return words[:index] + "…"
    return words


def _character_width_em(character: str) -> float:
    if character in "MWmw%@…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    if character in " .,:;'!|ijl()":
        return 0.33
    return 0.72 if character.isupper() else 0.6


def _escaped(words: str) -> str:
    return escape(printable(words).replace("\n", " "))
