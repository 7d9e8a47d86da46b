"""The commands that run and look after the service, as real processes."""

import json
import re
import signal

import httpx
import pytest

from emfdesk.checkup import examine
from emfdesk.settings import Settings
from storage.tables.history import notes
from tests.support.processes import free_port, wait_until
from tests.support.redis import RedisServer
from tests.support.returned_mail import reply_to
from tests.support.service import Service, emfdesk
from tests.support.shared import PROJECT


def refusal(result):
    assert result.returncode == 1
    assert b"Traceback" not in result.stderr
    return result.stderr.decode()


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_sigterm_lets_a_send_finish_even_with_redis_down(lite, smtp, command):
    lite.log()
    smtp.stall("applicant@example.test", seconds=2, at="stored")
    with RedisServer() as redis:
        settings = {"smtp_url": smtp.url, "redis_url": redis.url if command == "worker" else None}
        with Service(command, database_url=lite.settings.database_url, **settings) as service:
            wait_until(lambda: smtp.faults_fired)
            redis.kill()
            service.process.send_signal(signal.SIGTERM)
            assert service.process.wait(60) == 0
            logged = [json.loads(line) for line in service.log.splitlines() if not line.startswith("emfdesk is")]
    assert lite.notices()[0].state == "sent"
    assert "stopped" in [line["message"] for line in logged]


@pytest.mark.parametrize(("base_url", "is_believed"), [("https://emf.example.test", True), (None, False)])
def test_a_forwarded_address_is_believed_only_behind_a_proxy(lite, smtp, base_url, is_believed):
    """Seen through a rate limit, which counts by the client's address."""
    with (
        Service("serve", database_url=lite.settings.database_url, base_url=base_url, smtp_url=smtp.url) as service,
        httpx.Client(base_url=service.url, trust_env=False) as client,
    ):
        page = client.get("/forgot-password?q=SECRET")
        cookie, csrf = page.headers["set-cookie"], re.search(r'name="csrf" value="(\w+)"', page.text)[1]

        def is_limited(address, attempt):
            headers = {"X-Forwarded-For": address, "Cookie": cookie.partition(";")[0]}
            form = {"csrf": csrf, "email": f"nobody{attempt}@example.test"}
            return client.post("/forgot-password", data=form, headers=headers).status_code == 429

        assert any(is_limited("192.0.2.1", attempt) for attempt in range(200))
        assert is_limited("192.0.2.2", 200) != is_believed
        assert ("Secure" in cookie) == is_believed
        assert not re.search(r"SECRET|nobody|192\.0", service.log)


def test_backup_restore_and_the_move_to_postgresql(lite, postgres, tmp_path):
    lite.log()
    assert emfdesk("backup", tmp_path, data_dir=lite.settings.data_dir).returncode == 0
    (file,) = tmp_path.glob("emfdesk-*.db")
    assert b"Cases: 1." in emfdesk("restore", file, data_dir=tmp_path / "new").stdout
    moved = emfdesk("move-to-postgresql", data_dir=tmp_path / "new", database_url=postgres.new_database())
    assert b"Cases: 1." in moved.stdout


def test_a_database_newer_than_the_code_is_refused(lite):
    with lite.desk.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert "newer emfdesk" in refusal(emfdesk("migrate", data_dir=lite.settings.data_dir))
    assert lite.pages().get("/readyz").status_code == 503


def test_a_piped_mail_is_filed_or_handed_back_for_later(lite, smtp):
    lite.log()
    lite.send()
    raw = reply_to(smtp.messages[0])
    down = emfdesk("mail", "receive", stdin=raw, database_url=f"postgresql://u:SECRET@127.0.0.1:{free_port()}/d")
    assert (down.returncode, b"SECRET" in down.stderr) == (75, False)
    assert emfdesk("mail", "receive", stdin=raw, data_dir=lite.settings.data_dir).stdout == b"filed\n"
    assert len(lite.rows(notes.select())) == 1


def test_a_command_that_needs_data_makes_no_database_where_there_is_none(tmp_path):
    nowhere = tmp_path / "data"
    piped = emfdesk("mail", "receive", stdin=b"From: a@example.test\n\nHello", data_dir=nowhere)
    assert (piped.returncode, b"EMFDESK_DATA_DIR" in piped.stderr) == (75, True)
    for command in (["recover-admin", "a@example.test"], ["verify"], ["backup", tmp_path]):
        assert "There is no database" in refusal(emfdesk(*command, data_dir=nowhere))
    assert list(tmp_path.iterdir()) == []


def test_doctor_gives_each_fault_its_remedy(tmp_path):
    nowhere = f"u:SECRET@127.0.0.1:{free_port()}"
    urls = {"database": "postgresql", "redis": "redis", "smtp": "smtp", "imap": "imap"}
    settings = {f"{name}_url": f"{scheme}://{nowhere}" for name, scheme in urls.items()}
    result = emfdesk("doctor", "--json", font_dir=tmp_path / "none", **settings)
    assert "SECRET" not in refusal(result) + result.stdout.decode()
    failed = [each["part"] for each in json.loads(result.stdout) if each["status"] == "failed" and each["remedy"]]
    assert failed == ["database", "redis", "mail", "mailbox", "fonts"]


def test_doctor_warns_of_late_work_and_an_unpublished_calendar(new_office, smtp):
    office = new_office(mail_from="emf@example.test")

    def statuses():
        found = {each.part: each.status for each in examine(office.settings, office.clock)}
        return [found[part] for part in ("database", "mail", "fonts", "workers", "calendar")]

    office.log()
    assert statuses() == ["ok"] * 5
    office.clock.set("2090-01-05")
    assert statuses() == ["ok", "ok", "ok", "warning", "warning"]


def test_the_operations_page_lists_every_setting():
    page = (PROJECT / "docs" / "operations.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if f"`EMFDESK_{name.upper()}`" not in page] == []
