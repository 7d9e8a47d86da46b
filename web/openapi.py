"""Describes request bodies and problems in OpenAPI.

Actions read their own bodies, so that access is checked first and pages and the API refuse in the same words.
FastAPI therefore never sees those models, and is told of them here.
"""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from web.errors import PROBLEM_JSON, ProblemDetails

_REFERENCE = "#/components/schemas/{model}"
_MODELS: dict[str, type[BaseModel]] = {}


def _schema_of(model: type[BaseModel]) -> dict[str, Any]:
    if _MODELS.setdefault(model.__name__, model) is not model:
        raise ValueError(f"Two request bodies are called {model.__name__}")
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def takes(model: type[BaseModel]) -> dict[str, Any]:
    """For a route's ``openapi_extra``."""
    required = any(field.is_required() for field in model.model_fields.values())
    return {"requestBody": {"required": required, "content": {"application/json": _schema_of(model)}}}


def gives(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """For the ``responses`` of a route that answers with a file."""
    return {200: {"content": {each: {"schema": {"type": "string", "format": "binary"}} for each in media_types}}}


ANY_FILE = gives("application/octet-stream")
PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {"description": meaning, "content": {PROBLEM_JSON: _schema_of(ProblemDetails)}}
    for status, meaning in {
        401: "No valid token",
        403: "Visible, but not yours to do",
        404: "Not there, or not yours to see",
        409: "The state, a rule or the version stands in the way",
        413: "The body is too large",
        422: "Bad input; `errors` names each field",
        429: "Too many requests",
    }.items()
}


def describe_bodies(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            _, found = models_json_schema(
                [(model, "validation") for model in _MODELS.values()], ref_template=_REFERENCE
            )
            generate().setdefault("components", {}).setdefault("schemas", {}).update(found["$defs"])
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]
