"""The access gate. A case that one may not see answers as one that does not exist."""

import re

import sqlalchemy as sa

from actions.desk import Work
from storage.cases import Case
from storage.tables.cases import cases
from workflow.refusals import Forbidden, NotFound
from workflow.roles import Actor, Role

CASE_ROLES = (Role.WINDOW, Role.OPERATOR, Role.AGENCY, Role.NCC)
CASE_NUMBER = re.compile(r"[0-9]{2,3}-[0-9]{6,9}")

_SEES_EVERY_CASE = (Role.WINDOW, Role.NCC, Role.SYSTEM)
# For the other roles: the case's column that must equal the actor's attribute.
_SEES_ITS_OWN = {
    Role.OPERATOR: ("operator_id", "organisation_id"),
    Role.AGENCY: ("agency_id", "organisation_id"),
    Role.APPLICANT: ("id", "case_id"),
}


def require_role(actor: Actor, *roles: Role) -> None:
    if actor.role not in roles:
        raise Forbidden


def _own(actor: Actor) -> tuple[str, int] | None:
    column, attribute = _SEES_ITS_OWN.get(actor.role, ("", ""))
    return (column, value) if column and (value := getattr(actor, attribute)) else None


def may_see(actor: Actor, case: Case) -> bool:
    own = _own(actor)
    return actor.role in _SEES_EVERY_CASE or (own is not None and getattr(case, own[0]) == own[1])


def visible_cases(actor: Actor) -> sa.ColumnElement[bool]:
    """``may_see`` for lists, counts and exports."""
    if actor.role in _SEES_EVERY_CASE:
        return sa.true()
    return cases.c[own[0]] == own[1] if (own := _own(actor)) else sa.false()


def first_visible_seq(actor: Actor, case: Case) -> int:
    """An operator sees nothing from before its own dispatch, when the case may have been another's."""
    return case.dispatch_seq or 0 if actor.role == Role.OPERATOR else 0


def open_case(work: Work, number: str) -> Case:
    case = Case.by_number(work.connection, number) if CASE_NUMBER.fullmatch(number) else None
    if case is None or not may_see(work.actor, case):
        raise NotFound
    return case
