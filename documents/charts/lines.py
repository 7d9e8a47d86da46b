"""Line plots for calibration tables and spectrum traces."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from documents import svg
from documents.charts.frame import (
    DEFAULT_WIDTH,
    Axis,
    colour,
    empty_chart,
    figure,
    legend,
    linear_axis,
    logarithmic_axis,
    value_grid,
)
from language import Language, Text

Values = NDArray[np.float64]

_MOST_DOTS = 60
_BAND_ROW = 15
_BAND_ROWS = 3


@dataclass(frozen=True, slots=True)
class Curve:
    """A ``y`` that is not finite leaves a gap."""

    name: str
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True, slots=True)
class Band:
    """A stretch of the x axis to mark, such as a carrier."""

    name: str
    start: float
    stop: float


def line_plot(
    curves: Sequence[Curve],
    *,
    title: str,
    x_label: str,
    y_label: str,
    bands: Sequence[Band] = (),
    mask: Curve | None = None,
    log_x: bool = False,
    width: float = DEFAULT_WIDTH,
    height: float = 300,
    language: Language = "zh",
) -> str:
    """The curves set the x range; ``bands`` and ``mask``, a limit line, are cut to it.

    ``log_x`` applies where the range is positive and spans a decade or more.
    """
    drawn = [(curve.name, x, y) for curve in curves for x, y in [_in_order(curve)] if np.isfinite(y).any()]
    if not drawn:
        return empty_chart(title, width, language)
    x_axis = _x_axis(min(x[0] for _, x, _ in drawn), max(x[-1] for _, x, _ in drawn), log_x, width)
    mask_x, mask_y = _cut(*_in_order(mask), x_axis) if mask else (np.empty(0), np.empty(0))
    levels = np.concatenate([mask_y, *(y for _, _, y in drawn)])
    levels = levels[np.isfinite(levels)]
    # A peak that touched the frame would look cut off.
    headroom = 0.02 * float(np.ptp(levels))
    y_axis = linear_axis(float(levels.min()), float(levels.max()) + headroom, steps=8)

    entries = [(name, colour(index)) for index, (name, _, _) in enumerate(drawn)]
    entries += [(mask.name, svg.RED)] if mask and mask_x.size else []
    parts, above = legend(entries if len(entries) > 1 else [], width)
    parts.append(svg.text(2, above + 9, svg.shortened(y_label, width - 4), fill=svg.QUIET))
    left, right = y_axis.label_width + 10, width - x_axis.label_width / 2 - 2
    spans = _spans(bands, x_axis, left, right)
    names, names_height = _band_names(spans, above + 26, width)
    top = above + 26 + names_height
    plot = _Plot(x_axis, y_axis, left, right, top, top + height - 66)

    parts += names
    parts += [svg.rectangle(start, top, stop - start, plot.bottom - top, "#fbe6bd") for _, start, stop in spans]
    parts += plot.grid(x_label)
    for index, (_, x, y) in enumerate(drawn):
        parts += plot.curve(x, y, colour(index))
    if mask_x.size:
        parts.append(plot.path(mask_x, mask_y, stroke=svg.RED, stroke_width=1.5, stroke_dasharray="6 3"))
    description = " ".join(_describe(name, x, y, x_label, y_label).say(language) for name, x, y in drawn)
    return svg.drawing(width, plot.bottom + 40, parts, title=title, description=description)


@dataclass(frozen=True, slots=True)
class _Plot:
    x_axis: Axis
    y_axis: Axis
    left: float
    right: float
    top: float
    bottom: float

    def grid(self, x_label: str) -> list[str]:
        parts = value_grid(self.y_axis, self.left, self.right, self.top, self.bottom)
        for value, label in self.x_axis.ticks:
            x = self.x_axis.place(value, self.left, self.right)
            parts.append(svg.line((x, self.top), (x, self.bottom + 4), svg.GRID))
            parts.append(svg.text(x, self.bottom + 13, label, anchor="middle", fill=svg.QUIET))
        span, middle = self.right - self.left, (self.left + self.right) / 2
        parts.append(svg.rectangle(self.left, self.top, span, self.bottom - self.top, "none", stroke=svg.QUIET))
        parts.append(svg.text(middle, self.bottom + 30, svg.shortened(x_label, span), anchor="middle", fill=svg.QUIET))
        return parts

    def curve(self, x: Values, y: Values, stroke: str) -> list[str]:
        kept = self._extremes(x, y)
        sparse = x.size <= _MOST_DOTS
        parts = [self.path(x[kept], y[kept], stroke=stroke, stroke_width=1.6 if sparse else 1)]
        if sparse:
            dots = (self._at(*pair) for pair in zip(x, y, strict=True) if np.isfinite(pair[1]))
            parts += [svg.element("circle", cx=cx, cy=cy, r=2.5, fill=stroke) for cx, cy in dots]
        return parts

    def path(self, x: Values, y: Values, **attributes: str | float) -> str:
        runs: list[list[svg.Position]] = [[]]
        for across, level in zip(x.tolist(), y.tolist(), strict=True):
            if np.isfinite(level):
                runs[-1].append(self._at(across, level))
            else:
                runs.append([])
        # A point between two gaps is doubled, so that its round cap shows.
        steps = " ".join("M" + svg.positions(run * 2 if len(run) == 1 else run) for run in runs if run)
        return svg.element(
            "path", "", d=steps, fill="none", stroke_linejoin="round", stroke_linecap="round", **attributes
        )

    def _at(self, x: float, y: float) -> svg.Position:
        return self.x_axis.place(x, self.left, self.right), self.y_axis.place(y, self.bottom, self.top)

    def _extremes(self, x: Values, y: Values) -> NDArray[np.intp]:
        """The highest and lowest point of each pixel column, so that no peak is lost however narrow."""
        columns = int(self.right - self.left)
        if x.size <= 2 * columns:
            return np.arange(x.size)
        space = np.geomspace if self.x_axis.logarithmic else np.linspace
        edges = np.unique([0, *np.searchsorted(x, space(self.x_axis.low, self.x_axis.high, columns + 1)[1:-1]), x.size])
        finite = np.isfinite(y)
        highs, lows = np.where(finite, y, -np.inf), np.where(finite, y, np.inf)
        kept = [0, x.size - 1]
        for start, stop in itertools.pairwise(edges):
            kept += [start + highs[start:stop].argmax(), start + lows[start:stop].argmin()]
        return np.unique(kept)


def _in_order(curve: Curve) -> tuple[Values, Values]:
    x, y = np.asarray(curve.x, dtype=np.float64), np.asarray(curve.y, dtype=np.float64)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x).all():
        raise ValueError(f"{curve.name!r} needs one finite x for each y")
    order = np.argsort(x, kind="stable")
    return x[order], y[order]


def _x_axis(low: float, high: float, logarithmic: bool, width: float) -> Axis:
    steps = max(2, int(width // 70))
    if logarithmic and 0 < low * 10 <= high:
        return logarithmic_axis(low, high, steps=steps)
    axis = linear_axis(low, high, steps=steps, widen=False)
    while steps > 2 and len(axis.ticks) * (axis.label_width + 10) > width - 60:
        steps -= 1
        axis = linear_axis(low, high, steps=steps, widen=False)
    return axis


def _cut(x: Values, y: Values, axis: Axis) -> tuple[Values, Values]:
    """The part of a line inside the axis, with a point added wherever it crosses an end."""
    if not x.size:
        return x, y
    inside = (x >= axis.low) & (x <= axis.high)
    first = [axis.low] if x[0] < axis.low <= x[-1] else []
    last = [axis.high] if x[0] <= axis.high < x[-1] else []
    return np.r_[first, x[inside], last], np.r_[np.interp(first, x, y), y[inside], np.interp(last, x, y)]


def _spans(bands: Sequence[Band], axis: Axis, left: float, right: float) -> list[tuple[str, float, float]]:
    spans = []
    for band in sorted(bands, key=lambda band: band.start):
        if band.stop >= axis.low and band.start <= axis.high:
            start = axis.place(max(band.start, axis.low), left, right)
            stop = axis.place(min(band.stop, axis.high), left, right)
            # A narrow carrier still shows, and two that touch stay two.
            margin = 1 if stop - start < 4 else -0.5
            spans.append((band.name, start - margin, stop + margin))
    return spans


def _band_names(spans: Sequence[tuple[str, float, float]], top: float, width: float) -> tuple[list[str], float]:
    """Each name above its band, in the first row with room. A name with no room is left out."""
    row_ends: list[float] = []
    placed = []
    for name, start, stop in spans:
        words = svg.shortened(name, 130, 11)
        half = svg.text_width(words, 11) / 2
        middle = min(max((start + stop) / 2, half), width - half)
        row = next((index for index, end in enumerate(row_ends) if end < middle - half), len(row_ends))
        if words and row < _BAND_ROWS:
            row_ends[row : row + 1] = [middle + half + 4]
            placed.append((middle, row, words))
    height = _BAND_ROW * len(row_ends)
    names = [
        svg.text(x, top + height - 9 - _BAND_ROW * row, words, anchor="middle", size=11) for x, row, words in placed
    ]
    return names, height


def _describe(name: str, x: Values, y: Values, x_label: str, y_label: str) -> Text:
    peak = int(np.where(np.isfinite(y), y, -np.inf).argmax())
    first, last, at, level = figure(x[0], 4), figure(x[-1], 4), figure(x[peak], 4), figure(y[peak])
    return Text(
        f"{name}：{x.size:,} 點，{x_label} {first} 至 {last}；{y_label}最高 {level}，位於 {at}。",
        f"{name}: {x.size:,} points, {x_label} {first} to {last}; highest {y_label} {level}, at {at}.",
    )
