import email
import email.policy
from dataclasses import replace
from datetime import UTC, datetime
from email.header import decode_header, make_header

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from language import InvalidInput
from notifications.inbound import classify
from notifications.message import Attachment, Mail, build

NOW = datetime(2026, 3, 2, 9, tzinfo=UTC)
SUBJECT = "【115-000123】王𡘙堃先生申請的電磁波量測案件已派案，請於兩個工作日內回覆"
MAIL = Mail("1@example.test", "服務窗口 <desk@example.test>", "a@example.test", SUBJECT, "一\n.\n二", "<p>一</p>", NOW)


def parse(mail):
    return email.message_from_bytes(build(mail), policy=email.policy.default)


def test_the_standard_parser_reads_back_what_was_written():
    message = parse(replace(MAIL, reply_to="Desk, Taipei <returns@example.test>"))
    assert (message["Subject"], message["Message-ID"], message["Date"].datetime) == (SUBJECT, "<1@example.test>", NOW)
    assert message["From"].addresses[0].display_name == "服務窗口"
    assert [address.addr_spec for address in message["Reply-To"].addresses] == ["returns@example.test"]
    assert [part.get_content() for part in message.iter_parts()] == ["一\r\n.\r\n二", "<p>一</p>"]
    assert not any(part.defects for part in message.walk())


def test_automatic_replies_are_suppressed_but_failure_reports_are_not():
    message = parse(MAIL)
    assert message["Auto-Submitted"] == "auto-generated"
    assert message["X-Auto-Response-Suppress"] == "OOF, AutoReply, RN, NRN"


@pytest.mark.parametrize("name", ["form 1.pdf", "115-000123 第一聯.pdf", "𡘙" * 90 + ".pdf"])
def test_a_file_is_named_for_both_old_and_new_mail_programs(name):
    mail = replace(MAIL, attachments=(Attachment(name, bytes(range(256)), "application/pdf"),))
    (part,) = parse(mail).iter_attachments()
    assert (part.get_filename(), part.get_content()) == (name, bytes(range(256)))
    legacy = email.message_from_bytes(build(mail)).get_payload(1).get_param("name")
    assert str(make_header(decode_header(legacy))) == name
    assert classify(build(mail)).attachments == mail.attachments


@pytest.mark.parametrize("field", ["sender", "recipient", "reply_to", "message_id"])
@pytest.mark.parametrize(
    "value", ["a@example.test\r\nBcc: b@example.test", "a@example.test, b@example.test", "a", "王@a.tw"]
)
def test_an_unusable_address_is_refused_by_name(field, value):
    with pytest.raises(InvalidInput, match=field):
        build(replace(MAIL, **{field: value}))


def test_a_chinese_domain_is_written_in_ascii():
    assert parse(replace(MAIL, recipient="a@例子.test"))["To"] == "a@xn--fsqu00a.test"


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(["\r\nBcc: b@example.test", "\n\n", '"', "=?", "堃" * 50, "x" * 400]) | st.text()))
def test_no_text_adds_a_header_or_leaves_seven_bits(pieces):
    text = "".join(pieces)
    sender = text.replace("<", "").replace(">", "") + "<desk@example.test>"
    mail = replace(MAIL, sender=sender, subject=text, text=text, attachments=(Attachment(text, b"x", text),))
    raw = build(mail)
    assert raw.isascii() and max(map(len, raw.split(b"\r\n"))) <= 998
    assert raw.count(b"\n") == raw.count(b"\r") == raw.count(b"\r\n")
    message = email.message_from_bytes(raw)
    assert message.keys() == parse(MAIL).keys()
    assert message.get_payload(1).keys() == ["Content-Type", "Content-Disposition", "Content-Transfer-Encoding"]
