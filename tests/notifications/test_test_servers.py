"""The servers that other tests rely on do what those tests assume."""

import pytest
import redis
import sqlalchemy

from tests.support.browser import accessibility_violations, chromium
from tests.support.imap import DovecotServer
from tests.support.postgres import PostgresServer
from tests.support.processes import first_line, require
from tests.support.redis import RedisServer


def run(url, statement):
    with sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool).begin() as connection:
        result = connection.exec_driver_sql(statement)
        return result.scalar() if result.returns_rows else None


def test_postgres_copies_a_template_and_keeps_commits_through_a_kill():
    with PostgresServer() as server:
        template = server.new_database()
        run(template, "CREATE TABLE names AS SELECT '堃' AS name")
        copy = server.new_database(template)
        server.drop_database(template)
        server.kill()
        assert not server.is_ready()
        server.start()
        assert run(copy, "SELECT name FROM names") == "堃"
    assert not server.folder.exists()


def test_redis_comes_back_empty_on_the_same_port():
    with RedisServer() as server, redis.Redis.from_url(server.url) as client:
        client.set("key", 1)
        server.kill()
        server.start()
        client.connection_pool.disconnect()
        assert client.get("key") is None
    assert first_line(server.port) == b""


def test_dovecot_keeps_mail_through_a_kill():
    with DovecotServer() as server:
        server.deliver(b"Subject: kept\r\n\r\nbody\r\n")
        server.kill()
        server.start()
        assert server.count() == 1


def test_axe_finds_a_fault_under_a_strict_content_security_policy():
    policy = "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'\">"
    start = f"<!doctype html><html lang='en'>{policy}<title>Page</title>"
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(start + "<label>Name <input></label>")
        assert accessibility_violations(page) == []
        page.set_content(start + "<input>")
        assert [line.partition(":")[0] for line in accessibility_violations(page)] == ["label"]


def test_a_missing_program_skips_except_in_ci(monkeypatch):
    monkeypatch.delenv("CI", raising=False)
    with pytest.raises(pytest.skip.Exception, match="Redis is not installed"):
        require("Redis", None)
    monkeypatch.setenv("CI", "true")
    with pytest.raises(pytest.fail.Exception):
        require("Redis", None)
    assert require("Redis", "found") == "found"
