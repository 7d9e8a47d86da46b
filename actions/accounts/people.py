"""Creating and listing staff accounts."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from actions.access import require_role
from actions.accounts.credentials import NewPassword, hash_password
from actions.commands import Command, Email, Name, Phone, parse
from actions.desk import Desk, Work
from language import InvalidInput
from storage.columns import Row
from storage.database import upsert
from storage.tables.accounts import users
from workflow.roles import ROLES_OF_KIND, Actor, Role


class NewUser(Command):
    email: Email
    name: Name
    organisation: Name | None = None
    """By name or id. An administrator has none."""
    role: Role | None = None
    """Needed only where the organisation has more than one."""
    phone: Phone | None = None
    mobile: Phone | None = None
    manager: bool = False
    password: NewPassword | None = None


def _place(work: Work, command: NewUser) -> tuple[Role, int | None]:
    if command.role == Role.ADMIN and not command.organisation:
        return Role.ADMIN, None
    organisation = work.directory.find(command.organisation or "")
    if organisation is None:
        raise InvalidInput.of("請選擇所屬單位。", "Choose an organisation.", field="organisation")
    allowed = ROLES_OF_KIND[organisation.kind]
    if command.role and command.role not in allowed:
        raise InvalidInput.of("這個單位沒有這種身分。", "That organisation has no such role.", field="role")
    return command.role or allowed[0], organisation.id


def create_user(desk: Desk, actor: Actor, body: Mapping[str, Any]) -> int:
    require_role(actor, Role.ADMIN, Role.SYSTEM)
    command = parse(NewUser, body)
    password_hash = hash_password(command.password) if command.password else None

    def act(work: Work) -> int:
        role, organisation_id = _place(work, command)
        row = command.model_dump(include={"name", "phone", "mobile", "manager"}) | {
            "email": command.email.lower(),
            "role": str(role),
            "organisation_id": organisation_id,
            "password_hash": password_hash,
            "created_at": work.now,
        }
        created = work.connection.scalar(
            upsert(work.connection, users).on_conflict_do_nothing().returning(users.c.id), row
        )
        if created is None:
            raise InvalidInput.of("這個電子郵件已有帳號。", "That email address already has an account.", field="email")
        return int(created)

    return desk.run(actor, act)


def list_users(desk: Desk, actor: Actor) -> Sequence[Row]:
    require_role(actor, Role.ADMIN, Role.SYSTEM)
    shown = [column for column in users.c if column.name != "password_hash"]
    with desk.database.read() as connection:
        return connection.execute(sa.select(*shown).order_by(users.c.organisation_id.nulls_first(), users.c.id)).all()
