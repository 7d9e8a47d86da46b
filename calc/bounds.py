"""Telling a believable number from a slip of the hand, and judging one against a limit."""

import math
from dataclasses import dataclass

from language import InvalidInput, Problem, Text

# Far below what any instrument resolves, far above what adding a few floats leaves behind.
_FLOAT_NOISE = 1e-11


@dataclass(frozen=True, slots=True)
class Bounds:
    """The values, ends included, that a quantity can really take."""

    name: Text
    low: float
    high: float
    unit: str = ""
    advice: Text | None = None

    def problems(self, value: float, field: str) -> list[Problem]:
        """Nothing for a believable value, else one problem. NaN and infinity are never believable."""
        if self.low <= value <= self.high:
            return []
        if isinstance(value, float) and not math.isfinite(value):
            return [Problem(Text(f"{self.name.zh}必須是數字", f"{self.name.en} must be a number"), field)]
        span = f"{self.low:,.12g}", f"{self.high:,.12g} {self.unit}".rstrip()
        zh = f"{self.name.zh}須介於 {span[0]} 至 {span[1]}，目前是 {value}"
        en = f"{self.name.en} must be from {span[0]} to {span[1]}, not {value}"
        if self.advice:
            zh, en = f"{zh}。{self.advice.zh}", f"{en}. {self.advice.en}"
        return [Problem(Text(zh, en), field)]

    def require(self, value: float, field: str) -> None:
        refuse_any(self.problems(value, field))


def refuse_any(problems: list[Problem]) -> None:
    if problems:
        raise InvalidInput(*problems)


def at_most(value: float, limit: float) -> bool:
    """``value <= limit``, where a value that equals the limit on paper does so in floats too."""
    return value <= limit + abs(limit) * _FLOAT_NOISE


def below(value: float, limit: float) -> bool:
    """``value < limit``, where a value that equals the limit on paper is not below it."""
    return not at_most(limit, value)
