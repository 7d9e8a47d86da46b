"""Measured values as shares of their limit, on a linear scale so that a small share looks small."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from documents import svg
from documents.charts.frame import DEFAULT_WIDTH, empty_chart
from language import Language, Text

_ROW_HEIGHT = 26
_TOP = 24
_SLIVER = 1.5


@dataclass(frozen=True, slots=True)
class Share:
    """``ratio`` is 1 at the limit. ``complies`` is the calculation's verdict: the chart judges nothing."""

    name: str
    ratio: float
    complies: bool


def percent_of_limit(share: Share) -> str:
    """Three significant digits, and more where a value off the limit would otherwise read as 100%."""
    percent = share.ratio * 100
    if percent < 0.0001:
        return "< 0.0001%"
    places = max(0, 2 - math.floor(math.log10(percent)))
    while (percent < 100 or not share.complies) and round(percent, places) == 100 and places < 9:
        places += 1
    printed = f"{percent:,.{places}f}"
    return (printed.rstrip("0").rstrip(".") if places else printed) + "%"


def share_bars(shares: Sequence[Share], *, title: str, width: float = DEFAULT_WIDTH, language: Language = "zh") -> str:
    if not shares:
        return empty_chart(title, width, language)
    over = Text("（超過）", " (exceeds)").say(language)
    names = [svg.shortened(share.name, width * 0.3) for share in shares]
    labels = [percent_of_limit(share) + ("" if share.complies else over) for share in shares]
    left = max(map(svg.text_width, names)) + 10
    right = width - max(map(svg.text_width, labels)) - 12
    limit_length = (right - left) / max(1, *(share.ratio for share in shares))
    parts = []
    for index, share in enumerate(shares):
        middle = _TOP + _ROW_HEIGHT * (index + 0.5)
        fill = svg.BLUE if share.complies else svg.RED
        parts += [
            svg.text(left - 8, middle, names[index], anchor="end"),
            svg.rectangle(left, middle - 9, limit_length, 18, "#e8ebef"),
            svg.rectangle(left, middle - 9, max(limit_length * share.ratio, _SLIVER), 18, fill),
            svg.text(width - 2, middle, labels[index], anchor="end", fill=svg.INK if share.complies else svg.RED),
        ]
    bottom, limit_x = _TOP + _ROW_HEIGHT * len(shares), left + limit_length
    caption = Text("規範值 100%", "Limit 100%").say(language)
    half = svg.text_width(caption) / 2
    parts += [
        svg.line((limit_x, _TOP - 4), (limit_x, bottom + 2), stroke_width=1.5, stroke_dasharray="4 2"),
        svg.text(min(max(limit_x, half), width - half), 10, caption, anchor="middle"),
    ]
    description = "; ".join(f"{share.name}: {label}" for share, label in zip(shares, labels, strict=True))
    return svg.drawing(width, bottom + 6, parts, title=title, description=description)
