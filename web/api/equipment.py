"""The equipment library, qualified staff, and the files that both they and reports refer to."""

from fastapi import APIRouter, Response

from actions.measurements import calibrating, engineers, equipment, files
from actions.measurements.calibrating import NewCalibration, TableView
from actions.measurements.engineers import EngineerDetails
from actions.measurements.equipment import InstrumentDetails, NewInstrument
from storage.equipment import Engineer, Instrument
from web.call import Body, BodyWithFiles, Caller, PathId
from web.downloads import download
from web.openapi import ANY_FILE, takes

router = APIRouter(tags=["equipment"])


@router.post("/measurement-files", status_code=201, openapi_extra=takes(files.NewFile))
def upload_measurement_file(call: Caller, body: BodyWithFiles) -> files.UploadedFile:
    return files.upload_file(call.desk, call.actor, body)


@router.get("/measurement-files/{sha256}", response_class=Response, responses=ANY_FILE)
def measurement_file(call: Caller, sha256: str) -> Response:
    """One that the caller's organisation uploaded."""
    return download(files.download_own_file(call.desk, call.actor, sha256), inline=False)


@router.get("/instruments")
def list_instruments(call: Caller) -> list[Instrument]:
    return equipment.list_instruments(call.desk, call.actor)


@router.post("/instruments", status_code=201, openapi_extra=takes(NewInstrument))
def add_instrument(call: Caller, body: Body) -> Instrument:
    return read_instrument(call, equipment.add_instrument(call.desk, call.actor, body))


@router.get("/instruments/{instrument_id}")
def read_instrument(call: Caller, instrument_id: PathId) -> Instrument:
    return equipment.read_instrument(call.desk, call.actor, instrument_id)


@router.put("/instruments/{instrument_id}", openapi_extra=takes(InstrumentDetails))
def change_instrument(call: Caller, instrument_id: PathId, body: Body) -> Instrument:
    equipment.change_instrument(call.desk, call.actor, instrument_id, body)
    return read_instrument(call, instrument_id)


@router.post("/instruments/{instrument_id}/calibrations/preview", openapi_extra=takes(NewCalibration))
def preview_calibration(call: Caller, instrument_id: PathId, body: BodyWithFiles) -> TableView | None:
    """The table as it would be stored, with its plot. Nothing is written."""
    return calibrating.check_calibration(call.desk, call.actor, instrument_id, body)


@router.post("/instruments/{instrument_id}/calibrations", status_code=201, openapi_extra=takes(NewCalibration))
def add_calibration(call: Caller, instrument_id: PathId, body: BodyWithFiles) -> Instrument:
    calibrating.add_calibration(call.desk, call.actor, instrument_id, body)
    return read_instrument(call, instrument_id)


@router.get("/instruments/{instrument_id}/calibrations/{calibration_id}/table")
def calibration_table(call: Caller, instrument_id: PathId, calibration_id: PathId) -> TableView:
    return calibrating.read_table(call.desk, call.actor, instrument_id, calibration_id)


@router.post("/instruments/{instrument_id}/calibrations/{calibration_id}/void")
def void_calibration(call: Caller, instrument_id: PathId, calibration_id: PathId) -> Instrument:
    calibrating.void_calibration(call.desk, call.actor, instrument_id, calibration_id)
    return read_instrument(call, instrument_id)


@router.get("/instruments/{instrument_id}/files/{sha256}", response_class=Response, responses=ANY_FILE)
def calibration_file(call: Caller, instrument_id: PathId, sha256: str) -> Response:
    return download(calibrating.download_calibration_file(call.desk, call.actor, instrument_id, sha256), inline=False)


@router.get("/engineers")
def list_engineers(call: Caller) -> list[Engineer]:
    return engineers.list_engineers(call.desk, call.actor)


@router.post("/engineers", status_code=201, openapi_extra=takes(EngineerDetails))
def add_engineer(call: Caller, body: BodyWithFiles) -> Engineer:
    return engineers.read_engineer(call.desk, call.actor, engineers.save_engineer(call.desk, call.actor, body))


@router.put("/engineers/{engineer_id}", openapi_extra=takes(EngineerDetails))
def change_engineer(call: Caller, engineer_id: PathId, body: BodyWithFiles) -> Engineer:
    engineers.read_engineer(call.desk, call.actor, engineer_id)
    engineers.save_engineer(call.desk, call.actor, body, engineer_id)
    return engineers.read_engineer(call.desk, call.actor, engineer_id)


@router.get("/engineers/{engineer_id}/certificate", response_class=Response, responses=ANY_FILE)
def engineer_certificate(call: Caller, engineer_id: PathId) -> Response:
    return download(engineers.download_qualification(call.desk, call.actor, engineer_id), inline=False)
