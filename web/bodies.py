"""Reads a request's body, and refuses one past its limit without reading the rest."""

import json
from typing import Any

from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.types import Message

from language import InvalidInput, Text
from web.forms import UploadedFile
from workflow.refusals import TooLarge

MB = 1024 * 1024
BODY_LIMIT = 1 * MB
UPLOAD_LIMIT = 64 * MB
# Well above what any action takes: its own refusal keeps the typed text, and one from here cannot.
_MAX_FIELDS, _MAX_FILES, _FIELD_LIMIT = 25_000, 200, 2 * MB


def _limited(request: Request, limit: int) -> Request:
    too_large = TooLarge(
        Text(f"送出的內容超過 {limit // MB} MB 的上限。", f"The request is over the limit of {limit // MB} MB.")
    )
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    received = 0

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise too_large
        return message

    return Request(request.scope, receive)


async def read_bytes(request: Request, limit: int) -> bytes:
    return await _limited(request, limit).body()


def _encodable(text: str) -> str:
    """A form may name a charset that decodes to lone surrogates, which no page could show again."""
    return text.encode(errors="replace").decode()


async def read_form(request: Request) -> tuple[list[tuple[str, str]], dict[str, list[UploadedFile]]]:
    """The fields in order, and the files by field."""
    multipart = request.headers.get("content-type", "").startswith("multipart/")
    limited = _limited(request, UPLOAD_LIMIT if multipart else BODY_LIMIT)
    fields: list[tuple[str, str]] = []
    files: dict[str, list[UploadedFile]] = {}
    try:
        async with limited.form(max_files=_MAX_FILES, max_fields=_MAX_FIELDS, max_part_size=_FIELD_LIMIT) as data:
            for name, value in data.multi_items():
                if not isinstance(value, UploadFile):
                    fields.append((_encodable(name), _encodable(value)))
                elif value.filename:
                    upload = UploadedFile(_encodable(value.filename), await value.read())
                    files.setdefault(_encodable(name), []).append(upload)
    except ValueError:
        raise InvalidInput.of("無法讀取送出的表單。", "The form could not be read.") from None
    return fields, files


async def read_json(request: Request, limit: int) -> dict[str, Any]:
    """An empty body is an empty object."""
    raw = await read_bytes(request, limit)
    try:
        body = json.loads(raw) if raw.strip() else {}
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno}, column {error.colno})" if isinstance(error, json.JSONDecodeError) else ""
        raise InvalidInput.of(f"內容不是有效的 JSON{where}。", f"The body is not valid JSON in UTF-8{where}.") from None
    if not isinstance(body, dict):
        raise InvalidInput.of("內容須為 JSON 物件。", "The body must be a JSON object.")
    return body
