"""``emfdesk demo``."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from emfdesk.commands.serve import Host, Port


def register(app: typer.Typer) -> None:
    @app.command()
    def demo(
        port: Port = 8000,
        host: Host = "127.0.0.1",
        seed_only: Annotated[bool, typer.Option("--seed-only", help="Fill the data folder and stop.")] = False,
    ) -> None:
        """Fill an empty data folder (./emfdesk-demo unless set) with fictional data, and serve it."""
        from emfdesk import serving
        from emfdesk.demo.cast import STAFF
        from emfdesk.demo.seeding import seed_unless_present
        from emfdesk.settings import load_settings
        from emfdesk.wiring import open_desk
        from notifications.catcher import Catcher
        from web.site import Demo

        settings = load_settings()
        if "data_dir" not in settings.model_fields_set:
            settings = settings.model_copy(update={"data_dir": Path("emfdesk-demo")})
        listener = None if seed_only else serving.listen(host, port)
        seed_unless_present(settings)
        print(f"The demo's data and API tokens (demo.json) are in {settings.data_dir}")
        if listener is None:
            return
        with ExitStack() as running:
            mail_folder = None if settings.smtp_url else settings.data_dir / "mail"
            if mail_folder:
                settings = settings.model_copy(update={"smtp_url": running.enter_context(Catcher(mail_folder)).url})
            emails = tuple(person.email for person in STAFF.values())
            serving.serve(settings, open_desk(settings, port=port), listener, Demo(emails, mail_folder))
