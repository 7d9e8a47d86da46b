"""What a mail in the return mailbox is, and which of our notices it is about."""

import hashlib
import re
from dataclasses import dataclass
from typing import Literal

from notifications.inbound import wording
from notifications.inbound.mime import MAX_MAIL_BYTES, Parsed, Part
from notifications.inbound.reports import has_no_return_path, read_report
from notifications.message import Attachment

Kind = Literal["failed", "delayed", "delivered", "auto-reply", "message"]

MAX_TEXT_CHARACTERS = 200_000
MAX_REFERENCES = 50
_RESPONDER_FIELDS = {"x-autoreply", "x-autorespond", "x-autoresponder", "x-autoreply-from", "x-qq-auto-reply"}


@dataclass(frozen=True, slots=True)
class Incoming:
    """Everything here is the sender's claim, and the attachments are unchecked.

    ``failed`` holds lower-case addresses; it can be empty for a failure that names nobody.
    ``references`` are Message-IDs in angle brackets, the likeliest first.
    ``is_cut`` says that a size limit left out some text or files.
    """

    kind: Kind
    failed: tuple[str, ...]
    words: str
    references: tuple[str, ...]
    message_id: str
    sender: str
    subject: str
    text: str
    attachments: tuple[Attachment, ...]
    is_cut: bool


def classify(raw: bytes) -> Incoming:
    """Reads any bytes without raising. What is not plainly a machine's counts as a message, so a person sees it."""
    mail = Parsed(raw)
    root, text = mail.root, mail.text()
    report = read_report(mail, text)
    references = [
        *(found for field in (report.returned_ids if report else ()) for found in _ids_in(field)),
        *_ids_in(root.raw_header("in-reply-to")),
        *_ids_in(root.raw_header("x-original-message-id")),
        *reversed(_ids_in(root.raw_header("references"))),
    ]
    own_ids = _ids_in(root.raw_header("message-id"))
    return Incoming(
        kind=report.result if report else "auto-reply" if _is_automatic(root) else "message",
        failed=report.failed if report else (),
        words=report.words if report else "",
        references=tuple(dict.fromkeys(references))[:MAX_REFERENCES],
        message_id=own_ids[0] if own_ids else _digest(raw),
        sender=next(iter(root.addresses("from")), ""),
        subject=root.header("subject"),
        text=text[:MAX_TEXT_CHARACTERS],
        attachments=mail.attachments(),
        is_cut=mail.is_cut or len(text) > MAX_TEXT_CHARACTERS,
    )


def _ids_in(field: str) -> list[str]:
    field = field.strip()
    # A long identifier may have been folded in the middle.
    found = re.findall(r"<([!-;=?-~]{1,250})>", re.sub(r"\s+", "", field))
    if not found and re.fullmatch(r"[!-;=?A-~]{1,125}@[!-;=?A-~]{1,124}", field):
        found = [field]
    return [f"<{identifier}>" for identifier in found]


def _digest(raw: bytes) -> str:
    content = raw[:MAX_MAIL_BYTES].replace(b"\r\n", b"\n")
    return f"<{hashlib.sha256(content).hexdigest()}@digest.invalid>"


def _is_automatic(root: Part) -> bool:
    submitted = root.header("auto-submitted").lower()
    if re.match(r"no\b", submitted):
        return False
    precedence = (root.header("precedence") or root.header("x-precedence")).lower()
    # A mailing list or a forwarding rule adds some of these marks to what a person wrote.
    is_passed_on = "list-id" in root.fields or submitted.startswith("auto-forwarded")
    return bool(
        (submitted and not submitted.startswith("auto-forwarded"))
        or root.fields.keys() & _RESPONDER_FIELDS
        or precedence in ("auto_reply", "auto-reply")
        or (precedence in ("bulk", "junk") and not is_passed_on)
        or (has_no_return_path(root) and not is_passed_on)
        or root.header("x-apple-action").lower() == "vacation"
        or root.media_type == "multipart/report"
        or wording.AUTOMATIC_SUBJECT.match(root.header("subject"))
    )
