"""``emfdesk serve`` and ``emfdesk worker``."""

from typing import Annotated

import typer

from language import InvalidInput

Host = Annotated[str, typer.Option(envvar="EMFDESK_LISTEN_HOST", help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=1, max=65535, envvar="EMFDESK_LISTEN_PORT", help="The port to listen on.")]


def register(app: typer.Typer) -> None:
    @app.command()
    def serve(port: Port = 8000, host: Host = "127.0.0.1") -> None:
        """Serve the pages and the API; with no Redis, run the workers and timers too."""
        from emfdesk import serving
        from emfdesk.settings import load_settings
        from emfdesk.wiring import open_desk

        settings, listener = load_settings(), serving.listen(host, port)
        serving.serve(settings, open_desk(settings, port=port), listener)

    @app.command()
    def worker(
        health_port: Annotated[
            int | None,
            typer.Option(
                min=1, max=65535, envvar="EMFDESK_HEALTH_PORT", help="Answer health checks on this loopback port."
            ),
        ] = None,
    ) -> None:
        """Run the workers and timers of the shared mode. Any number may run, on any machines."""
        from emfdesk import serving
        from emfdesk.settings import load_settings
        from emfdesk.wiring import open_desk

        settings = load_settings()
        if not settings.redis_url:
            raise InvalidInput.of(
                "請先設定。不使用 Redis 時，emfdesk serve 會自行執行背景工作。",
                "Set it first. Without Redis, `emfdesk serve` runs the workers itself.",
                field="EMFDESK_REDIS_URL",
            )
        serving.work(settings, open_desk(settings), health_port)
