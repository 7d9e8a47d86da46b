"""Hands mail to the mail server, and says what became of it."""

import asyncio
import contextlib
import dataclasses
import functools
import socket
import ssl
import threading
from collections.abc import Coroutine
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, Self
from urllib.parse import unquote, urlsplit

import aiosmtplib

from language import InvalidInput
from notifications.message import Mail, build, split_address

Security = Literal["plain", "starttls", "tls"]
Outcome = Literal["accepted", "retry", "failed"]

MAX_WORDS_CHARACTERS = 1000
_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")
# These 5xx ask for a login or for TLS (RFC 4954): our settings are at fault, not the notice.
_SETTINGS_CODES = (530, 534, 535, 538)


@dataclass(frozen=True, slots=True)
class MailServer:
    """Where a mail server is, and how to talk to it."""

    schemes: ClassVar[dict[str, tuple[Security, int]]]
    setting: ClassVar[str]
    needs_login: ClassVar[bool] = False

    host: str
    port: int
    security: Security = "plain"
    username: str | None = None
    password: str | None = dataclasses.field(default=None, repr=False)
    ca_file: str | None = None

    @classmethod
    def from_url(cls, url: str, ca_file: str | Path | None = None) -> Self:
        """``ca_file`` replaces the system's certificate authorities. No refusal quotes the URL: it holds a password."""
        forms = ", ".join(f"{scheme}://" for scheme in cls.schemes)
        malformed = cls._refusal(
            f"網址須以 {forms} 之一開頭，後接 [帳號:密碼@]主機[:連接埠]；密碼中的 / ? # 須以百分比編碼",
            f"The URL must be one of {forms} then [user:password@]host[:port]; percent-encode / ? # in the password",
        )
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port
        except ValueError:
            raise malformed from None
        has_more = parts.query or parts.fragment or parts.path not in ("", "/")
        if parts.scheme not in cls.schemes or not host or " " in host or port == 0 or has_more:
            raise malformed
        security, default_port = cls.schemes[parts.scheme]
        username, password = unquote(parts.username or "") or None, unquote(parts.password or "") or None
        if (cls.needs_login or username or password) and not (username and password):
            raise cls._refusal("帳號與密碼須同時提供", "Give both a user name and a password")
        if password and security == "plain" and host not in _LOOPBACK_HOSTS:
            secure = " / ".join(f"{scheme}://" for scheme, (kind, _) in cls.schemes.items() if kind != "plain")
            raise cls._refusal(
                f"密碼不可未經加密傳送，請改用 {secure}", f"The password would travel unencrypted; use {secure}"
            )
        server = cls(host, port or default_port, security, username, password, str(ca_file) if ca_file else None)
        if server.ca_file:
            server.tls_context()
        return server

    @classmethod
    def _refusal(cls, zh: str, en: str) -> InvalidInput:
        return InvalidInput.of(zh, en, field=cls.setting)

    def tls_context(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.ca_file)
        except OSError:
            raise self._refusal(
                f"無法讀取 PEM 格式的憑證檔 {self.ca_file}", f"{self.ca_file} cannot be read as PEM certificates"
            ) from None

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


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
