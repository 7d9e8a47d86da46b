"""Signing in and out, and finding the actor behind a session or a token."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field

from actions.accounts.credentials import digest, new_secret, password_matches
from actions.commands import Command, Line, parse
from actions.desk import Desk
from language import InvalidInput
from storage.columns import Row
from storage.tables.accounts import sessions, tokens, users
from storage.tables.organisations import organisations
from workflow.refusals import NotSignedIn
from workflow.roles import Actor, Role

# Writing on every request would make each page a write transaction.
_SEEN_PRECISION = timedelta(minutes=1)

_ACTIVE_USERS = (
    sa.select(users, organisations.c.name.label("organisation_name"))
    .outerjoin(organisations, users.c.organisation_id == organisations.c.id)
    .where(users.c.active, sa.or_(organisations.c.active, users.c.organisation_id.is_(None)))
)
_BY_SESSION = (
    _ACTIVE_USERS.add_columns(sessions.c.seen_at)
    .join(sessions, sessions.c.user_id == users.c.id)
    .where(sessions.c.digest == sa.bindparam("digest"))
)
_BY_TOKEN = _ACTIVE_USERS.join(tokens, tokens.c.user_id == users.c.id).where(
    tokens.c.digest == sa.bindparam("digest"), tokens.c.purpose == sa.bindparam("purpose")
)


class SignIn(Command):
    email: Line
    password: Annotated[str, Field(max_length=200)]


@dataclass(frozen=True)
class Session:
    actor: Actor
    organisation_name: str | None
    language: str


def _actor(user: Row) -> Actor:
    return Actor(Role(user.role), user.id, user.organisation_id, user.name, user.phone, user.mobile, user.manager)


def actor_by_email(desk: Desk, email: str) -> Actor:
    """For programs that act as a member of staff."""
    with desk.database.read() as connection:
        user = connection.execute(_ACTIVE_USERS.where(users.c.email == email.lower())).first()
    if user is None:
        raise NotSignedIn
    return _actor(user)


def actor_by_token(desk: Desk, token: str, purpose: str = "api") -> Actor:
    with desk.database.read() as connection:
        user = connection.execute(_BY_TOKEN, {"digest": digest(token), "purpose": purpose}).first()
    if user is None:
        raise NotSignedIn
    return _actor(user)


def open_session(desk: Desk, user_id: int) -> str:
    """Returns the cookie's value."""
    secret, now = new_secret(), desk.clock()
    idle_since = now - timedelta(minutes=desk.policy.session_idle_minutes)
    with desk.database.write() as connection:
        connection.execute(sessions.delete().where(sessions.c.user_id == user_id, sessions.c.seen_at < idle_since))
        connection.execute(
            sessions.insert().values(digest=digest(secret), user_id=user_id, created_at=now, seen_at=now)
        )
    return secret


def sign_in(desk: Desk, body: Mapping[str, Any]) -> str:
    command = parse(SignIn, body)
    with desk.database.read() as connection:
        user = connection.execute(_ACTIVE_USERS.where(users.c.email == command.email.lower())).first()
    if not password_matches(user.password_hash if user else None, command.password) or user is None:
        raise InvalidInput.of("電子郵件或密碼不正確。", "The email address or the password is wrong.", field="email")
    return open_session(desk, user.id)


def resume_session(desk: Desk, secret: str) -> Session | None:
    now = desk.clock()
    with desk.database.read() as connection:
        user = connection.execute(_BY_SESSION, {"digest": digest(secret)}).first()
    if user is None or now - user.seen_at > timedelta(minutes=desk.policy.session_idle_minutes):
        return None
    if now - user.seen_at > _SEEN_PRECISION:
        with desk.database.write() as connection:
            connection.execute(sessions.update().where(sessions.c.digest == digest(secret)).values(seen_at=now))
    return Session(_actor(user), user.organisation_name, user.language)


def sign_out(desk: Desk, secret: str) -> None:
    with desk.database.write() as connection:
        connection.execute(sessions.delete().where(sessions.c.digest == digest(secret)))
