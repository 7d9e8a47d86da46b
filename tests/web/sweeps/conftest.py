import shutil
from contextlib import closing

import pytest

from tests.support.office import Office
from tests.support.smtp import SmtpSink
from tests.web.sweeps.visitors import Visitors
from tests.web.sweeps.world import World


@pytest.fixture(scope="session")
def world(sqlite_template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("world")
    url = f"sqlite:///{shutil.copy(sqlite_template, folder)}"
    with SmtpSink() as smtp, closing(Office(url, folder, smtp_url=smtp.url)) as office:
        yield World(office, smtp)


@pytest.fixture(scope="session")
def visitors(world):
    with closing(Visitors(world)) as opened:
        yield opened
