"""A worker's side of a notice: make the mail, and record what the mail server said."""

from datetime import timedelta

import sqlalchemy as sa

from actions.access import CASE_NUMBER
from actions.desk import Desk
from actions.rendering import rendered_form
from notifications.message import Attachment, Mail
from notifications.smtp import Delivery
from storage.cases import link_token_of
from storage.columns import Row
from storage.notices import NoticeState
from storage.queues import Claim
from storage.tables.outbox import notices
from workflow.roles import Role

RETRY_FOR = timedelta(days=3)
_FIRST_DELAYS_S = (5, 10, 20, 30, 45, 60, 60, 120, 300, 600, 1200)
_LATER_DELAY_S = 1800

# Whatever became of the lease, an accepted mail has gone; only a bounce that came back first knows better.
_ACCEPTED = notices.update().where(
    notices.c.id == sa.bindparam("notice_id"),
    notices.c.message_key == sa.bindparam("key"),
    notices.c.state.in_([NoticeState.WAITING, NoticeState.CANCELLED]),
)


def retry_delay(attempts: int) -> timedelta | None:
    """None once the waits add up to three days. Time spent with no worker or no mail server set does not count."""
    waited_s = sum(_FIRST_DELAYS_S[: attempts - 1]) + max(0, attempts - 1 - len(_FIRST_DELAYS_S)) * _LATER_DELAY_S
    if waited_s >= RETRY_FOR.total_seconds():
        return None
    return timedelta(seconds=_FIRST_DELAYS_S[attempts - 1] if attempts <= len(_FIRST_DELAYS_S) else _LATER_DELAY_S)


def tracking_path(connection: sa.Connection, number: str) -> str | None:
    """The applicant's secret link. It is looked up as the mail goes, so that no stored notice holds it."""
    token = link_token_of(connection, number)
    return f"/track/{token}" if token else None


def _path(desk: Desk, notice: Row) -> str | None:
    if notice.party == Role.APPLICANT:
        with desk.database.read() as connection:
            return tracking_path(connection, notice.subject)
    if "path" in notice.context:
        return notice.context["path"]  # type: ignore[no-any-return]
    return f"/cases/{notice.subject}" if notice.subject and CASE_NUMBER.fullmatch(notice.subject) else "/"


def mail_for(desk: Desk, notice: Row) -> Mail:
    forms = [rendered_form(desk, document_id) for document_id in notice.documents]
    attachments = [Attachment(form.filename, form.content, form.media_type) for form in forms]
    return desk.composer.mail(notice, _path(desk, notice), attachments, desk.clock())


def record_delivery(desk: Desk, claim: Claim, delivery: Delivery) -> None:
    notice, now = claim.row, desk.clock()
    with desk.database.write() as connection:
        if delivery.outcome == "accepted":
            sent = {"state": NoticeState.SENT, "sent_at": now, "lease": None, "error": None}
            connection.execute(_ACCEPTED, {"notice_id": notice.id, "key": notice.message_key, **sent})
        elif delivery.outcome == "retry" and (delay := retry_delay(notice.attempts)):
            claim.release(connection, due_at=now + delay, error=delivery.words)
        else:
            claim.release(connection, state=NoticeState.FAILED, error=delivery.words)
