import smtplib
from datetime import UTC, datetime

import pytest

from notifications.catcher import Catcher, list_mail, read_mail
from notifications.message import Attachment, Mail
from notifications.smtp import Mailer, SmtpServer

NOW = datetime(2026, 3, 2, tzinfo=UTC)
FORMS = (Attachment("第一聯.pdf", b"%PDF-\0\xff", "application/pdf"),)


def notice(number):
    return Mail(
        f"<{number}@example.test>", "desk@example.test", "a@example.test", "派案", "一\n二", "<p>一</p>", NOW, FORMS
    )


def test_caught_mail_is_listed_newest_first_and_read_whole(tmp_path):
    with Catcher(tmp_path) as catcher, Mailer(SmtpServer.from_url(catcher.url)) as mailer:
        assert {mailer.send(notice(number)).outcome for number in range(3)} == {"accepted"}
    assert len(list_mail(tmp_path)) == 3
    (mail,) = list_mail(tmp_path, limit=1, offset=2)
    assert (mail.message_id, mail.recipient, mail.subject, mail.date) == (
        "<0@example.test>",
        "a@example.test",
        "派案",
        NOW,
    )
    assert (mail.text, mail.html, mail.attachments) == ("一\n二", "<p>一</p>", FORMS)
    assert read_mail(tmp_path, mail.id) == mail


def test_a_mail_without_headers_does_not_break_the_list(tmp_path):
    with Catcher(tmp_path) as catcher, smtplib.SMTP("127.0.0.1", catcher.port, "localhost") as client:
        client.sendmail("a@example.test", "b@example.test", b"just words")
    assert [mail.text for mail in list_mail(tmp_path)] == ["just words\n"]


def test_an_id_reaches_nothing_outside_the_folder(tmp_path):
    (tmp_path / "private.eml").write_text("Subject: private\n\n")
    (tmp_path / "mail").mkdir()
    assert read_mail(tmp_path / "mail", "../private") is None
    assert read_mail(tmp_path / "mail", "0" * 20 + "-00000000") is None


def test_mail_that_cannot_be_stored_is_not_called_sent(tmp_path):
    with Catcher(tmp_path / "mail") as catcher, Mailer(SmtpServer.from_url(catcher.url)) as mailer:
        catcher.folder.rmdir()
        assert mailer.send(notice(1)).outcome == "retry"


def test_a_port_in_use_is_refused(tmp_path):
    with Catcher(tmp_path) as catcher, pytest.raises(OSError, match="in use"):
        Catcher(tmp_path, catcher.port).start()
