"""Signing in and out."""

from fastapi import APIRouter, Response

from actions.accounts.sessions import actor_by_email, open_session, sign_out
from actions.accounts.signing_in import sign_in
from actions.registry.listing import list_organisations
from web.visit import FORM_METHODS, SESSION_COOKIE, Page, Visit
from workflow.refusals import NotFound
from workflow.roles import SYSTEM

router = APIRouter()


def _signed_in(visit: Visit, secret: str) -> Response:
    if former := visit.request.cookies.get(SESSION_COOKIE):
        sign_out(visit.desk, former)
    response = visit.redirect(visit.form.value("next", "/"))
    visit.set_cookie(response, SESSION_COOKIE, secret)
    return response


@router.api_route("/sign-in", methods=FORM_METHODS)
def sign_in_page(visit: Page) -> Response:
    if visit.is_post:
        with visit.refusals():
            return _signed_in(visit, sign_in(visit.desk, visit.form.body(without=["next"]), visit.client).secret)
    demo = visit.site.demo
    staff = {email: actor_by_email(visit.desk, email) for email in demo.emails} if demo else {}
    names = {each.id: each.name for each in list_organisations(visit.desk, SYSTEM)} if demo else {}
    return visit.render("accounts/sign_in.html", demo_staff=staff, names=names)


@router.post("/demo/sign-in")
def demo_sign_in(visit: Page) -> Response:
    email = visit.form.value("email")
    if visit.site.demo is None or email not in visit.site.demo.emails:
        raise NotFound
    return _signed_in(visit, open_session(visit.desk, actor_by_email(visit.desk, email).user_id or 0))


@router.post("/sign-out")
def sign_out_page(visit: Page) -> Response:
    sign_out(visit.desk, visit.request.cookies.get(SESSION_COOKIE, ""))
    response = visit.redirect("/sign-in")
    response.delete_cookie(SESSION_COOKIE)
    return response
