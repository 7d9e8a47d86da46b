"""A user's own API tokens and calendar-feed tokens."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from actions.accounts.credentials import digest, new_secret
from actions.commands import Command, Name, parse
from actions.desk import Desk
from storage.columns import Row
from storage.tables.accounts import tokens
from workflow.refusals import NotFound
from workflow.roles import Actor


class NewToken(Command):
    name: Name


def create_token(desk: Desk, actor: Actor, body: Mapping[str, Any], purpose: str = "api") -> str:
    """The secret is shown once; only its hash is kept."""
    name, secret = parse(NewToken, body).name, f"emf_{new_secret()}"
    row = {"digest": digest(secret), "user_id": actor.user_id, "purpose": purpose, "name": name}
    desk.run(actor, lambda work: work.add(tokens, row | {"created_at": work.now}))
    return secret


def list_tokens(desk: Desk, actor: Actor, purpose: str = "api") -> Sequence[Row]:
    mine = (tokens.c.user_id == actor.user_id, tokens.c.purpose == purpose)
    with desk.database.read() as connection:
        return connection.execute(
            sa.select(tokens.c.id, tokens.c.name, tokens.c.created_at).where(*mine).order_by(tokens.c.id)
        ).all()


def revoke_token(desk: Desk, actor: Actor, token_id: int) -> None:
    with desk.database.write() as connection:
        if not connection.execute(
            tokens.delete().where(tokens.c.id == token_id, tokens.c.user_id == actor.user_id)
        ).rowcount:
            raise NotFound
