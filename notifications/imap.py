"""Reads the return mailbox."""

import contextlib
import imaplib
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

from notifications.inbound import MAX_MAIL_BYTES
from notifications.inbound.decoding import one_line
from notifications.server import MailServer

log = logging.getLogger(__name__)

_FAULTS = (imaplib.IMAP4.error, OSError, ValueError)


class ImapServer(MailServer):
    schemes: ClassVar = {"imap": ("plain", 143), "imap+starttls": ("starttls", 143), "imaps": ("tls", 993)}
    setting = "EMFDESK_IMAP_URL"
    needs_login = True


class MailboxUnavailable(OSError):
    """The server cannot be reached or trusted, or it refused the login. The text never holds the password."""


@dataclass(frozen=True, slots=True)
class Reading:
    """``left`` holds the UID of each message that could not be fetched or handled. They stay unseen."""

    handled: int
    left: tuple[str, ...]


def read_unseen(
    server: ImapServer, handle: Callable[[bytes], object], *, limit: int = 200, timeout_s: float = 30.0
) -> Reading:
    """Hands over up to ``limit`` unseen messages of the inbox, oldest first, marking each once ``handle`` returns.

    A crash in between, or a second reader, hands a message over twice: ``handle`` must take effect only once.
    A message over ``MAX_MAIL_BYTES`` is fetched only far enough for ``classify`` to see that it is too long.
    """
    handled, left = 0, []
    with contextlib.ExitStack() as connection:
        client = connection.enter_context(_inbox(server, timeout_s))
        for uid in _unseen(server, client):
            if handled >= limit:
                break
            try:
                is_handled = _hand_over(client, uid, handle)
            except _FAULTS:
                # Dovecot hangs up when it cannot read a message's file.
                log.warning("Message %s of the return mailbox could not be fetched or marked", uid)
                is_handled = False
                connection.close()
                client = connection.enter_context(_inbox(server, timeout_s))
            if is_handled:
                handled += 1
            else:
                left.append(uid)
    return Reading(handled, tuple(left))


def count_unseen(server: ImapServer, timeout_s: float = 30.0) -> int:
    """Changes nothing, so it also serves to check the settings."""
    with _inbox(server, timeout_s) as client:
        return len(_unseen(server, client))


def _hand_over(client: imaplib.IMAP4, uid: str, handle: Callable[[bytes], object]) -> bool:
    status, answer = client.uid("FETCH", uid, f"(BODY.PEEK[]<0.{MAX_MAIL_BYTES + 1}>)")
    raw = next((item[1] for item in answer if isinstance(item, tuple)), None)
    if status != "OK" or raw is None:
        return False
    try:
        handle(raw)
    except Exception as fault:
        # Only the kind of fault: its text may quote the mail, which is personal data.
        log.error("Message %s of the return mailbox could not be handled: %s", uid, type(fault).__name__)
        return False
    return client.uid("STORE", uid, "+FLAGS.SILENT", r"(\Seen)")[0] == "OK"


def _unseen(server: ImapServer, client: imaplib.IMAP4) -> list[str]:
    with _explained(server):
        status, answer = client.uid("SEARCH", "UNSEEN", "UNDELETED")
        if status != "OK":
            raise imaplib.IMAP4.error(*answer)
        return [str(uid) for uid in sorted(map(int, b" ".join(filter(None, answer)).split()))]


@contextlib.contextmanager
def _inbox(server: ImapServer, timeout_s: float) -> Iterator[imaplib.IMAP4]:
    client: imaplib.IMAP4
    with _explained(server):
        if server.security == "tls":
            client = imaplib.IMAP4_SSL(server.host, server.port, ssl_context=server.tls_context(), timeout=timeout_s)
        else:
            client = imaplib.IMAP4(server.host, server.port, timeout=timeout_s)
    try:
        with _explained(server):
            if server.security == "starttls":
                client.starttls(server.tls_context())
            if "AUTH=PLAIN" in client.capabilities:  # Unlike LOGIN, it carries any character.
                client.authenticate("PLAIN", lambda _: f"\0{server.username}\0{server.password}".encode())
            else:
                client.login(_quoted(server.username or ""), server.password or "")
            status, answer = client.select("INBOX")
            if status != "OK":
                raise imaplib.IMAP4.error(*answer)
        yield client
        with contextlib.suppress(*_FAULTS):
            client.logout()
    finally:
        with contextlib.suppress(*_FAULTS):
            client.shutdown()


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@contextlib.contextmanager
def _explained(server: ImapServer) -> Iterator[None]:
    try:
        yield
    except _FAULTS as fault:
        words = str(fault).replace(server.password, "***") if server.password else str(fault)
        raise MailboxUnavailable(one_line(f"{server}: {words or type(fault).__name__}")) from None
