"""Headers that every response carries."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_ALWAYS = {
    b"content-security-policy": _POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"no-referrer",
}


class SecurityHeaders:
    """A response's own value for a header wins."""

    def __init__(self, app: ASGIApp, *, https: bool) -> None:
        self._app = app
        self._headers = _ALWAYS | ({b"strict-transport-security": b"max-age=31536000"} if https else {})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                caching = b"public, max-age=86400" if scope["path"].startswith("/static/") else b"no-store"
                wanted, present = self._headers | {b"cache-control": caching}, dict(message["headers"])
                message["headers"] = [*message["headers"], *(pair for pair in wanted.items() if pair[0] not in present)]
            await send(message)

        await self._app(scope, receive, send_with_headers)
