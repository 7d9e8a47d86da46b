"""Upload a file, watch it checked, confirm its preview, and watch it applied."""

from fastapi import APIRouter, Response

from actions.registry.imports.kinds import IMPORTERS, ImportKind, blank_file
from actions.registry.imports.uploads import confirm_import, read_import, recent_imports, upload_import
from web.call import PathId
from web.downloads import download
from web.visit import FORM_METHODS, Page

router = APIRouter(prefix="/imports")


@router.api_route("", methods=FORM_METHODS)
def upload(visit: Page) -> Response:
    if visit.is_post:
        with visit.refusals():
            named = {"filename": visit.files["file"][-1].filename[-200:]} if "file" in visit.files else {}
            return visit.redirect(f"/imports/{upload_import(visit.desk, visit.actor, visit.form.body() | named)}")
    return visit.render("registry/import_upload.html", recent=recent_imports(visit.desk, visit.actor), kinds=IMPORTERS)


@router.get("/blank/{kind}")
def blank_workbook(visit: Page, kind: ImportKind) -> Response:
    return download(blank_file(visit.actor, kind))


@router.api_route("/{import_id}", methods=FORM_METHODS)
def one_import(visit: Page, import_id: PathId) -> Response:
    if visit.is_post:
        with visit.refusals():
            confirm_import(visit.desk, visit.actor, import_id)
            return visit.redirect(f"/imports/{import_id}")
    return visit.render("registry/import.html", upload=read_import(visit.desk, visit.actor, import_id), kinds=IMPORTERS)
