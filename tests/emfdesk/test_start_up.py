import os
import subprocess
import sys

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


def test_the_demo_never_touches_real_data(lite, tmp_path):
    number = lite.log()
    ran = emfdesk(tmp_path, "demo", "--seed-only", EMFDESK_DATABASE_URL=lite.settings.database_url)
    assert ran.returncode == 1 and "holds real data" in ran.stderr and "Traceback" not in ran.stderr
    assert (lite.read(number).version, lite.log()) == (1, "114-000002")
