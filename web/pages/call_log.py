"""The clerk logs and dispatches a call on one page, with the likely stations beside it."""

from typing import Any

from fastapi import APIRouter, Response

from actions.complaints.choices import choices_for
from actions.complaints.perform import log_case, perform
from actions.complaints.reading import read_case
from actions.registry.callers import EarlierCase, earlier_cases
from actions.registry.search import MATCH_LABELS, Candidate, find_stations
from actions.registry.station_record import read_station
from formats.addresses.spelling import MAX_ADDRESS_LENGTH
from formats.values import clean_text
from language import Text
from web.forms import Form
from web.site import NavItem
from web.visit import FORM_METHODS, Page, Visit
from workflow.complaint.flow import FLOW
from workflow.roles import Role

router = APIRouter()
NAV = [NavItem(20, Text("受理申訴", "Log a call"), "/cases/new", (Role.WINDOW,))]

_FINDER_FIELDS = ("find", "pick", "site")
_SHOWN = 8


def _typed(form: Form, name: str) -> str:
    return clean_text(form.value(name))[:MAX_ADDRESS_LENGTH]


def _earlier(visit: Visit) -> list[EarlierCase]:
    caller = {name: _typed(visit.form, f"applicant.{name}") for name in ("name", "phone", "email", "address")}
    if not (caller["name"] or caller["phone"]):
        return []
    return earlier_cases(visit.desk, visit.actor, caller | {"station_address": _typed(visit.form, "station_address")})


def _candidates(visit: Visit, text: str) -> list[Candidate]:
    return find_stations(visit.desk, visit.actor, {"q": text, "limit": _SHOWN}) if text else []


def _finder(visit: Visit) -> dict[str, Any]:
    """What ``cases/found.html`` shows."""
    asked = _typed(visit.form, "station_address")
    return {"asked": asked, "candidates": _candidates(visit, asked), "earlier": _earlier(visit), "labels": MATCH_LABELS}


def _picked(visit: Visit) -> dict[str, Any] | None:
    """The dispatch to the candidate chosen, which outweighs the fields for naming an operator by hand."""
    code = visit.form.value("pick")
    if not code:
        return None
    others = read_station(visit.desk, visit.actor, code).shared_with if code in visit.form.values("site") else []
    return {"station": code, "also": [{"station": other.code} for other in others]}


def _is_sent(visit: Visit) -> bool:
    """Without JavaScript, the search button posts the form too."""
    return visit.is_post and not visit.form.value("find")


def _logged(number: str, *, dispatched: bool, earlier: list[EarlierCase]) -> Text:
    done = Text("已受理並派單", "Logged and dispatched") if dispatched else Text("已受理", "Logged")
    alike = [case.number for case in earlier if case.same_place]
    note = Text("", "")
    if alike and number not in alike:
        note = Text(f"本案可能與 {alike[0]} 重複。", f" It may be a duplicate of {alike[0]}.")
    return Text(f"{done.zh}，單號 {number}。{note.zh}", f"{done.en} as {number}.{note.en}")


@router.api_route("/cases/new", methods=FORM_METHODS)
def log_call(visit: Page) -> Response:
    FLOW.check_role("log", visit.actor.role)
    if _is_sent(visit):
        with visit.refusals():
            body = visit.form.body(without=_FINDER_FIELDS)
            body.setdefault("applicant", {})
            if picked := _picked(visit):
                body["dispatch"] = picked
            earlier = _earlier(visit)
            number = log_case(visit.desk, visit.actor, body, key=visit.form.key)
            return visit.redirect(f"/cases/{number}", _logged(number, dispatched="dispatch" in body, earlier=earlier))
    return visit.render("cases/new.html", choices=choices_for(visit.desk, visit.actor), finder=_finder(visit))


@router.api_route("/cases/{number}/dispatch", methods=FORM_METHODS)
def dispatch(visit: Page, number: str) -> Response:
    actor, form = visit.actor, visit.form
    if _is_sent(visit):
        with visit.refusals():
            body = _picked(visit) or form.body(without=(*_FINDER_FIELDS, "station_address"))
            perform(visit.desk, actor, number, "dispatch", body, version=form.version, key=form.key)
            return visit.redirect(f"/cases/{number}", Text("已派單。", "Dispatched."))
    case = read_case(visit.desk, actor, number)
    offer = case.offer("dispatch")
    if offer is None and not _is_sent(visit):
        return visit.redirect(f"/cases/{number}")
    if not visit.is_post:
        form.fill({"station_address": case.station_address})
    form.version = case.version
    values = {"case": case, "action": "dispatch", "label": FLOW.actions["dispatch"], "offer": offer}
    return visit.render(
        "cases/actions/dispatch.html", choices=choices_for(visit.desk, actor), finder=_finder(visit), **values
    )


@router.post("/station-finder")
def found(visit: Page) -> Response:
    """The part of a page that changes as one types. A POST keeps the caller's details out of URLs and logs."""
    template = "cases/found_own.html" if visit.actor.role == Role.OPERATOR else "cases/found.html"
    return visit.render(template, finder=_finder(visit))
