"""Organisations and their 附表四 contacts."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from actions.access import require_role
from actions.registry.contacts import contact_list_form, set_contacts
from actions.registry.listing import list_organisations
from actions.registry.organisations import create_organisation, open_organisation, update_organisation
from language import Text
from web.call import PathId
from web.downloads import download
from web.site import NavItem
from web.visit import FORM_METHODS, Page
from workflow.roles import Role

router = APIRouter(prefix="/organisations")
NAV = [
    NavItem(60, Text("單位", "Organisations"), "/organisations", (Role.ADMIN, Role.NCC)),
    NavItem(60, Text("受理人員", "Contacts"), "/organisations", (Role.WINDOW, Role.OPERATOR)),
]
_SAVED = Text("已儲存。", "Saved.")


@router.get("")
def organisations(visit: Page) -> Response:
    actor = visit.actor
    if actor.role == Role.OPERATOR:
        return visit.redirect(f"/organisations/{actor.organisation_id}/contacts")
    require_role(actor, Role.ADMIN, Role.NCC, Role.WINDOW)
    return visit.render("registry/organisations.html", organisations=list_organisations(visit.desk, actor))


@router.get("/contacts.pdf")
def contact_list(visit: Page) -> Response:
    return download(contact_list_form(visit.desk, visit.actor))


@router.api_route("/new", methods=FORM_METHODS)
def add(visit: Page) -> Response:
    require_role(visit.actor, Role.ADMIN)
    if visit.is_post:
        with visit.refusals():
            created = create_organisation(visit.desk, visit.actor, visit.form.body())
            is_operator = visit.form.value("kind") == Role.OPERATOR
            return visit.redirect(f"/organisations/{created}/contacts" if is_operator else "/organisations", _SAVED)
    return visit.render("registry/organisation.html", organisation=None)


@router.api_route("/{organisation_id:int}", methods=FORM_METHODS)
def change(visit: Page, organisation_id: PathId) -> Response:
    require_role(visit.actor, Role.ADMIN)
    with visit.desk.reading(visit.actor) as work:
        organisation = open_organisation(work, organisation_id)
    if not visit.is_post:
        visit.form.fill(asdict(organisation))
    else:
        with visit.refusals():
            update_organisation(visit.desk, visit.actor, organisation_id, visit.form.body())
            return visit.redirect("/organisations", _SAVED)
    return visit.render("registry/organisation.html", organisation=organisation)


@router.api_route("/{organisation_id:int}/contacts", methods=FORM_METHODS)
def contacts(visit: Page, organisation_id: PathId) -> Response:
    with visit.desk.reading(visit.actor) as work:
        organisation = open_organisation(work, organisation_id)
    if not visit.is_post:
        visit.form.fill({"contacts": [asdict(contact) for contact in organisation.contacts]})
    else:
        with visit.refusals():
            set_contacts(visit.desk, visit.actor, organisation_id, visit.form.body())
            return visit.redirect(visit.request.url.path, _SAVED)
    return visit.render("registry/contacts.html", organisation=organisation)
