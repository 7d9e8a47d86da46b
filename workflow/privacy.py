"""The periods of 個人資料保護法, and ours for keeping a case's personal data."""

from datetime import date, timedelta
from enum import StrEnum

from language import Text


class Right(StrEnum):
    """What a person may ask for, by §3."""

    ACCESS = "access"
    CORRECTION = "correction"
    ERASURE = "erasure"


RIGHT_LABELS: dict[str, Text] = {
    Right.ACCESS: Text("查閱或取得複本", "Access or a copy"),
    Right.CORRECTION: Text("補充或更正", "Correction"),
    Right.ERASURE: Text("停止利用並刪除", "Erasure"),
}

DAYS_TO_DECIDE: dict[str, int] = {Right.ACCESS: 15, Right.CORRECTION: 30, Right.ERASURE: 30}
"""Law, §13: calendar days."""


def decision_due(right: Right, received_on: date) -> date:
    """The day of receipt is day zero. Ours: a holiday does not extend it, so the date is never later than the law's."""
    return received_on + timedelta(DAYS_TO_DECIDE[right])


def last_ending_to_anonymise(today: date, retention_years: int) -> date:
    """A case is kept through the anniversary of its end; one that ended on 29 February, through 28 February."""
    year = today.year - retention_years
    if (today.month, today.day) == (2, 29):
        return date(year, 2, 28)
    return today.replace(year=year) - timedelta(1)
