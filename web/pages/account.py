"""One's own account."""

from fastapi import APIRouter, Response

from actions.accounts.tokens import create_token, list_tokens, revoke_token
from language import Text
from web.call import PathId
from web.visit import FORM_METHODS, Page

router = APIRouter()


@router.api_route("/account", methods=FORM_METHODS)
def account(visit: Page) -> Response:
    actor, secret = visit.actor, None
    if visit.is_post:
        with visit.refusals():
            secret = create_token(visit.desk, actor, visit.form.body())
    return visit.render("accounts/account.html", tokens=list_tokens(visit.desk, actor), secret=secret)


@router.post("/account/tokens/{token_id}/revoke")
def revoke(visit: Page, token_id: PathId) -> Response:
    revoke_token(visit.desk, visit.actor, token_id)
    return visit.redirect("/account", Text("權杖已撤銷。", "The token is revoked."))
