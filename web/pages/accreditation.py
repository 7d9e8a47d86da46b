"""NCC's list of agencies and their accreditation."""

from fastapi import APIRouter, Response

from actions.access import require_role
from actions.accreditation import accredit
from actions.registry.listing import list_organisations
from language import Text
from web.site import NavItem
from web.visit import FORM_METHODS, Page
from workflow.calendar import taipei_date
from workflow.roles import OrganisationKind, Role

router = APIRouter()
NAV = [NavItem(55, Text("機構認可", "Accreditation"), "/accreditation", (Role.NCC,))]


@router.api_route("/accreditation", methods=FORM_METHODS)
def accreditation(visit: Page) -> Response:
    require_role(visit.actor, Role.NCC)
    if visit.is_post:
        with visit.refusals():
            accredit(visit.desk, visit.actor, visit.form.body())
            return visit.redirect("/accreditation", Text("已登錄認可期間。", "The accreditation is recorded."))
    agencies = [each for each in list_organisations(visit.desk, visit.actor) if each.kind == OrganisationKind.AGENCY]
    return visit.render("registry/accreditation.html", agencies=agencies, today=taipei_date(visit.desk.clock()))
