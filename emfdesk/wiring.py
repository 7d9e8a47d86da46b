"""The one place where the parts are put together."""

import sqlalchemy as sa

from actions.desk import Clock, Desk, system_clock
from documents.pdf import FormRenderer
from emfdesk.settings import Settings
from notifications.compose import Composer
from notifications.smtp import Mailer, SmtpServer
from storage.database import Database
from storage.schema import migrate
from tasks.runner import Runner
from tasks.workers import Workers, make_broker

DEFAULT_PORT = 8000


def open_database(settings: Settings) -> Database:
    if settings.database_url:
        return Database(settings.database_url)
    settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    return Database(f"sqlite:///{settings.sqlite_file.resolve()}")


def open_desk(settings: Settings, *, clock: Clock = system_clock, port: int = DEFAULT_PORT) -> Desk:
    """Opens the database, creating or migrating it if need be. ``port`` serves only a missing base URL."""
    database = open_database(settings)
    try:
        migrate(database)
    except sa.exc.DBAPIError as error:
        raise OSError(f"cannot open the database: {error.orig}") from None
    composer = Composer(settings.base_url or f"http://127.0.0.1:{port}", settings.mail_from, settings.mail_reply_to)
    return Desk(database, composer, FormRenderer(settings.font_dir), settings, clock)


def make_runner(settings: Settings, desk: Desk) -> Runner:
    server = SmtpServer.from_url(settings.smtp_url, settings.mail_ca_file) if settings.smtp_url else None
    return Runner(desk, Mailer(server) if server else None)


def make_workers(settings: Settings, desk: Desk) -> Workers:
    return Workers(make_runner(settings, desk), make_broker(settings.redis_url))
