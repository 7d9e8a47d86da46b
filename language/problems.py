"""The one error for bad input, whether it came from a form, a request body or a file."""

from dataclasses import dataclass
from typing import Self

from language.text import Text


@dataclass(frozen=True, slots=True)
class Problem:
    """What is wrong, and where.

    ``field`` is a dotted path into a form or body (``readings.0.power_dbm``).
    ``row`` (from 1, as a spreadsheet shows it) and ``column`` locate a cell in a file.
    """

    text: Text
    field: str | None = None
    row: int | None = None
    column: str | None = None

    def say(self, language: str) -> str:
        places = []
        if self.row is not None:
            places.append(Text(f"第 {self.row} 列", f"row {self.row}").say(language))
        if self.column is not None:
            places.append(Text(f"「{self.column}」欄", f'column "{self.column}"').say(language))
        if not places:
            return self.text.say(language)
        return Text(f"{''.join(places)}：{self.text.zh}", f"{', '.join(places)}: {self.text.en}").say(language)


class InvalidInput(ValueError):
    """Input that was refused whole, with everything found wrong in it."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems
        super().__init__("\n".join(f"{p.field}: {p.say('en')}" if p.field else p.say("en") for p in problems))

    def __reduce__(self) -> tuple[type[Self], tuple[Problem, ...]]:
        return type(self), self.problems

    @classmethod
    def of(
        cls, zh: str, en: str, *, field: str | None = None, row: int | None = None, column: str | None = None
    ) -> Self:
        return cls(Problem(Text(zh, en), field, row, column))
