"""``emfdesk deadline``, run as a user runs it."""

import csv
import json
import os
import subprocess
import sys

from tests.support.deadlines import close
from tests.support.shared import DATA, PROJECT, needs_shared


def deadline(folder, *arguments, python=(), **settings):
    environment = os.environ | {"PYTHONPATH": str(PROJECT), "TZ": "America/Los_Angeles"} | settings
    command = [sys.executable, *python, "-m", "emfdesk", "deadline", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)


def due(folder, *arguments, **settings):
    return [each["due"] for each in json.loads(deadline(folder, *arguments, "--json", **settings).stdout)]


def test_it_prints_the_count_with_no_data_folder_and_none_of_the_heavy_parts(tmp_path):
    run = deadline(tmp_path, "114/2/6", "2025-01-24", python=["-X", "importtime"])
    assert run.stdout.startswith("Dispatched 2025-02-06, due 2025-02-08\n")
    assert "Sat 2025-02-08  day 2    Make-up working day" in run.stdout
    assert "Wed 2025-01-29  skipped  Chinese New Year" in run.stdout
    assert "四(六)" in run.stdout
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert "holidays" in imported
    assert not imported & {"fastapi", "starlette", "uvicorn", "jinja2", "typst", "sqlalchemy", "dramatiq", "numpy"}
    assert not list(tmp_path.iterdir())


@needs_shared
def test_it_agrees_with_the_published_calendar_on_every_dispatch_date(tmp_path):
    with (DATA / "calendar" / "working_days_2017_2027.csv").open(encoding="utf-8-sig") as file:
        days = [(row[0], row[1] == "1") for row in list(csv.reader(file))[1:]]
    worked = [day for day, working in days if working]
    expected = {day: after[1] for day, _ in days if len(after := [each for each in worked if each > day][:2]) == 2}
    assert len(expected) > 4000
    assert due(tmp_path, *expected) == list(expected.values())


def test_it_uses_the_installations_closures(office, tmp_path):
    close(office, "2025-03-04")
    close(office, "2025-03-05", "高雄市")
    url = office.settings.database_url
    where = {"EMFDESK_DATA_DIR": str(office.settings.data_dir)} if "sqlite" in url else {"EMFDESK_DATABASE_URL": url}
    assert due(tmp_path, "2025-03-03", "--county", "高雄", **where) == ["2025-03-07"]
    assert due(tmp_path, "2025-03-03", "--built-in", **where) == ["2025-03-05"]


def test_it_creates_no_database_and_refuses_one_that_it_cannot_read(tmp_path):
    url = f"sqlite:///{tmp_path}/emfdesk.db"
    assert due(tmp_path, "2025-03-03", EMFDESK_DATABASE_URL=url) == ["2025-03-05"]
    assert not list(tmp_path.iterdir())
    (tmp_path / "emfdesk.db").write_text("not a database" * 100)
    run = deadline(tmp_path, "2025-03-03", EMFDESK_DATABASE_URL=url)
    assert (run.returncode, run.stdout) == (1, "")
    assert "--built-in" in run.stderr


def test_a_bad_date_is_named_and_nothing_is_printed(tmp_path):
    run = deadline(tmp_path, "2025-03-03", "2025-02-30", "--json")
    assert (run.returncode, run.stdout) == (1, "")
    assert "2025-02-30" in run.stderr
    assert "Traceback" not in run.stderr
