"""``emfdesk serve``."""

from typing import Annotated

import typer

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")]


def register(app: typer.Typer) -> None:
    @app.command()
    def serve(port: Port = 8000, host: Host = "127.0.0.1") -> None:
        """Serve the pages and the API; with no Redis, run the workers and timers too."""
        from emfdesk import serving
        from emfdesk.settings import load_settings
        from emfdesk.wiring import open_desk

        settings, listener = load_settings(), serving.listen(host, port)
        serving.serve(settings, open_desk(settings, port=port), listener)
