"""The list of stations, and the form that adds or changes one."""

from dataclasses import asdict
from urllib.parse import quote

from fastapi import APIRouter, Response

from actions.access import require_role
from actions.registry.listing import list_organisations
from actions.registry.stations import PAGE_SIZE, list_stations, open_station, save_station
from formats.values import clean_text
from language import Text
from web.site import NavItem
from web.visit import FORM_METHODS, Page, Visit
from workflow.roles import OrganisationKind, Role

router = APIRouter(prefix="/stations")
NAV = [NavItem(50, Text("電臺", "Stations"), "/stations", (Role.ADMIN, Role.NCC, Role.WINDOW, Role.OPERATOR))]


def _operators(visit: Visit) -> dict[int, str]:
    return {o.id: o.name for o in list_organisations(visit.desk, visit.actor) if o.kind == OrganisationKind.OPERATOR}


@router.get("")
def stations(visit: Page) -> Response:
    found = list_stations(visit.desk, visit.actor, clean_text(visit.form.value("after")))
    following = f"/stations?after={quote(found[-1].code)}" if len(found) == PAGE_SIZE else None
    return visit.render("registry/stations.html", stations=found, operators=_operators(visit), following=following)


def _edit(visit: Visit, code: str | None) -> Response:
    require_role(visit.actor, Role.ADMIN, Role.NCC, Role.OPERATOR)
    if visit.is_post:
        with visit.refusals():
            save_station(visit.desk, visit.actor, visit.form.body(), code)
            return visit.redirect("/stations", Text("電臺已儲存。", "The station is saved."))
    elif code:
        with visit.desk.reading(visit.actor) as work:
            station = open_station(work, code)
        visit.form.fill(asdict(station) | {"operator": station.operator_id})
    return visit.render("registry/station_form.html", code=code, operators=_operators(visit))


@router.api_route("/new", methods=FORM_METHODS)
def add(visit: Page) -> Response:
    return _edit(visit, None)


@router.api_route("/{code}/edit", methods=FORM_METHODS)
def change(visit: Page, code: str) -> Response:
    return _edit(visit, code)
