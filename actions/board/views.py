"""The board as one actor may see it."""

from datetime import date, datetime

from pydantic import BaseModel

from workflow.complaint.follow_up import Outcome


class Counts(BaseModel):
    overdue: int
    due_today: int
    past_target: int
    """Past a target of ours, which is no breach of the law."""
    exceedances: int
    exceptions: int
    failed_notices: int
    visits: int


class OperatorStanding(BaseModel):
    id: int
    name: str
    overdue: int = 0
    longest_working_days_late: int = 0
    due_today: int = 0
    past_target: int = 0


class DueReply(BaseModel):
    number: str
    operator: str
    station_address: str
    due_on: date
    working_days_late: int
    chased_at: datetime | None
    """The latest time since this dispatch."""


class OpenExceedance(BaseModel):
    number: str
    operator: str | None
    station_address: str
    found_on: date
    state: str


class MeasurementItem(BaseModel):
    numbers: list[str]
    """The cases that share it."""
    operator: str | None
    agency: str | None
    station_code: str
    station_address: str
    commissioned_on: date
    planned_on: date | None
    ncc_attends: bool
    repeat_reason: str | None
    """Why the station is measured again within the year."""


BoardItems = list[DueReply] | list[OpenExceedance] | list[MeasurementItem]


class BoardPage(BaseModel):
    items: BoardItems
    next: str | None
    """Pass it as ``cursor`` for the next page."""


class Board(BaseModel):
    """Each list holds its first few; ``counts`` says how many there are."""

    today: date
    counts: Counts
    operators: list[OperatorStanding]
    """The latest first."""
    overdue: list[DueReply]
    due_today: list[DueReply]
    exceedances: list[OpenExceedance]
    exceptions: list[MeasurementItem]
    visits: list[MeasurementItem]


class Chased(BaseModel):
    numbers: list[str]


class Exceedance(BaseModel):
    found_on: date
    outcome: Outcome | None
    closed_on: date | None
