"""The clerk logs and dispatches a call on one page."""

from fastapi import APIRouter, Response

from actions.complaints.choices import choices_for
from actions.complaints.perform import log_case
from language import Text
from web.site import NavItem
from web.visit import FORM_METHODS, Page
from workflow.complaint.flow import FLOW
from workflow.roles import Role

router = APIRouter()
NAV = [NavItem(20, Text("受理申訴", "Log a call"), "/cases/new", (Role.WINDOW,))]


@router.api_route("/cases/new", methods=FORM_METHODS)
def log_call(visit: Page) -> Response:
    FLOW.check_role("log", visit.actor.role)
    if visit.is_post:
        with visit.refusals():
            body = visit.form.body()
            body.setdefault("applicant", {})
            number = log_case(visit.desk, visit.actor, body, key=visit.form.key)
            done = Text("已受理並派單", "Logged and dispatched") if "dispatch" in body else Text("已受理", "Logged")
            return visit.redirect(f"/cases/{number}", Text(f"{done.zh}，單號 {number}。", f"{done.en} as {number}."))
    return visit.render("cases/new.html", choices=choices_for(visit.desk, visit.actor))
