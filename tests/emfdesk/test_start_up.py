import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.support.shared import PROJECT

HEAVY = {"fastapi", "starlette", "uvicorn", "jinja2", "typst", "dramatiq", "numpy", "PIL"}


def emfdesk(folder, *arguments, **settings):
    command = [sys.executable, "-X", "importtime", "-m", "emfdesk", *arguments]
    environment = os.environ | {"PYTHONPATH": str(PROJECT)} | settings
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [["--help"], ["deadline", "2025-02-06"]], ids=["help", "deadline"])
def test_light_commands_load_no_web_stack_or_pdf_engine_and_write_nothing(tmp_path, arguments):
    ran = emfdesk(tmp_path, *arguments)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert (ran.returncode, "typer" in loaded, loaded & HEAVY) == (0, True, set())
    assert list(tmp_path.iterdir()) == []


def test_the_list_of_commands_cuts_no_summary_short_and_the_version_is_shown(tmp_path):
    assert "...\n" not in emfdesk(tmp_path, "--help").stdout.partition("Commands:")[2]
    assert emfdesk(tmp_path, "--version").stdout == f"emfdesk {version('emfdesk')}\n"


def test_seeding_the_demo_loads_no_server_and_never_touches_real_data(lite, tmp_path):
    number = lite.log()
    ran = emfdesk(tmp_path, "demo", "--seed-only", EMFDESK_DATABASE_URL=lite.settings.database_url)
    assert ran.returncode == 1 and "holds real data" in ran.stderr and "Traceback" not in ran.stderr
    assert "emfdesk.serving" not in ran.stderr and "web.site" not in ran.stderr
    assert (lite.read(number).version, lite.log()) == (1, "114-000002")
