"""One's own account, and resetting a password with no token."""

from datetime import datetime

from fastapi import APIRouter, Request
from pydantic import BaseModel

from actions.accounts import passwords, two_step
from actions.accounts.guesses import Confirmed
from actions.accounts.profile import Account, Profile, own_account, save_profile
from actions.accounts.tokens import TokenRequest, list_tokens, request_token, revoke_token
from web.call import Body, Caller, PathId, PublicBody, client_of
from web.openapi import takes

router = APIRouter(tags=["account"])


class ApiToken(BaseModel, from_attributes=True):
    id: int
    name: str
    created_at: datetime
    used_at: datetime | None


class IssuedToken(BaseModel):
    token: str


class RecoveryCodes(BaseModel):
    codes: list[str]


@router.get("/account")
def account(call: Caller) -> Account:
    return own_account(call.desk, call.actor)


@router.put("/account", openapi_extra=takes(Profile))
def replace_profile(call: Caller, body: Body) -> Account:
    save_profile(call.desk, call.actor, body)
    return account(call)


@router.post("/account/password", status_code=204, openapi_extra=takes(passwords.PasswordChange))
def change_password(call: Caller, body: Body) -> None:
    """Signs every browser out. Tokens go on working."""
    passwords.change_password(call.desk, call.actor, body)


@router.get("/account/tokens")
def api_tokens(call: Caller) -> list[ApiToken]:
    return [ApiToken.model_validate(row) for row in list_tokens(call.desk, call.actor)]


@router.post("/account/tokens", status_code=201, openapi_extra=takes(TokenRequest))
def add_api_token(call: Caller, body: Body) -> IssuedToken:
    """The token is never shown again."""
    return IssuedToken(token=request_token(call.desk, call.actor, body))


@router.delete("/account/tokens/{token_id}", status_code=204)
def revoke_api_token(call: Caller, token_id: PathId) -> None:
    revoke_token(call.desk, call.actor, token_id)


@router.post("/account/two-step/key")
def authenticator_key(call: Caller) -> two_step.AuthenticatorKey:
    """A new key for an authenticator app. Nothing changes until it is sent back with a code."""
    return two_step.offer_key(call.desk, call.actor)


@router.post("/account/two-step", openapi_extra=takes(two_step.Enrolment))
def turn_on_two_step(call: Caller, body: Body) -> RecoveryCodes:
    return RecoveryCodes(codes=two_step.turn_on(call.desk, call.actor, body))


@router.post("/account/two-step/codes", openapi_extra=takes(Confirmed))
def renew_recovery_codes(call: Caller, body: Body) -> RecoveryCodes:
    return RecoveryCodes(codes=two_step.renew_recovery_codes(call.desk, call.actor, body))


@router.post("/account/two-step/off", status_code=204, openapi_extra=takes(Confirmed))
def turn_off_two_step(call: Caller, body: Body) -> None:
    two_step.turn_off(call.desk, call.actor, body)


@router.post("/forgot-password", status_code=204, openapi_extra=takes(passwords.ResetRequest))
def forgot_password(request: Request, body: PublicBody) -> None:
    """Mails a link if the address has an account, and answers alike if it has none."""
    passwords.request_reset(request.app.state.desk, body, client_of(request))


@router.post("/password", status_code=204, openapi_extra=takes(passwords.PasswordByLink))
def set_password(request: Request, body: PublicBody) -> None:
    """Uses up an invitation or reset link."""
    passwords.set_password(request.app.state.desk, body, client_of(request))
