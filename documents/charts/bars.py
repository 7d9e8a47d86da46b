"""Bars by month or by category. Several series stack."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from documents import svg
from documents.charts.frame import DEFAULT_WIDTH, colour, empty_chart, figure, legend, linear_axis, value_grid
from language import Language

_ROW_HEIGHT = 26


@dataclass(frozen=True, slots=True)
class Series:
    """One value for each category, zero or more. None is "not known", and prints as a dash."""

    name: str
    values: Sequence[float | None]


def vertical_bars(
    categories: Sequence[str],
    series: Sequence[Series],
    *,
    title: str,
    unit: str = "",
    maximum: float | None = None,
    width: float = DEFAULT_WIDTH,
    height: float = 240,
    language: Language = "zh",
) -> str:
    """``unit`` follows each figure, such as ``%``. The axis reaches at least ``maximum``."""
    totals = _totals(categories, series)
    if not totals:
        return empty_chart(title, width, language)
    known = [total for total in totals if total is not None]
    axis = linear_axis(0, max([*known, maximum or 0]) or 1, whole=all(total == int(total) for total in known))
    axis = replace(axis, ticks=tuple((value, label + unit) for value, label in axis.ticks))
    parts, top = _legend(series, width)
    left, right, top, bottom = axis.label_width + 10, width - 8, top + 20, top + height - 24
    parts += value_grid(axis, left, right, top, bottom)
    slot = (right - left) / len(categories)
    thickness = min(slot * 0.7, 56)
    labels = [_amount(total, unit) for total in totals]
    totals_fit = max(svg.text_width(label, 11) for label in labels) <= slot
    names = [svg.shortened(category, max(slot - 6, 72)) for category in categories]
    every = math.ceil((max(map(svg.text_width, names)) + 4) / slot)
    for index, name in enumerate(names):
        middle, y = left + slot * (index + 0.5), bottom
        for value, fill, tip in _segments(categories, series, index, unit):
            length = axis.place(value, 0, bottom - top)
            y -= length
            parts.append(_bar(middle - thickness / 2, y, thickness, length, fill, tip))
        # With no bar to look at, only the label tells zero from not known.
        if totals_fit or not totals[index]:
            parts.append(svg.text(middle, y - 9, labels[index], anchor="middle", size=11))
        # Counted from the right, so that the latest month is always named.
        if (len(names) - 1 - index) % every == 0:
            half = svg.text_width(name) / 2
            parts.append(svg.text(min(max(middle, half), width - half), bottom + 13, name, anchor="middle"))
    parts.append(svg.line((left, bottom), (right, bottom), svg.QUIET))
    return svg.drawing(width, bottom + 24, parts, title=title, description=_description(categories, series, unit))


def horizontal_bars(
    categories: Sequence[str],
    series: Sequence[Series],
    *,
    title: str,
    unit: str = "",
    maximum: float | None = None,
    width: float = DEFAULT_WIDTH,
    language: Language = "zh",
) -> str:
    """One row for each category, in the order given."""
    totals = _totals(categories, series)
    if not totals:
        return empty_chart(title, width, language)
    names = [svg.shortened(category, width * 0.36) for category in categories]
    labels = [_amount(total, unit) for total in totals]
    left = max(map(svg.text_width, names)) + 10
    room = width - left - max(map(svg.text_width, labels)) - 10
    largest = max(maximum or 0, *(total or 0 for total in totals)) or 1
    parts, top = _legend(series, width)
    for index, name in enumerate(names):
        x, middle = left, top + 4 + _ROW_HEIGHT * (index + 0.5)
        parts.append(svg.text(left - 8, middle, name, anchor="end"))
        for value, fill, tip in _segments(categories, series, index, unit):
            parts.append(_bar(x, middle - 9, room * value / largest, 18, fill, tip))
            x += room * value / largest
        parts.append(svg.text(x + 6, middle, labels[index]))
    bottom = top + 4 + _ROW_HEIGHT * len(names)
    parts.append(svg.line((left, top + 4), (left, bottom), svg.QUIET))
    return svg.drawing(width, bottom + 4, parts, title=title, description=_description(categories, series, unit))


def _totals(categories: Sequence[str], series: Sequence[Series]) -> list[float | None]:
    for one in series:
        if len(one.values) != len(categories):
            raise ValueError(f"{one.name!r} has {len(one.values)} values for {len(categories)} categories")
        if not all(value is None or 0 <= value < math.inf for value in one.values):
            raise ValueError(f"{one.name!r} has a value that no bar can show")
    columns = zip(*(one.values for one in series), strict=True)
    return [
        None if all(value is None for value in column) else sum(value or 0 for value in column) for column in columns
    ]


def _segments(
    categories: Sequence[str], series: Sequence[Series], index: int, unit: str
) -> list[tuple[float, str, str]]:
    """The value, colour and tooltip of each part of one bar."""
    return [
        (value, colour(place), f"{categories[index]} {one.name}: {_amount(value, unit)}")
        for place, one in enumerate(series)
        if (value := one.values[index])
    ]


def _bar(x: float, y: float, width: float, height: float, fill: str, tip: str) -> str:
    # A white edge parts stacked colours, but would swallow a sliver.
    edge = svg.PAPER if min(width, height) > 3 else None
    return svg.element("rect", svg.tooltip(tip), x=x, y=y, width=width, height=height, fill=fill, stroke=edge)


def _legend(series: Sequence[Series], width: float) -> tuple[list[str], float]:
    entries = [(one.name, colour(place)) for place, one in enumerate(series)]
    return legend(entries if len(entries) > 1 else [], width)


def _amount(value: float | None, unit: str) -> str:
    return "—" if value is None else figure(value, 1 if value >= 10 else 2) + unit


def _description(categories: Sequence[str], series: Sequence[Series], unit: str) -> str:
    return "; ".join(
        f"{category}: " + ", ".join(f"{one.name} {_amount(one.values[index], unit)}" for one in series)
        for index, category in enumerate(categories)
    )
