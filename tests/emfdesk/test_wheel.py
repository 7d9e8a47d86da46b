"""The product as installed from its wheel, away from the checkout, following docs/api.md to the letter."""

import collections
import json
import os
import re
import subprocess
import sys

import httpx
import pytest

from emfdesk.demo import cast
from tests.support.processes import ServerProcess, find_program, first_line, require
from tests.support.shared import PROJECT
from tests.support.smtp import SmtpSink
from workflow.complaint.states import State


def documented(language):
    return re.search(f"```{language}\n(.*?)```", (PROJECT / "docs" / "api.md").read_text(encoding="utf-8"), re.S)[1]


class InstalledDemo(ServerProcess):
    def __init__(self, site, smtp):
        super().__init__("wheel")
        self.smtp, self.program, self.url = smtp, site / "bin" / "emfdesk", f"http://127.0.0.1:{self.port}"
        self.data = self.folder / "data"
        settings = {"PYTHONPATH": str(site), "EMFDESK_DATA_DIR": str(self.data), "EMFDESK_SMTP_URL": smtp.url}
        self.popen_options = {"env": os.environ | settings}

    def command(self):
        return [sys.executable, self.program, "demo", "--port", str(self.port)]

    def is_ready(self):
        return b"200" in first_line(self.port, b"GET /healthz HTTP/1.0\r\n\r\n")

    def python(self, *arguments, **settings):
        environment = self.popen_options["env"] | settings
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)

    def get(self, path, who="ncc"):
        token = json.loads((self.data / "demo.json").read_text(encoding="utf-8"))["tokens"][who]
        return httpx.get(self.url + path, headers={"Authorization": f"Bearer {token}"}, trust_env=False)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=PROJECT, check=True)
    install = ["pip", "install", "--quiet", "--no-deps", "--no-index", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", *install, *folder.glob("*.whl")], check=True)
    with SmtpSink() as smtp, InstalledDemo(folder / "site", smtp) as running:
        yield running


def test_the_installed_demo_serves_its_cases_and_runs_the_documented_walk_through(demo):
    require("curl", find_program("curl"))
    assert "site" in demo.python("-c", "import templates; print(templates.ROOT.parent.name)").stdout
    states = collections.Counter(case["state"] for case in demo.get("/api/v1/cases?limit=200").json()["items"])
    assert set(states) >= set(State) - {State.CALCULATING}
    assert demo.get("/api/v1/cases?overdue=true").json()["items"]
    assert cast.OPERATORS[0] in demo.get("/sign-in").text
    assert demo.get("/static/app.css").status_code == 200

    places = {"API": f"{demo.url}/api/v1", "DEMO": str(demo.data / "demo.json"), "no_proxy": "127.0.0.1"}
    ran = subprocess.run(["sh", "-ec", documented("sh")], cwd=PROJECT, env=os.environ | places, capture_output=True)
    assert ran.stdout.decode().split() == ["dispatched", "commissioned", "calculating", "delivered", "archived"]
    forms = {name.split()[1].removesuffix(".pdf") for mail in demo.smtp.messages for name in mail.filenames}
    assert forms == {"第一聯", "第二聯", "第三聯", "第四聯", "附表二", "附表三", "量測結果說明"}
    assert len(demo.smtp.to("applicant@example.test")) == 3

    assert demo.python("-c", documented("python")).stdout == "dispatched\n"
    assert demo.python(demo.program, "verify").returncode == 0
