"""The machine-readable part of a delivery report (RFC 3464), as servers really write it."""

import re
from dataclasses import dataclass
from typing import Literal

from notifications.inbound.decoding import one_line
from notifications.inbound.mime import addresses_in

Result = Literal["failed", "delayed", "delivered"]

_FIELD = re.compile(r"(?i)[ \t]{0,8}((?:final|original)-recipient|action|status|diagnostic-code) ?:(.*)")
_ACTIONS: dict[Result, tuple[str, ...]] = {
    "failed": ("fail", "expired"),
    "delayed": ("delay",),
    "delivered": ("deliver", "relayed", "expanded", "success"),
}


@dataclass(frozen=True, slots=True)
class RecipientStatus:
    """``result`` is None where the fields do not tell."""

    address: str | None
    result: Result | None
    words: str


def read_statuses(text: str) -> list[RecipientStatus]:
    groups: list[dict[str, str]] = [{}]
    open_field = None
    for line in text.split("\n"):
        group = groups[-1]
        if field := _FIELD.match(line):
            open_field = field[1].lower()
            if open_field in group:  # Not every server leaves a blank line between recipients.
                groups.append({})
            groups[-1][open_field] = field[2]
        elif not line.strip():
            open_field = None
            if _names_recipient(group) and group.keys() & {"action", "status"}:
                groups.append({})
        elif re.match(r"[A-Za-z][\w-]{0,60}:", line):
            open_field = None
        elif open_field and (line[0] in " \t" or line[:3].isdigit()):
            group[open_field] += " " + line
    return [_status(group) for group in groups if _names_recipient(group) or {"action", "status"} <= group.keys()]


def _names_recipient(group: dict[str, str]) -> bool:
    return bool(group.keys() & {"final-recipient", "original-recipient"})


def _status(group: dict[str, str]) -> RecipientStatus:
    # The address that we wrote to is the one that staff can correct; the final one may be where it forwards.
    found = [*_addresses(group.get("original-recipient", "")), *_addresses(group.get("final-recipient", ""))]
    action, status = group.get("action", "").strip().lower(), group.get("status", "").strip()
    result = next((result for result, words in _ACTIONS.items() if action.startswith(words)), None)
    if result is None and status.startswith(("2", "5")):
        result = "failed" if status[0] == "5" else "delivered"
    words = re.sub(r"^\s*[\w-]{1,40} ?;", "", group.get("diagnostic-code", ""))
    return RecipientStatus(found[0] if found else None, result, one_line(words))


def _addresses(value: str) -> list[str]:
    value = value.partition(";")[2] or value
    if value.strip().startswith(("|", "/")):  # A local pipe or file.
        return []
    return addresses_in(re.sub(r"\+40(?=[^@]*$)", "@", value) if "@" not in value else value)[-1:]
