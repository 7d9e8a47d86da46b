"""Organisations, their contacts, and stations."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from actions.commands import Name
from actions.registry.contacts import ContactList, contact_list_form, set_contacts
from actions.registry.listing import list_organisations
from actions.registry.organisations import (
    NewOrganisation,
    OrganisationDetails,
    create_organisation,
    update_organisation,
)
from actions.registry.stations import PAGE_SIZE, StationDetails, list_stations, open_station, save_station
from actions.rendering import PDF
from storage.directory import Organisation
from storage.stations import Station
from web.call import Body, Caller, PathId
from web.downloads import download
from web.openapi import gives, takes

router = APIRouter(tags=["registry"])


class StationPage(BaseModel):
    items: list[Station]
    next: str | None


def _organisation(call: Caller, organisation_id: int) -> Organisation:
    return next(each for each in list_organisations(call.desk, call.actor) if each.id == organisation_id)


@router.get("/organisations")
def organisations(call: Caller) -> list[Organisation]:
    return list_organisations(call.desk, call.actor)


@router.post("/organisations", status_code=201, openapi_extra=takes(NewOrganisation))
def add_organisation(call: Caller, body: Body) -> Organisation:
    return _organisation(call, create_organisation(call.desk, call.actor, body))


@router.put("/organisations/{organisation_id}", openapi_extra=takes(OrganisationDetails))
def change_organisation(call: Caller, organisation_id: PathId, body: Body) -> Organisation:
    update_organisation(call.desk, call.actor, organisation_id, body)
    return _organisation(call, organisation_id)


@router.put("/organisations/{organisation_id}/contacts", openapi_extra=takes(ContactList))
def change_contacts(call: Caller, organisation_id: PathId, body: Body) -> Organisation:
    set_contacts(call.desk, call.actor, organisation_id, body)
    return _organisation(call, organisation_id)


@router.get("/contacts.pdf", response_class=Response, responses=gives(PDF))
def contact_list(call: Caller) -> Response:
    """附表四."""
    return download(contact_list_form(call.desk, call.actor))


@router.get("/stations")
def stations(call: Caller, cursor: Annotated[Name | None, Query()] = None) -> StationPage:
    found = list_stations(call.desk, call.actor, cursor or "")
    return StationPage(items=found, next=found[-1].code if len(found) == PAGE_SIZE else None)


@router.post("/stations", status_code=201, openapi_extra=takes(StationDetails))
def add_station(call: Caller, body: Body) -> Station:
    return station(call, save_station(call.desk, call.actor, body))


@router.get("/stations/{code}")
def station(call: Caller, code: str) -> Station:
    with call.desk.reading(call.actor) as work:
        return open_station(work, code)


@router.put("/stations/{code}", openapi_extra=takes(StationDetails))
def change_station(call: Caller, code: str, body: Body) -> Station:
    return station(call, save_station(call.desk, call.actor, body, code))
