"""``emfdesk demo``."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emfdesk.console import Host, Port

if TYPE_CHECKING:
    from emfdesk.settings import Settings


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    port: Port = None,
    host: Host = None,
    seed_only: Annotated[bool, typer.Option("--seed-only", help="Fill the data folder and stop.")] = False,
) -> None:
    """Serve fictional data.

    It fills an empty data folder first: ./emfdesk-demo, unless EMFDESK_DATA_DIR is set.
    """
    from emfdesk.settings import load_settings

    settings = load_settings(listen_host=host, listen_port=port)
    if "data_dir" not in settings.model_fields_set:
        settings = settings.model_copy(update={"data_dir": Path("emfdesk-demo")})
    if seed_only:
        _seed(settings)
    else:
        _seed_and_serve(settings)


def _seed(settings: "Settings") -> None:
    from emfdesk.demo.seeding import seed_unless_present

    seed_unless_present(settings)
    print(f"The demo's data and API tokens (demo.json) are in {settings.data_dir}")


def _seed_and_serve(settings: "Settings") -> None:
    from emfdesk import serving
    from emfdesk.demo.cast import STAFF
    from emfdesk.wiring import open_desk
    from notifications.catcher import Catcher
    from web.site import Demo

    listener = serving.listen(settings.listen_host, settings.listen_port)
    _seed(settings)
    with ExitStack() as running:
        mail_folder = None if settings.smtp_url else settings.data_dir / "mail"
        if mail_folder:
            settings = settings.model_copy(update={"smtp_url": running.enter_context(Catcher(mail_folder)).url})
        emails = tuple(person.email for person in STAFF.values())
        serving.serve(settings, open_desk(settings), listener, Demo(emails, mail_folder))
