"""One Jinja environment per language."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import cache
from typing import Any

import jinja2

import templates
from documents.pdf import form_title
from formats.values import roc_date
from language import Text
from language.dates import day_text
from storage.notices import NOTICE_LABELS
from workflow.calendar import TAIPEI
from workflow.complaint.deadlines import TASKS
from workflow.complaint.states import ACTION_LABELS, HANDLING_LABELS, STATE_LABELS
from workflow.roles import KIND_LABELS, ROLE_LABELS

STATIC = templates.ROOT / "static"


@cache
def static_url(name: str) -> str:
    """Changes with the file, so that browsers can keep it."""
    return f"/static/{name}?v={hashlib.sha256((STATIC / name).read_bytes()).hexdigest()[:10]}"


def _options(rows: Iterable[Any]) -> list[tuple[str, str]]:
    return [(str(row.id), row.name) for row in rows]


@cache
def environment(language: str) -> jinja2.Environment:
    def t(zh: str, en: str, **values: Any) -> str:
        phrase = en if language == "en" else zh
        return phrase.format_map({name: say(value) for name, value in values.items()}) if values else phrase

    def say(value: Any) -> Any:
        return value.say(language) if isinstance(value, Text) else "" if value is None else value

    def day(value: date | str | None, weekday: bool = True) -> str:
        if isinstance(value, datetime):
            value = value.astimezone(TAIPEI).date()
        if not value:
            return ""
        return day_text(date.fromisoformat(value) if isinstance(value, str) else value, weekday=weekday).say(language)

    def moment(value: datetime | None) -> str:
        return f"{day(value, weekday=False)} {value.astimezone(TAIPEI):%H:%M}" if value else ""

    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(templates.ROOT / "pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=say,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    labels: Mapping[str, Any] = {
        "ACTIONS": ACTION_LABELS,
        "HANDLINGS": HANDLING_LABELS,
        "KINDS": KIND_LABELS,
        "NOTICE_STATES": NOTICE_LABELS,
        "ROLES": ROLE_LABELS,
        "STATES": STATE_LABELS,
        "TASKS": TASKS,
    }
    made.globals |= {"t": t, "lang": language, "static": static_url, "form_title": form_title, **labels}
    made.filters |= {"say": say, "day": day, "moment": moment, "roc": roc_date, "options": _options}
    return made
