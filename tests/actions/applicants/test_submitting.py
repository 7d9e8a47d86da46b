import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image

from actions.applicants.submitting import submit_complaint
from actions.complaints.lists import work_queue
from tests.support.applicants import PERSON, SUBMISSION, as_json, by_link, photo, token_of
from tests.support.office import BY_LETTER
from workflow.refusals import TooManyRequests

FIELDS = {f"applicant.{name}": value for name, value in PERSON.items()} | {
    "station_address": SUBMISSION["station_address"],
    "concern": SUBMISSION["concern"],
    "notice_read": "yes",
}


def test_a_complaint_waits_in_the_windows_queue_and_its_photos_lose_their_location(lite):
    exif = Image.Exif()
    exif[0x010E] = "25.03N 121.54E"
    photos = [("photos", ("頂樓.jpeg", photo(exif=exif))), ("photos", ("b.jpg", photo("red")))]
    page = lite.pages().submit("/complain", FIELDS, files=photos)
    assert page.url.path == f"/track/{token_of(lite, '114-000001')}"
    assert [case.state for case in work_queue(lite.desk, lite.actor("window")).tasks] == ["submitted"]
    [note] = lite.read("114-000001", "window").notes
    assert [file.filename for file in note.attachments] == ["頂樓.jpg", "b.jpg"]
    stored = lite.api("window").get(f"/cases/114-000001/attachments/{note.attachments[0].id}").content
    assert (Image.open(io.BytesIO(stored)).size, b"121.54" in stored) == ((60, 40), False)


@pytest.mark.parametrize("ending", ["withdraw", "decline"])
def test_until_the_window_logs_it_no_mail_carries_anything_that_the_sender_typed(lite, smtp, ending):
    typed = {"name": "BAIT name", "address": "BAIT road", "email": "BAIT label <stranger@example.test>"}
    body = {"applicant": typed, "station_address": "BAIT place", "concern": "BAIT", "notice_read": True}
    number = lite.api().post("/complaints", json=body | {"photos": [as_json("BAIT.jpg", photo())]}).json()["number"]
    sender = by_link(lite, number)
    sender.post("/tracking/notes", json={"body": "BAIT"})
    sender.post("/tracking/data-requests", json={"kind": "correction", "remark": "BAIT"})
    sender.post("/tracking/resend", json={"email": "stranger@example.test"})
    if ending == "withdraw":
        sender.post("/tracking/withdraw", json={"reason": "BAIT"})
    else:
        lite.do("window", number, "decline", reason="查無電臺")
    lite.send()
    mails = smtp.to("stranger@example.test")
    assert len(mails) == 4
    assert not [mail for mail in mails if "BAIT" in mail.subject + mail.text + mail.html or b"BAIT" in mail.raw]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"notice_read": ""}, "notice_read"),
        ({"applicant.email": "", "applicant.address": ""}, "applicant.address"),
        ({"applicant.email": "a@b.test\nBcc: c@d.test"}, "applicant.email"),
        ({"applicant.name": "\0"}, "applicant.name"),
    ],
)
def test_a_mistake_is_named_and_typed_text_is_kept(lite, change, field):
    page = lite.pages().submit("/complain", FIELDS | change)
    assert (page.status_code, f'href="#f-{field}"' in page.text, SUBMISSION["concern"] in page.text) == (
        422,
        True,
        True,
    )


def test_a_file_that_is_no_picture_is_refused_by_name_and_nothing_is_filed(lite):
    page = lite.pages().submit("/complain", FIELDS, files=[("photos", ("x.jpg", b"<svg onload=alert(1)>"))])
    assert (page.status_code, "x.jpg：" in page.text) == (422, True)
    assert lite.api("window").get("/cases").json()["items"] == []


def test_one_mailbox_gets_three_receipts_a_day_however_it_is_spelt(lite):
    def submit(email, source):
        submit_complaint(lite.desk, SUBMISSION | {"applicant": PERSON | {"email": email}}, source=source)

    for index, email in enumerate(["ab@example.test", "A.B@example.test", "ab+1@example.test"]):
        submit(email, f"source {index}")
    with pytest.raises(TooManyRequests):
        submit("ab+2@example.test", "another")
    lite.clock.advance(days=1)
    submit("ab@example.test", "another")
    assert lite.read("114-000004").state == "submitted"


def test_one_network_files_ten_an_hour(lite):
    answers = [lite.api().post("/complaints", json=SUBMISSION | {"applicant": BY_LETTER}) for _ in range(11)]
    assert [answer.status_code for answer in answers] == [201] * 10 + [429]
    assert answers[-1].headers["Retry-After"] == "3600"


def test_a_double_click_files_one_case_and_a_later_replay_gets_no_link(office):
    def submit(body=SUBMISSION):
        return submit_complaint(office.desk, body, source="here", key="same")

    with ThreadPoolExecutor(3) as pool:
        receipts = list(pool.map(lambda _: submit(), range(3)))
    assert {(each.number, each.token) for each in receipts} == {("114-000001", token_of(office, "114-000001"))}
    assert submit(SUBMISSION | {"applicant": BY_LETTER}).number == "114-000002"
    office.api("window").post("/cases/114-000001/link")
    assert submit().token is None
