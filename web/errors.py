"""Refusals as RFC 9457 problems for programs, and as pages for people."""

import logging
from http import HTTPStatus
from urllib.parse import quote

import sqlalchemy as sa
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from actions.commands import problems_of
from language import InvalidInput, Problem, Text
from web.visit import Visit
from workflow.refusals import Conflict, Forbidden, NotFound, NotSignedIn, Refusal, TooLarge, TooManyRequests

log = logging.getLogger(__name__)

PROBLEM_JSON = "application/problem+json"
_STATUS = {NotSignedIn: 401, Forbidden: 403, NotFound: 404, Conflict: 409, TooLarge: 413, TooManyRequests: 429}
_UNAVAILABLE = Text(
    "資料庫暫時無法使用。請稍後再送出一次；重複送出同一份表單不會重複辦理。",
    "The database is unavailable. Send it again shortly: the same form or Idempotency-Key takes effect only once.",
)
_BROKEN = Text(
    "系統發生錯誤，請稍後再試。若持續發生，請聯絡管理員。", "Something went wrong. Try again, or tell an administrator."
)


class FieldProblem(BaseModel):
    field: str | None
    row: int | None
    column: str | None
    detail: str


class ProblemDetails(BaseModel):
    """``code`` is stable. ``detail`` is in Chinese if Accept-Language asks for it, else in English."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldProblem] = []


def _answer(request: Request, status: int, code: str, text: Text, problems: tuple[Problem, ...] = ()) -> Response:
    if request.url.path.startswith(("/api/", "/metrics")):
        language = "zh" if request.headers.get("accept-language", "").startswith("zh") else "en"
        errors = [FieldProblem(field=p.field, row=p.row, column=p.column, detail=p.say(language)) for p in problems]
        detail = " ".join(f"{e.field}: {e.detail}" if e.field else e.detail for e in errors) or text.say(language)
        problem = ProblemDetails(
            title=HTTPStatus(status).phrase, status=status, code=code, detail=detail, errors=errors
        )
        headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
        return JSONResponse(problem.model_dump(), status, headers, PROBLEM_JSON)
    visit = Visit(request)
    if status >= 500:
        visit.session = None  # finding it would need the database
    if status == 401:
        url = request.url
        return visit.redirect("/sign-in?next=" + quote(f"{url.path}?{url.query}" if url.query else url.path))
    visit.status = status
    return visit.render("error.html", status=status, messages=[p.say(visit.language) for p in problems] or [text])


def _refused(request: Request, error: Exception) -> Response:
    assert isinstance(error, Refusal)
    status = next(status for kind, status in _STATUS.items() if isinstance(error, kind))
    response = _answer(request, status, error.code, error.text)
    if isinstance(error, TooManyRequests):
        response.headers["Retry-After"] = str(error.retry_after_s)
    return response


def _invalid(request: Request, error: Exception) -> Response:
    assert isinstance(error, InvalidInput)
    return _answer(request, 422, "invalid_input", Text("輸入有誤。", "The input is not valid."), error.problems)


def _bad_parameter(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    if any(detail["loc"][0] == "path" for detail in error.errors()):
        return _refused(request, NotFound())
    details = [{**detail, "loc": detail["loc"][1:]} for detail in error.errors()]
    return _invalid(request, InvalidInput(*(problem for d in details for problem in problems_of(d))))  # type: ignore[arg-type]


def _http_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    if error.status_code == 404:
        return _refused(request, NotFound())
    code = HTTPStatus(error.status_code).name.lower()
    response = _answer(request, error.status_code, code, Text("無法處理這個要求。", str(error.detail)))
    response.headers.update(error.headers or {})
    return response


def _unavailable(request: Request, error: Exception) -> Response:
    log.warning("the database is unavailable: %s", type(getattr(error, "orig", error)).__name__)
    response = _answer(request, 503, "unavailable", _UNAVAILABLE)
    response.headers["Retry-After"] = "5"
    return response


def handle_errors(app: FastAPI) -> None:
    app.add_exception_handler(Refusal, _refused)
    app.add_exception_handler(InvalidInput, _invalid)
    app.add_exception_handler(RequestValidationError, _bad_parameter)
    app.add_exception_handler(HTTPException, _http_error)
    for kind in (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError):
        app.add_exception_handler(kind, _unavailable)
    app.add_exception_handler(Exception, lambda request, _: _answer(request, 500, "internal_error", _BROKEN))
