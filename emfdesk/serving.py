"""Runs the web server, with the workers beside it unless Redis is set."""

import logging
import socket
from contextlib import nullcontext

import uvicorn

from actions.desk import Desk
from emfdesk.settings import Settings
from emfdesk.wiring import make_workers
from web.app import create_app
from web.site import Demo, Site

log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    """Before anything else starts, so that a port in use is a plain refusal."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        raise OSError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    # Accepted sockets inherit it; asyncio sets it only on sockets that it made itself.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(settings: Settings, desk: Desk, listener: socket.socket, demo: Demo | None = None) -> None:
    logging.basicConfig(level=logging.INFO, format="%(levelname)s %(name)s: %(message)s")
    if not settings.smtp_url:
        log.warning("EMFDESK_SMTP_URL is not set: notices will wait, and none will be sent")
    app = create_app(desk, Site(mail_configured=bool(settings.smtp_url), demo=demo))
    # No access log: addresses hold search terms and applicants' secret links.
    server = uvicorn.Server(uvicorn.Config(app, access_log=False, log_config=None, timeout_graceful_shutdown=20))
    with nullcontext() if settings.redis_url and not demo else make_workers(settings, desk):
        print(f"emfdesk is serving on {desk.composer.base_url}", flush=True)
        server.run([listener])
