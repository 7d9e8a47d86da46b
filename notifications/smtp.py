"""Hands mail to the mail server, and says what became of it."""

import asyncio
import contextlib
import functools
import socket
import threading
from collections.abc import Coroutine
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import aiosmtplib

from language import InvalidInput
from notifications.message import Mail, build, split_address
from notifications.server import MailServer

Outcome = Literal["accepted", "retry", "failed"]

MAX_WORDS_CHARACTERS = 1000
# These 5xx ask for a login or for TLS (RFC 4954): our settings are at fault, not the notice.
_SETTINGS_CODES = (530, 534, 535, 538)


class SmtpServer(MailServer):
    schemes: ClassVar = {"smtp": ("plain", 25), "smtp+starttls": ("starttls", 587), "smtps": ("tls", 465)}
    setting = "EMFDESK_SMTP_URL"


@dataclass(frozen=True, slots=True)
class Delivery:
    """``words`` are the server's own, or the fault's: one line, safe to store. They may name the recipient."""

    outcome: Outcome
    words: str


class Mailer:
    """Sends from any number of threads, keeping one open connection for each send in progress at once.

    ``timeout_s`` bounds a whole send, from connecting to the last answer, so that a lease can outlast it.
    The connections live on one background event loop, which sees an idle one being closed.
    """

    def __init__(self, server: SmtpServer, timeout_s: float = 30.0) -> None:
        self.server = server
        self.timeout_s = timeout_s
        self._tls = None if server.security == "plain" else server.tls_context()
        self._idle: list[aiosmtplib.SMTP] = []
        self._lock = threading.Lock()
        self._running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None

    def send(self, mail: Mail) -> Delivery:
        """Offers the mail's content at most once. After a timeout, "retry" may mean that it did arrive."""
        try:
            content = build(mail)
        except InvalidInput as refusal:
            is_setting = refusal.problems[0].field in ("sender", "reply_to")
            return Delivery("retry" if is_setting else "failed", str(refusal))
        return self._run(self._send(split_address(mail.sender)[1], split_address(mail.recipient)[1], content))

    def check(self) -> Delivery:
        """Connects and logs in afresh, and sends nothing. The outcome is "accepted" if all is well."""
        return self._run(self._check())

    def close(self) -> None:
        """Waits for sends in progress, then hangs up. A later send connects again."""
        with self._lock:
            if self._running is None:
                return
            (loop, thread), self._running = self._running, None
            asyncio.run_coroutine_threadsafe(self._finish(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, work: Coroutine[Any, Any, Delivery]) -> Delivery:
        with self._lock:
            if self._running is None:
                loop = asyncio.new_event_loop()
                self._running = loop, threading.Thread(target=loop.run_forever, name="smtp", daemon=True)
                self._running[1].start()
            future = asyncio.run_coroutine_threadsafe(self._bounded(work), self._running[0])
        return future.result()

    async def _bounded(self, work: Coroutine[Any, Any, Delivery]) -> Delivery:
        try:
            async with asyncio.timeout(self.timeout_s):
                return await work
        except TimeoutError:
            return _delivery("retry", f"{self.server}: no answer within {self.timeout_s:g} s")
        except aiosmtplib.SMTPResponseException as answer:
            return _delivery("retry", f"{answer.code} {answer.message}")
        except (aiosmtplib.SMTPException, OSError, ValueError) as fault:
            return _delivery("retry", f"{self.server}: {str(fault) or type(fault).__name__}")

    async def _connect(self) -> aiosmtplib.SMTP:
        client = aiosmtplib.SMTP(
            hostname=self.server.host,
            port=self.server.port,
            username=self.server.username,
            password=self.server.password,
            local_hostname=await asyncio.to_thread(_own_name),
            use_tls=self.server.security == "tls",
            start_tls=self.server.security == "starttls",  # Never None, which falls back to plain text.
            tls_context=self._tls,
            timeout=None,
        )
        try:
            await client.connect()
            if client.is_ehlo_or_helo_needed:
                try:
                    await client.ehlo()
                except aiosmtplib.SMTPHeloError:
                    await client.helo()
        except BaseException:
            _drop(client)
            raise
        return client

    async def _check(self) -> Delivery:
        client = await self._connect()
        try:
            await client.noop()
        finally:
            await _hang_up(client)
        return _delivery("accepted", f"{self.server} ({self.server.security})")

    async def _send(self, sender: str, recipient: str, content: bytes) -> Delivery:
        while True:
            is_reused = bool(self._idle)
            client = self._idle.pop() if is_reused else await self._connect()
            is_offered = False
            try:
                await client.mail(sender, options=[f"SIZE={len(content)}"] if client.supports_extension("size") else [])
                # From here on the server is plainly alive, and its answer is about this mail.
                is_offered = True
                await client.rcpt(recipient)
                answer = await client.data(content)
            except aiosmtplib.SMTPResponseException as refusal:
                await _hang_up(client)
                if is_reused and not is_offered:
                    continue  # Servers limit a connection's age and its number of mails; a new one gives the verdict.
                is_final = 500 <= refusal.code < 600 and refusal.code not in _SETTINGS_CODES
                return _delivery("failed" if is_final else "retry", f"{refusal.code} {refusal.message}")
            except BaseException as fault:
                _drop(client)
                if is_reused and not is_offered and isinstance(fault, OSError):
                    continue
                raise
            self._idle.append(client)
            return _delivery("accepted", f"{answer.code} {answer.message}")

    async def _finish(self) -> None:
        await asyncio.gather(*(asyncio.all_tasks() - {asyncio.current_task()}), return_exceptions=True)
        idle, self._idle = self._idle, []
        await asyncio.gather(*map(_hang_up, idle))


@functools.cache
def _own_name() -> str:
    return socket.getfqdn()


def _drop(client: aiosmtplib.SMTP) -> None:
    # A polite close would go on sending buffered content after we had given up on it.
    if isinstance(client.transport, asyncio.WriteTransport):
        client.transport.abort()
    client.close()


async def _hang_up(client: aiosmtplib.SMTP) -> None:
    try:
        with contextlib.suppress(aiosmtplib.SMTPException, OSError):
            if client.protocol is not None:
                await client.protocol.execute_command(b"QUIT", timeout=0.2)
    finally:
        _drop(client)


def _delivery(outcome: Outcome, words: str) -> Delivery:
    printable = "".join(character if character.isprintable() else " " for character in words[:MAX_WORDS_CHARACTERS])
    return Delivery(outcome, " ".join(printable.split()))
