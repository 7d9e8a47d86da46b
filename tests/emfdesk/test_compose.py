"""The compose file, without a Docker engine: its schema, and its commands as processes."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

import httpx
import yaml

from actions.accounts.sessions import actor_by_email
from actions.accounts.tokens import create_token
from emfdesk.demo import cast
from emfdesk.settings import Settings
from emfdesk.wiring import open_desk
from notifications.catcher import list_mail
from tests.support.office import example, furnish
from tests.support.processes import first_line, wait_until
from tests.support.redis import RedisServer
from tests.support.service import Service
from tests.support.shared import PROJECT

FILE = PROJECT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]


class Container(Service):
    """A service's own command and settings, with loopback addresses in place of the network's."""

    def __init__(self, name, **addresses):
        given = {
            variable.removeprefix("EMFDESK_").lower(): re.sub(r"\$\{\w+:-(.*)\}", r"\1", value)
            for variable, value in SERVICES[name]["environment"].items()
            if variable.startswith("EMFDESK_")
        }
        assert addresses.keys() <= given.keys() <= Settings.model_fields.keys()
        super().__init__(name, **given | addresses)
        self.popen_options["env"]["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def command(self):
        return [str(self.port) if word == "2525" else word for word in SERVICES[self.name]["command"]]

    def is_ready(self):
        return first_line(self.port).startswith(b"220") if self.name == "mail" else super().is_ready()

    def run(self, command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, timeout=120, **self.popen_options)

    def is_healthy(self):
        return self.run(SERVICES[self.name]["healthcheck"]["test"][1:]).returncode == 0


def test_the_compose_file_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_the_image_is_not_run_as_root_and_the_file_holds_no_secret():
    assert re.findall(r"(?m)^USER (\S+)", (PROJECT / "Dockerfile").read_text()) == ["10001"]
    assert all(value.startswith("${") for value in re.findall(r"PASSWORD: (.*)", FILE.read_text()))


def test_the_services_own_commands_carry_a_case_to_the_mail_catcher(postgres):
    with contextlib.ExitStack() as running:
        redis, mail = running.enter_context(RedisServer()), running.enter_context(Container("mail"))
        url = postgres.new_database()
        addresses = {"database_url": url, "redis_url": redis.url, "smtp_url": f"smtp://127.0.0.1:{mail.port}"}
        with contextlib.closing(Container("migrate", **addresses)) as migrate:
            assert migrate.run(migrate.command()).returncode == 0
            assert migrate.run(SERVICES["web"]["healthcheck"]["test"][1:]).returncode != 0
        desk = open_desk(Settings(database_url=url))
        running.callback(desk.database.close)
        furnish(desk)
        token = create_token(desk, actor_by_email(desk, cast.STAFF["window"].email), {"name": "test"})
        web, worker = (running.enter_context(Container(name, **addresses)) for name in ("web", "worker"))
        wait_until(lambda: web.is_healthy() and worker.is_healthy())
        body, headers = example("log", dispatch=example("dispatch")), {"Authorization": f"Bearer {token}"}
        case = httpx.post(f"{web.url}/api/v1/cases", json=body, headers=headers, trust_env=False, timeout=60).json()

        def forms():
            caught = list_mail(mail.folder / "emfdesk-data" / "mail")
            return [file.filename for each in caught for file in each.attachments]

        assert wait_until(forms) == [f"{case['number']} 第一聯.pdf"]
        assert [path.name for each in (web, worker) for path in each.folder.iterdir()] == ["output.log"] * 2
