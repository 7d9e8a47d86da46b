"""Accreditation of measurement agencies."""

from fastapi import APIRouter

from actions.accreditation import Period, accredit
from web.call import Body, Caller
from web.openapi import takes

router = APIRouter(tags=["accreditation"])


@router.post("/accreditations", status_code=204, openapi_extra=takes(Period))
def add_accreditation(call: Caller, body: Body) -> None:
    accredit(call.desk, call.actor, body)
