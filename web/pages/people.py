"""Staff accounts, for the administrator."""

from fastapi import APIRouter, Response

from actions.accounts.people import create_user, list_users
from actions.registry.listing import list_organisations
from language import Text
from web.site import NavItem
from web.visit import FORM_METHODS, Page
from workflow.roles import Role

router = APIRouter()
NAV = [NavItem(85, Text("人員帳號", "People"), "/people", (Role.ADMIN,))]


@router.api_route("/people", methods=FORM_METHODS)
def people(visit: Page) -> Response:
    if visit.is_post:
        with visit.refusals():
            create_user(visit.desk, visit.actor, visit.form.body())
            return visit.redirect("/people", Text("帳號已建立。", "The account is created."))
    users = list_users(visit.desk, visit.actor)
    names = {each.id: each.name for each in list_organisations(visit.desk, visit.actor)}
    return visit.render("accounts/people.html", users=users, names=names)
