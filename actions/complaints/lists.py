"""Lists of cases: a filtered page of them, and what is one's own to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field

from actions.access import CASE_ROLES, require_role, visible_cases
from actions.commands import Command, RowId, parse
from actions.complaints.views import CasePage, CaseSummary
from actions.desk import Desk, Work
from storage.columns import Row, literal
from storage.notices import NoticeState
from storage.tables.cases import applicants, cases
from storage.tables.outbox import notices
from workflow.complaint.deadlines import REPLY
from workflow.complaint.states import State
from workflow.roles import Actor, Role

QUEUE_LENGTH = 50

SUMMARIES = sa.select(
    *cases.c["id", "number", "state", "version", "received_on", "county", "operator_id", "task", "due_on"],
    applicants.c.name.label("applicant_name"),
    applicants.c.station_address,
).join(applicants)


class CaseFilter(Command):
    state: State | None = None
    overdue: bool | None = None
    """The statutory reply is late."""
    cursor: RowId | None = None
    limit: Annotated[int, Field(ge=1, le=200)] = 50


def summary_of(work: Work, row: Row) -> CaseSummary:
    late = row.due_on is not None and row.due_on < work.today
    return CaseSummary(
        **row._mapping,
        operator=work.directory.name_of(row.operator_id),
        late=late,
        overdue=late and row.task == REPLY.name,
    )


def list_cases(desk: Desk, actor: Actor, query: Mapping[str, Any]) -> CasePage:
    """Newest first."""
    require_role(actor, *CASE_ROLES)
    wanted = parse(CaseFilter, query)
    with desk.reading(actor) as work:
        conditions = [visible_cases(actor)]
        if wanted.state:
            conditions.append(cases.c.state == wanted.state)
        if wanted.overdue is not None:
            overdue = sa.and_(cases.c.task.is_not(None), cases.c.task == REPLY.name, cases.c.due_on < work.today)
            conditions.append(overdue if wanted.overdue else ~overdue)
        if wanted.cursor:
            conditions.append(cases.c.id < wanted.cursor)
        page = SUMMARIES.where(*conditions).order_by(cases.c.id.desc()).limit(wanted.limit + 1)
        rows = work.connection.execute(page).all()
        return CasePage(
            items=[summary_of(work, row) for row in rows[: wanted.limit]],
            next=str(rows[wanted.limit - 1].id) if len(rows) > wanted.limit else None,
        )


@dataclass(frozen=True)
class WorkQueue:
    """Each list is most urgent first, and at most ``QUEUE_LENGTH`` long."""

    replies: list[CaseSummary]
    """Statutory: the operator's own, or for the window and NCC those that are due today or overdue."""
    tasks: list[CaseSummary]
    letters: Sequence[Row]
    """Notices to post, or that failed."""


def _most_urgent(work: Work, *conditions: sa.ColumnElement[bool]) -> list[CaseSummary]:
    query = SUMMARIES.where(*conditions).order_by(cases.c.due_on, cases.c.id).limit(QUEUE_LENGTH)
    return [summary_of(work, row) for row in work.connection.execute(query)]


def _letters(work: Work) -> list[Row]:
    actor = work.actor
    keeper = notices.c.keeper_id == (actor.organisation_id if actor.role == Role.OPERATOR else None)
    query = (
        sa.select(*notices.c["id", "subject", "kind", "party", "state", "created_at"])
        .join(cases, cases.c.number == notices.c.subject)
        .where(keeper, visible_cases(actor))
        .order_by(notices.c.id)
        .limit(QUEUE_LENGTH)
    )
    states = (NoticeState.FAILED, NoticeState.TO_POST)
    return [row for state in states for row in work.connection.execute(query.where(notices.c.state == literal(state)))]


def work_queue(desk: Desk, actor: Actor) -> WorkQueue:
    require_role(actor, *CASE_ROLES)
    with desk.reading(actor) as work:
        holder_id = None if actor.role == Role.WINDOW else actor.organisation_id
        mine, is_reply = (cases.c.holder == actor.role, cases.c.holder_id == holder_id), cases.c.task == REPLY.name
        if actor.role == Role.AGENCY:
            return WorkQueue([], _most_urgent(work, *mine), [])
        if actor.role == Role.OPERATOR:
            return WorkQueue(_most_urgent(work, *mine, is_reply), _most_urgent(work, *mine, ~is_reply), _letters(work))
        late_replies = _most_urgent(work, is_reply, cases.c.due_on <= work.today)
        if actor.role == Role.NCC:
            return WorkQueue(late_replies, [], [])
        return WorkQueue(late_replies, _most_urgent(work, *mine), _letters(work))
