"""The office calendar, periods counted out, and the link to one's own feed."""

from typing import Annotated

from fastapi import APIRouter, Query

from actions.calendar.counts import CaseDeadlines, CountView, case_deadlines
from actions.calendar.feed import FeedLink, FeedStatus, feed_status, replace_feed_link, revoke_feed_link
from actions.calendar.keeping import (
    CalendarChange,
    CalendarImport,
    NewClosure,
    enter_closure,
    import_calendar,
    remove_closure,
)
from actions.calendar.years import CalendarYear, DeadlineQuestion, WhichYear, calendar_year, count_deadline
from web.call import Body, Caller, PathId
from web.openapi import takes

router = APIRouter(tags=["calendar"])


@router.get("/cases/{number}/deadlines")
def deadlines(call: Caller, number: str) -> CaseDeadlines:
    """How each of the case's dates was counted."""
    return case_deadlines(call.desk, call.actor, number)


@router.get("/calendar")
def read_calendar(call: Caller, wanted: Annotated[WhichYear, Query()]) -> CalendarYear:
    return calendar_year(call.desk, call.actor, wanted.model_dump())


@router.get("/calendar/deadline")
def deadline(call: Caller, asked: Annotated[DeadlineQuestion, Query()]) -> CountView:
    """When the reply to a dispatch on this date would be due."""
    return count_deadline(call.desk, call.actor, asked.model_dump())


@router.post("/calendar/import", openapi_extra=takes(CalendarImport))
def import_official_calendar(call: Caller, body: Body) -> CalendarChange:
    return import_calendar(call.desk, call.actor, body)


@router.post("/calendar/closures", openapi_extra=takes(NewClosure))
def add_closure(call: Caller, body: Body) -> CalendarChange:
    return enter_closure(call.desk, call.actor, body)


@router.delete("/calendar/closures/{closure_id}")
def delete_closure(call: Caller, closure_id: PathId, dry_run: bool = False) -> CalendarChange:
    return remove_closure(call.desk, call.actor, closure_id, dry_run=dry_run)


@router.get("/calendar/feed")
def read_feed_status(call: Caller) -> FeedStatus:
    return feed_status(call.desk, call.actor)


@router.post("/calendar/feed", status_code=201)
def new_feed_link(call: Caller) -> FeedLink:
    """A link to the caller's iCalendar feed. The one before it stops working."""
    return replace_feed_link(call.desk, call.actor)


@router.delete("/calendar/feed", status_code=204)
def delete_feed_link(call: Caller) -> None:
    revoke_feed_link(call.desk, call.actor)
