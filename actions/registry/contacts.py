"""An operator's contact list, 附表四."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from actions.access import require_role
from actions.commands import Command, Email, Name, Phone, parse
from actions.desk import Desk, Work
from actions.registry.organisations import KEEPERS, open_organisation
from actions.rendering import Download
from documents.pdf import file_name
from storage.tables.organisations import contacts
from workflow.roles import Actor, OrganisationKind, Role


class ContactDetails(Command):
    name: Name
    phone: Phone | None = None
    mobile: Phone | None = None
    fax: Phone | None = None
    email: Email | None = None
    supervisor: bool = False
    """Hears only of replies that are long overdue."""


class ContactList(Command):
    contacts: Annotated[list[ContactDetails], Field(max_length=100)] = []


def set_contacts(desk: Desk, actor: Actor, organisation_id: int, body: Mapping[str, Any]) -> None:
    def act(work: Work) -> None:
        open_organisation(work, organisation_id)
        listed = parse(ContactList, body).contacts
        work.directory_changed()
        work.connection.execute(contacts.delete().where(contacts.c.organisation_id == organisation_id))
        for contact in listed:
            work.add(contacts, contact.model_dump() | {"organisation_id": organisation_id})

    desk.run(actor, act)


def contact_list_form(desk: Desk, actor: Actor) -> Download:
    """附表四 as it stands today; an operator gets only its own rows."""
    require_role(actor, *KEEPERS, Role.WINDOW, Role.OPERATOR)
    with desk.reading(actor) as work:
        operators = work.directory.of_kind(OrganisationKind.OPERATOR)
        window = next(iter(work.directory.of_kind(OrganisationKind.WINDOW)), None)
    fields = {
        "number": None,
        "revision": 1,
        "issued_on": work.today.isoformat(),
        "clerk": window and {"name": window.name, "phone": window.phone, "mobile": None, "fax": window.fax},
        "operators": [
            {
                "name": operator.name,
                "contacts": [
                    {"name": c.name, "phone": c.phone, "mobile": c.mobile, "fax": c.fax} for c in operator.contacts
                ],
            }
            for operator in operators
            if actor.role != Role.OPERATOR or operator.id == actor.organisation_id
        ],
    }
    return Download(file_name("contacts", None), desk.renderer.render("contacts", fields))
