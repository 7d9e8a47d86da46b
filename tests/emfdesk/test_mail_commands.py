import json
import subprocess
import sys

import pytest

from emfdesk.commands.mail import read_mail_file
from language import InvalidInput
from notifications.inbound import MAX_MAIL_BYTES
from tests.support.shared import PROJECT

BOUNCE = b"From: MAILER-DAEMON@example.test\nSubject: failure notice\n\n<lin@example.test>:\n550 No such user\n"


def classify(*arguments, stdin=b""):
    command = [sys.executable, "-m", "emfdesk", "mail", "classify", *arguments]
    return subprocess.run(command, input=stdin, capture_output=True, cwd=PROJECT)


def test_json_is_one_value_with_the_kind_and_the_failed_addresses(tmp_path):
    (tmp_path / "bounce.eml").write_bytes(BOUNCE)
    result = classify(tmp_path / "bounce.eml", "--json")
    answer = json.loads(result.stdout)
    assert (result.returncode, answer["kind"], answer["failed"]) == (0, "failed", ["lin@example.test"])


def test_a_mail_can_be_piped_in():
    assert classify("-", stdin=BOUNCE).stdout.startswith(b"kind: failed\nfailed: lin@example.test\n")


def test_a_missing_file_is_refused_without_a_traceback(tmp_path):
    result = classify(tmp_path / "absent.eml", "--json")
    assert (result.returncode, result.stdout) == (1, b"")
    assert b"absent.eml" in result.stderr and b"Traceback" not in result.stderr


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7\n\xff\xfe", b"a,b\n1,2\n", b"\xd0\xcf\x11\xe0\nFrom: a@b.test\n"])
def test_what_is_not_a_mail_is_refused(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InvalidInput, match="is not a mail"):
        read_mail_file(tmp_path / "file")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "file").open("wb") as file:
        file.truncate(MAX_MAIL_BYTES + 1)
    with pytest.raises(InvalidInput, match="40 MB"):
        read_mail_file(tmp_path / "file")
