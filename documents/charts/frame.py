"""What charts share: axes with round ticks, colours and the legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from documents import svg
from language import Language, Text

DEFAULT_WIDTH = 640
# Each has 3:1 contrast with white, and neighbours differ in lightness as well as hue.
COLOURS = (svg.BLUE, "#d4720c", "#14523c", "#9b72c7", "#454c55", "#2f9aa6")

_LEGEND_ROW = 20


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def figure(value: float, places: int = 2) -> str:
    printed = f"{round(value, places) + 0.0:,.{places}f}"
    return (printed.rstrip("0").rstrip(".") if places else printed).replace("-", "−")


@dataclass(frozen=True, slots=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    logarithmic: bool = False

    def place(self, value: float, start: float, end: float) -> float:
        """Where ``value`` falls between the drawing's coordinates for the axis's two ends."""
        if self.logarithmic:
            return start + (end - start) * math.log(value / self.low) / math.log(self.high / self.low)
        return start + (end - start) * (value - self.low) / (self.high - self.low)

    @property
    def label_width(self) -> float:
        return max((svg.text_width(label) for _, label in self.ticks), default=0)


def round_step(at_least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20… (or a tenth of those, and so on) that is large enough."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= at_least * (1 - 1e-9))


def linear_axis(low: float, high: float, *, steps: int = 5, whole: bool = False, widen: bool = True) -> Axis:
    """``whole`` keeps ticks off fractions, for counts. ``widen`` moves both ends out to a tick."""
    if math.isclose(low, high, rel_tol=1e-12):
        low, high = low - 1, high + 1
    step = max(round_step((high - low) / steps), 1 if whole else 0)
    if widen:
        low, high = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return Axis(low, high, tuple((count * step, figure(count * step, places)) for count in counts))


def logarithmic_axis(low: float, high: float, *, steps: int) -> Axis:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    factors = (1, 2, 5) if 3 * math.log10(high / low) <= steps else (1,)
    values = [factor * 10.0**decade for decade in decades for factor in factors]
    return Axis(low, high, tuple((value, figure(value, 9)) for value in values if low <= value <= high), True)


def value_grid(axis: Axis, left: float, right: float, top: float, bottom: float) -> list[str]:
    """Level lines across a plot, each labelled at its left."""
    parts = []
    for value, label in axis.ticks:
        y = axis.place(value, bottom, top)
        parts += [svg.line((left, y), (right, y), svg.GRID), svg.text(left - 6, y, label, anchor="end", fill=svg.QUIET)]
    return parts


def legend(entries: Sequence[tuple[str, str]], width: float) -> tuple[list[str], float]:
    """Names with their colours, wrapped into rows from the top; and the height taken."""
    parts, x, y = [], 2.0, _LEGEND_ROW / 2
    for name, fill in entries:
        label = svg.shortened(name, width - 40)
        needed = 16 + svg.text_width(label)
        if x + needed > width:
            x, y = 2, y + _LEGEND_ROW
        parts += [svg.rectangle(x, y - 5.5, 11, 11, fill), svg.text(x + 16, y, label)]
        x += needed + 16
    return parts, y + _LEGEND_ROW / 2 if entries else 0


def empty_chart(title: str, width: float, language: Language) -> str:
    words = Text("沒有資料", "No data").say(language)
    parts = [svg.text(width / 2, 30, words, anchor="middle", fill=svg.QUIET)]
    return svg.drawing(width, 60, parts, title=title, description=words)
