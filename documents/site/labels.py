"""Puts each label near its mark, where it covers the least."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from documents import svg
from documents.svg import Position

SIZE = 11.5
_LINE_HEIGHT = 14
_WIDEST = 130
_GAPS = (7, 14, 26, 42, 62, 88, 120)
# Past this many marks and labels there is no clear place to find, and the search would take many seconds.
_CROWDED = 200
_DIRECTIONS = [(math.sin(step * math.pi / 8), -math.cos(step * math.pi / 8)) for step in range(16)]
# Covering a line is untidy; covering a label or a mark loses information.
_LINE_COST = 1.0
_SOLID_COST = 40.0


@dataclass(frozen=True, slots=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Position, half_width: float, half_height: float) -> "Box":
        return cls(centre[0] - half_width, centre[1] - half_height, centre[0] + half_width, centre[1] + half_height)

    def overlap(self, other: "Box") -> float:
        if other.left >= self.right or other.right <= self.left or other.top >= self.bottom or other.bottom <= self.top:
            return 0.0
        width = min(self.right, other.right) - max(self.left, other.left)
        return width * (min(self.bottom, other.bottom) - max(self.top, other.top))

    def length_inside(self, start: Position, end: Position) -> float:
        enters, leaves = 0.0, 1.0
        for origin, target, low, high in (
            (start[0], end[0], self.left, self.right),
            (start[1], end[1], self.top, self.bottom),
        ):
            if max(origin, target) < low or min(origin, target) > high:
                return 0.0
            if origin != target:
                first, second = sorted(((low - origin) / (target - origin), (high - origin) / (target - origin)))
                enters, leaves = max(enters, first), min(leaves, second)
        return max(0.0, leaves - enters) * math.dist(start, end)

    def nearest(self, to: Position) -> Position:
        return min(max(to[0], self.left), self.right), min(max(to[1], self.top), self.bottom)


class Labels:
    """Tell it what is drawn, then add labels, the most important first."""

    def __init__(self, area: Box) -> None:
        self._area = area
        self._solids: list[Box] = []
        self._lines: list[tuple[Position, Position]] = []
        self._marks: list[Position] = []
        self._leaders: list[str] = []
        self._texts: list[str] = []

    @property
    def parts(self) -> list[str]:
        return self._leaders + self._texts

    def avoid(self, box: Box) -> None:
        self._solids.append(box)

    def mark(self, centre: Position, half_width: float, half_height: float) -> None:
        """An antenna or a point: no label covers it, and a label beside it that names something else gets a leader."""
        self._marks.append(centre)
        self.avoid(Box.around(centre, half_width, half_height))

    def avoid_line(self, *corners: Position) -> None:
        self._lines += itertools.pairwise(corners)

    def add(
        self, anchor: Position, lines: Sequence[str], fill: str = svg.INK, *, may_cover_anchor: bool = False
    ) -> None:
        lines = [svg.shortened(words, _WIDEST, SIZE) for words in lines]
        half_width = max(svg.text_width(words, SIZE) for words in lines) / 2 + 2
        half_height = _LINE_HEIGHT * len(lines) / 2
        best, best_gap, best_cost = Box.around(anchor, half_width, half_height), 0.0, math.inf
        for gap, box in self._candidates(anchor, half_width, half_height, may_cover_anchor):
            if gap >= best_cost:
                break
            cost = gap + self._cost(box, anchor, best_cost - gap)
            if cost < best_cost:
                best, best_gap, best_cost = box, gap, cost
        self.avoid(best)
        if best_gap > _GAPS[0] or self._could_name_another(best, anchor):
            self._leaders.append(svg.line(anchor, best.nearest(anchor), fill, stroke_width=0.5))
            self.avoid_line(anchor, best.nearest(anchor))
        self._texts.append(
            svg.rectangle(best.left, best.top, 2 * half_width, 2 * half_height, svg.PAPER, fill_opacity=0.8, rx=2)
        )
        for index, words in enumerate(lines):
            y = best.top + _LINE_HEIGHT * (index + 0.5)
            self._texts.append(svg.text(best.left + half_width, y, words, anchor="middle", size=SIZE, fill=fill))

    def _candidates(
        self, anchor: Position, half_width: float, half_height: float, centred: bool
    ) -> Iterator[tuple[float, Box]]:
        area = self._area
        centres = Box(
            area.left + half_width, area.top + half_height, area.right - half_width, area.bottom - half_height
        )
        if centred:
            yield 0, Box.around(centres.nearest(anchor), half_width, half_height)
        for gap in _GAPS if len(self._solids) < _CROWDED else _GAPS[:1]:
            for across, down in _DIRECTIONS:
                reach = max(abs(across), abs(down))
                centre = anchor[0] + across / reach * (half_width + gap), anchor[1] + down / reach * (half_height + gap)
                yield gap, Box.around(centres.nearest(centre), half_width, half_height)

    def _could_name_another(self, box: Box, anchor: Position) -> bool:
        return any(
            math.dist(mark, anchor) > 1 and math.dist(mark, box.nearest(mark)) < _GAPS[1] + 2 for mark in self._marks
        )

    def _cost(self, box: Box, anchor: Position, enough: float) -> float:
        cost = _SOLID_COST * sum(box.overlap(solid) for solid in self._solids)
        if cost >= enough:
            return cost
        cost += _GAPS[2] * self._could_name_another(box, anchor)
        end = box.nearest(anchor)
        crossed = sum(solid.length_inside(anchor, end) for solid in self._solids)
        return cost + crossed + _LINE_COST * sum(box.length_inside(*line) for line in self._lines)
