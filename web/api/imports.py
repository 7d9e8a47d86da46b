"""Imports of stations, contacts and past measurements."""

from fastapi import APIRouter, Response

from actions.registry.imports.kinds import ImportKind, blank_file
from actions.registry.imports.uploads import (
    ImportUpload,
    ImportView,
    confirm_import,
    read_import,
    recent_imports,
    upload_import,
)
from formats.spreadsheets import XLSX_MEDIA_TYPE
from web.call import BodyWithFiles, Caller, PathId
from web.downloads import download
from web.openapi import gives, takes

router = APIRouter(prefix="/imports", tags=["registry"])


@router.post("", status_code=202, openapi_extra=takes(ImportUpload))
def upload(call: Caller, body: BodyWithFiles, response: Response) -> ImportView:
    """A worker checks the file. Read the import until its state is `ready` or `rejected`."""
    import_id = upload_import(call.desk, call.actor, body)
    response.headers["Location"] = f"/api/v1/imports/{import_id}"
    return read_import(call.desk, call.actor, import_id)


@router.get("")
def own_imports(call: Caller) -> list[ImportView]:
    return recent_imports(call.desk, call.actor)


@router.get("/blank/{kind}", response_class=Response, responses=gives(XLSX_MEDIA_TYPE))
def blank_workbook(call: Caller, kind: ImportKind) -> Response:
    return download(blank_file(call.actor, kind))


@router.get("/{import_id}")
def one_import(call: Caller, import_id: PathId) -> ImportView:
    return read_import(call.desk, call.actor, import_id)


@router.post("/{import_id}/apply", status_code=202)
def apply_import(call: Caller, import_id: PathId) -> ImportView:
    """Ends as `applied`, or as `ready` again with a new report if the registry has changed since the preview."""
    confirm_import(call.desk, call.actor, import_id)
    return read_import(call.desk, call.actor, import_id)
