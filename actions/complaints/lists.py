"""Lists of cases: a filtered page of them, and what is one's own to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field

from actions.access import CASE_ROLES, require_role
from actions.audit import Access, record_access
from actions.catalogue.upkeep import catch_up
from actions.commands import RowId, parse
from actions.complaints.search import CaseSelection, Search, among_visible, numbered, unindexed
from actions.complaints.views import CasePage, CaseSummary
from actions.desk import Desk, Work
from storage.columns import Row, literal
from storage.directory import Organisation
from storage.notices import NoticeState
from storage.tables.cases import applicants, cases
from storage.tables.history import assignments
from storage.tables.outbox import notices
from workflow.complaint.deadlines import REPLY
from workflow.roles import Actor, OrganisationKind, Role

QUEUE_LENGTH = 50
WIDEST_WINDOW = 2000
MOST_EXAMINED = 10_000
"""Filters that are each common but seldom meet would walk every case, so a page stops after this many candidates."""

SUMMARIES = sa.select(
    *cases.c["id", "number", "state", "version", "received_on", "county", "operator_id", "task", "due_on"],
    applicants.c.name.label("applicant_name"),
    applicants.c.station_address,
).join(applicants)


class CaseFilter(CaseSelection):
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


def _page(work: Work, wanted: CaseFilter) -> CasePage:
    search, size, examined = Search(work, wanted, wanted.cursor), wanted.limit + 1, 0
    rows: list[Row] = []
    while len(rows) <= wanted.limit and not search.exhausted and examined < MOST_EXAMINED:
        matching = SUMMARIES.where(search.next_window(work.connection, size)).order_by(cases.c.id.desc())
        rows += work.connection.execute(matching.limit(wanted.limit + 1 - len(rows)))
        examined, size = examined + size, min(size * 4, WIDEST_WINDOW)
    following = rows[-2].id if len(rows) > wanted.limit else None if search.exhausted else search.before
    return CasePage(items=[summary_of(work, row) for row in rows[: wanted.limit]], next=following and str(following))


def list_cases(desk: Desk, actor: Actor, query: Mapping[str, Any]) -> CasePage:
    """Newest first. A page may be short, even empty, and still have a next: see ``MOST_EXAMINED``."""
    require_role(actor, *CASE_ROLES)
    wanted = parse(CaseFilter, query)
    if wanted.needs_catalogue:
        catch_up(desk)
    record_access(desk, actor, Access.LIST)
    with desk.reading(actor) as work:
        return _page(work, wanted)


def case_numbered(desk: Desk, actor: Actor, text: str) -> str | None:
    """The number of the visible case that ``text`` names with its year, however loosely: 115-123 or 115000123."""
    require_role(actor, *CASE_ROLES)
    with desk.reading(actor) as work:
        found, with_year = numbered(work, text)
    return next(iter(found.values())) if found and with_year else None


def operators_to_filter_by(desk: Desk, actor: Actor) -> list[Organisation]:
    """Past ones too. An operator has no use for the choice."""
    require_role(actor, *CASE_ROLES)
    if actor.role == Role.OPERATOR:
        return []
    with desk.reading(actor) as work:
        return [each for each in work.directory.organisations.values() if each.kind == OrganisationKind.OPERATOR]


@dataclass(frozen=True)
class WorkQueue:
    """Each list is most urgent first, and at most ``QUEUE_LENGTH`` long."""

    replies: list[CaseSummary]
    """Statutory: the operator's own, or for the window and NCC those that are due today or overdue."""
    tasks: list[CaseSummary]
    letters: Sequence[Row]
    """Notices to post, or that failed."""
    assigned: list[CaseSummary]
    """Open cases that a colleague handed to this person."""


def _most_urgent(work: Work, *conditions: sa.ColumnElement[bool]) -> list[CaseSummary]:
    query = SUMMARIES.where(*conditions).order_by(cases.c.due_on, cases.c.id).limit(QUEUE_LENGTH)
    return [summary_of(work, row) for row in work.connection.execute(query)]


def _letters(work: Work) -> list[Row]:
    actor = work.actor
    keeper = notices.c.keeper_id == (actor.organisation_id if actor.role == Role.OPERATOR else None)
    query = (
        sa.select(*notices.c["id", "subject", "kind", "party", "state", "created_at"])
        .join(cases, cases.c.number == notices.c.subject)
        .where(keeper, among_visible(actor))
        .order_by(notices.c.id)
        .limit(QUEUE_LENGTH)
    )
    states = (NoticeState.FAILED, NoticeState.TO_POST)
    return [row for state in states for row in work.connection.execute(query.where(notices.c.state == literal(state)))]


def work_queue(desk: Desk, actor: Actor) -> WorkQueue:
    require_role(actor, *CASE_ROLES)
    record_access(desk, actor, Access.LIST)
    with desk.reading(actor) as work:
        holder_id = None if actor.role == Role.WINDOW else actor.organisation_id
        mine, is_reply = (cases.c.holder == actor.role, cases.c.holder_id == holder_id), cases.c.task == REPLY.name
        handed = cases.c.id.in_(sa.select(assignments.c.case_id).where(assignments.c.user_id == actor.user_id))
        assigned = _most_urgent(work, handed, among_visible(actor), cases.c.ended_on.is_(None))
        if actor.role == Role.AGENCY:
            return WorkQueue([], _most_urgent(work, *mine), [], assigned)
        if actor.role == Role.OPERATOR:
            replies, tasks = (_most_urgent(work, *mine, unindexed(kind)) for kind in (is_reply, ~is_reply))
            return WorkQueue(replies, tasks, _letters(work), assigned)
        late_replies = _most_urgent(work, is_reply, cases.c.due_on <= work.today)
        if actor.role == Role.NCC:
            return WorkQueue(late_replies, [], [], assigned)
        return WorkQueue(late_replies, _most_urgent(work, *mine), _letters(work), assigned)
