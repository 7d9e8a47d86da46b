import json
import logging

import pytest

from emfdesk.logs import JsonFormatter


def line(logger, message, *arguments, error=None):
    record = logging.LogRecord(logger, logging.ERROR, "", 0, message, arguments, error and (type(error), error, None))
    return json.loads(JsonFormatter().format(record))


def test_an_exception_is_logged_by_its_type_and_frames_alone():
    with pytest.raises(ValueError) as raised:
        raise ValueError("王小明") from KeyError("0900-000-001")
    logged = line("tasks.runner", "notices %s failed: %s", 7, raised.value, error=raised.value)
    assert logged["message"] == "notices 7 failed: ValueError"
    assert [cause["type"] for cause in logged["exception"]] == ["ValueError", "KeyError"]
    assert "test_logs.py" in logged["exception"][0]["frames"][0]
    assert not [secret for secret in ("王", "0900") if secret in str(logged)]


@pytest.mark.parametrize(
    "call",
    [
        ("web.x", "at %s", "/track/SECRET"),
        ("web.x", "at /password/SECRET and /feeds/SECRET.ics"),
        ("web.x", "at %s", "/cases?q=SECRET"),
        ("tasks.x", "to %s", "<SECRET@example.test>"),
        ("uvicorn.error", "bad %r %d", "SECRET", 3),
        ("asyncio", "Task failed: 'SECRET'"),
        ("library", ValueError("SECRET")),
    ],
)
def test_no_message_carries_an_address_a_link_or_another_librarys_data(call):
    assert "SECRET" not in line(*call)["message"]
