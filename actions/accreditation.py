"""NCC's accreditation of measurement agencies, 四(二)."""

from collections.abc import Mapping
from typing import Any

from actions.access import require_role
from actions.commands import Command, Day, Name, parse
from actions.desk import Desk, Work
from actions.lookups import find_organisation
from language import InvalidInput
from storage.tables.organisations import accreditations
from workflow.roles import Actor, OrganisationKind, Role


class Period(Command):
    agency: Name
    valid_from: Day
    valid_until: Day
    reference: Name | None = None


def accredit(desk: Desk, actor: Actor, body: Mapping[str, Any]) -> None:
    require_role(actor, Role.NCC)
    command = parse(Period, body)
    if command.valid_until < command.valid_from:
        raise InvalidInput.of("迄日不能早於起日。", "The period cannot end before it starts.", field="valid_until")

    def act(work: Work) -> None:
        agency = find_organisation(work, OrganisationKind.AGENCY, command.agency, "agency")
        recorded = {"agency_id": agency.id, "recorded_by": actor.user_id, "recorded_at": work.now}
        work.add(accreditations, command.model_dump(exclude={"agency"}) | recorded)
        work.directory_changed()

    desk.run(actor, act)
