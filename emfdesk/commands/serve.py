"""``emfdesk serve`` and ``emfdesk worker``."""

from typing import Annotated

import typer

from emfdesk.console import Host, Port
from language import InvalidInput


def register(app: typer.Typer) -> None:
    for command in (serve, worker):
        app.command()(command)


def serve(port: Port = None, host: Host = None) -> None:
    """Serve the pages and the API.

    With no Redis, it runs the workers and timers too.
    """
    from emfdesk import serving
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_desk

    settings = load_settings(listen_host=host, listen_port=port)
    listener = serving.listen(settings.listen_host, settings.listen_port)
    serving.serve(settings, open_desk(settings), listener)


def worker(
    health_port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="Answer health checks on this loopback port. Or set EMFDESK_HEALTH_PORT."),
    ] = None,
) -> None:
    """Run the workers and timers of the shared mode.

    Any number may run, on any machines.
    """
    from emfdesk import serving
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_desk

    settings = load_settings(health_port=health_port)
    if not settings.redis_url:
        raise InvalidInput.of(
            "請先設定。不使用 Redis 時，emfdesk serve 會自行執行背景工作。",
            "Set it first. Without Redis, `emfdesk serve` runs the workers itself.",
            field="EMFDESK_REDIS_URL",
        )
    serving.work(settings, open_desk(settings))
