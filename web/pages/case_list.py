"""The list of cases."""

from urllib.parse import urlencode

from fastapi import APIRouter, Response

from actions.access import CASE_NUMBER, CASE_ROLES
from actions.complaints.lists import list_cases
from language import Text
from web.site import NavItem
from web.visit import Page

router = APIRouter()
NAV = [NavItem(30, Text("案件", "Cases"), "/cases", CASE_ROLES)]


@router.get("/cases")
def case_list(visit: Page) -> Response:
    if CASE_NUMBER.fullmatch(number := visit.form.value("q").strip()):
        return visit.redirect(f"/cases/{number}")
    query = visit.form.body(without=["q"])
    found = list_cases(visit.desk, visit.actor, query)
    following = f"/cases?{urlencode(query | {'cursor': found.next})}" if found.next else None
    return visit.render("cases/list.html", found=found, following=following)
