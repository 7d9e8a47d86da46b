"""Adding, changing and listing stations."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from actions.access import require_role
from actions.commands import Command, Line, Name, Number, parse
from actions.desk import Desk, Work
from actions.lookups import find_organisation
from actions.registry.organisations import KEEPERS
from formats.addresses import county_of
from language import InvalidInput
from storage.database import upsert
from storage.stations import Station, station_by_code
from storage.tables.stations import stations
from workflow.refusals import NotFound
from workflow.roles import Actor, OrganisationKind, Role

PAGE_SIZE = 50


class Carrier(Command):
    frequency_mhz: Annotated[Number, Field(ge=10, le=300_000)]
    bandwidth_mhz: Annotated[Number, Field(gt=0, le=2000)] | None = None


class StationDetails(Command):
    code: Name
    name: Name
    operator: Name
    address: Line
    service: Literal["mobile", "phs", "other"] = "mobile"
    eirp_limit_dbm: Annotated[Number, Field(ge=-30, le=120)] | None = None
    carriers: Annotated[list[Carrier], Field(max_length=50)] = []
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None


def open_station(work: Work, code: str) -> Station:
    actor, station = work.actor, station_by_code(work.connection, code) if code.isprintable() else None
    owns = station and actor.role == Role.OPERATOR and station.operator_id == actor.organisation_id
    if station is None or not (owns or actor.role in (*KEEPERS, Role.WINDOW)):
        raise NotFound
    return station


def save_station(desk: Desk, actor: Actor, body: Mapping[str, Any], code: str | None = None) -> str:
    """Add a station, or change the one with ``code``. Returns its code."""
    require_role(actor, *KEEPERS, Role.OPERATOR)
    command = parse(StationDetails, body)

    def act(work: Work) -> str:
        operator = find_organisation(work, OrganisationKind.OPERATOR, command.operator, "operator")
        if actor.role == Role.OPERATOR and operator.id != actor.organisation_id:
            raise InvalidInput.of("只能維護貴公司的電臺。", "You can keep only your own stations.", field="operator")
        row = command.model_dump(exclude={"operator"}) | {
            "operator_id": operator.id,
            "county": county_of(command.address),
        }
        if code:
            del row["code"]
            work.connection.execute(stations.update().where(stations.c.id == open_station(work, code).id), row)
            return code
        if not work.connection.scalar(
            upsert(work.connection, stations).on_conflict_do_nothing().returning(stations.c.id), row
        ):
            raise InvalidInput.of("已有這個編號的電臺。", "A station has that code already.", field="code")
        return command.code

    return desk.run(actor, act)


def list_stations(desk: Desk, actor: Actor, after: str = "") -> list[Station]:
    """One page, by code."""
    require_role(actor, *KEEPERS, Role.WINDOW, Role.OPERATOR)
    query = stations.select().where(stations.c.code > after).order_by(stations.c.code).limit(PAGE_SIZE)
    if actor.role == Role.OPERATOR:
        query = query.where(stations.c.operator_id == actor.organisation_id)
    with desk.database.read() as connection:
        return [Station(**row) for row in connection.execute(query).mappings()]
