"""``office`` runs a test on both databases and ``lite`` on SQLite alone. Ask for ``smtp`` too, and mail goes to it."""

import contextlib
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from emfdesk.settings import Settings
from emfdesk.wiring import open_desk
from tests.support.browser import chromium
from tests.support.live import Live
from tests.support.office import Clock, Office, furnish
from tests.support.postgres import PostgresServer
from tests.support.smtp import SmtpSink

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")

# No test may reach a database or a mail server that the developer's shell names.
for _name in [name for name in os.environ if name.startswith("EMFDESK_")]:
    del os.environ[_name]


def _furnished(url):
    desk = open_desk(Settings(database_url=url), clock=Clock())
    furnish(desk)
    desk.database.close()
    return url


@pytest.fixture(scope="session")
def postgres():
    with PostgresServer() as server:
        yield server


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return _furnished(f"sqlite:///{tmp_path_factory.mktemp('template')}/emfdesk.db").removeprefix("sqlite:///")


@pytest.fixture(scope="session")
def postgres_template(postgres):
    return _furnished(postgres.new_database())


@pytest.fixture
def new_office(request, tmp_path_factory):
    """Makes an office on "sqlite" or "postgresql", with any settings."""
    with contextlib.ExitStack() as cleanup:

        def make(database="sqlite", **options):
            folder = tmp_path_factory.mktemp("office")
            if database == "sqlite":
                url = f"sqlite:///{shutil.copy(request.getfixturevalue('sqlite_template'), folder)}"
            else:
                server = request.getfixturevalue("postgres")
                url = server.new_database(request.getfixturevalue("postgres_template"))
                cleanup.callback(server.drop_database, url)
            if "smtp" in request.fixturenames:
                options.setdefault("smtp_url", request.getfixturevalue("smtp").url)
            return cleanup.enter_context(contextlib.closing(Office(url, folder, **options)))

        yield make


@pytest.fixture(params=["sqlite", "postgresql"])
def office(request, new_office):
    return new_office(request.param)


@pytest.fixture
def lite(new_office):
    return new_office()


@pytest.fixture
def smtp():
    with SmtpSink() as sink:
        yield sink


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def live(lite, smtp, browser):
    with Live(lite, browser) as running:
        yield running
    assert not running.errors
