"""What an import would do, or did."""

from dataclasses import dataclass, field
from typing import Literal

from language import Problem, Text

MOST_LISTED = 100
Effect = Literal["added", "changed", "removed"]


@dataclass(frozen=True)
class Difference:
    column: Text
    before: Text
    after: Text


@dataclass(frozen=True)
class Change:
    effect: Effect
    row: int | None
    subject: str
    differences: list[Difference] = field(default_factory=list)


@dataclass
class ImportReport:
    """The counts are whole. ``changes`` holds the first hundred of each effect, and ``problems`` the first hundred."""

    added: int = 0
    changed: int = 0
    removed: int = 0
    unchanged: int = 0
    rejected: int = 0
    new_organisations: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)

    def record(self, change: Change) -> None:
        count = getattr(self, change.effect) + 1
        setattr(self, change.effect, count)
        if count <= MOST_LISTED:
            self.changes.append(change)

    def reject(self, *problems: Problem) -> None:
        """One row."""
        self.rejected += 1
        self.problems += problems[: MOST_LISTED - len(self.problems)]

    def does_the_same_as(self, other: "ImportReport") -> bool:
        effects = ("added", "changed", "removed", "new_organisations", "changes")
        return all(getattr(self, name) == getattr(other, name) for name in effects)


def shown(value: object) -> Text:
    """A stored value, for the preview."""
    if isinstance(value, Text):
        return value
    if isinstance(value, bool):
        return Text("是", "yes") if value else Text("否", "no")
    text = "—" if value in (None, "") else f"{value:.12g}" if isinstance(value, float) else str(value)
    return Text(text, text)
