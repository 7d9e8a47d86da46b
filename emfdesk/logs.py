"""One JSON object a line on standard error, with no personal data and no secret link.

An exception's message can quote anything, so only its type and its frames are written. The same goes for the text
that other libraries put into their messages.
"""

import json
import logging
import re
import sys
import threading
import traceback
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

_OWN_LOGGERS = ("actions", "documents", "emfdesk", "formats", "notifications", "storage", "tasks", "web")
_SECRETS = re.compile(r"(?:(?<=/track/)|(?<=/password/)|(?<=/feeds/))\S+|[^\s@<>]+@[^\s@<>]+|(?<=[?&])\w+=\S+")
_MAX_CAUSES = 5


def _argument(value: object, *, is_ours: bool) -> object:
    if isinstance(value, BaseException):
        return type(value).__name__
    return value if is_ours or isinstance(value, int | float) else "…"


def _message(record: logging.LogRecord) -> str:
    is_ours = record.name.partition(".")[0] in _OWN_LOGGERS
    if not isinstance(record.msg, str):
        return type(record.msg).__name__
    if not (is_ours or record.args):
        # It may have been formatted already: keep the words before anything that is quoted.
        return _SECRETS.sub("…", re.match(r"[A-Za-z .,-]*", record.msg)[0].strip())  # type: ignore[index]
    arguments = record.args if isinstance(record.args, tuple) else ()
    try:
        text = record.msg % tuple(_argument(value, is_ours=is_ours) for value in arguments)
    except (TypeError, ValueError):
        text = record.msg
    return _SECRETS.sub("…", text)


def _causes(error: BaseException | None) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    while error is not None and len(found) < _MAX_CAUSES:
        frames = [
            f"{'/'.join(Path(frame.f_code.co_filename).parts[-3:])}:{line} {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        code = next(
            filter(None, (getattr(error, name, None) for name in ("sqlstate", "sqlite_errorname", "errno"))), None
        )
        found.append({"type": type(error).__name__, "code": code, "frames": frames})
        error = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__ or error.__context__
    return found


class JsonFormatter(logging.Formatter):
    """``extra={"fields": {…}}`` adds keys, which are written as they are."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = _causes(record.exc_info[1])
        return json.dumps(line, default=str)


def start_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in _OWN_LOGGERS:
        logging.getLogger(name).setLevel(level.upper())
    # Python's own reports of a log line that failed, and of an uncaught exception, quote the data.
    logging.raiseExceptions = False
    logging.captureWarnings(True)

    def uncaught(error: BaseException | None) -> None:
        logging.getLogger(__name__).critical("uncaught exception", exc_info=error)

    sys.excepthook = lambda _kind, error, _frames: uncaught(error)
    sys.unraisablehook = lambda failure: uncaught(failure.exc_value)
    threading.excepthook = lambda failure: uncaught(failure.exc_value)
