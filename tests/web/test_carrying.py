"""Typed text survives an ended session, a stale form and a database that is down; a forged form does nothing."""

import json
from urllib.parse import urlencode

import pytest
import sqlalchemy as sa

from tests.support.accounts import code_now, email_of, enrol, press
from tests.support.office import PASSWORD

TYPED = {"name": '王<b>"堃"</b>&amp;', "phone": "02-2345-6789"}
NCC = {"email": email_of("ncc"), "password": PASSWORD}


def csrf_of(pages):
    return pages.get("/sign-in").text.partition('name="csrf" value="')[2].partition('"')[0]


def test_a_form_is_carried_through_a_mistyped_password_and_the_second_step(office):
    enrol(office, "ncc")
    pages = office.pages("ncc")
    office.clock.advance(hours=2)
    page = pages.submit("/account", TYPED)
    assert page.status_code == 401
    page = press(pages, page, "/sign-in", **NCC | {"password": "mistyped"})
    page = press(pages, page, "/sign-in", **NCC)
    page = press(pages, page, "/sign-in/code", code="000000")
    page = press(pages, page, "/sign-in/code", code=code_now(office))
    assert "<b>" not in page.text
    assert office.actor("ncc").name != TYPED["name"]
    press(pages, page, "/account")
    assert (office.actor("ncc").name, office.actor("ncc").phone) == tuple(TYPED.values())


def test_a_form_opened_before_signing_in_again_is_offered_again(lite):
    pages = lite.pages("ncc")
    stale = csrf_of(pages)
    pages.submit("/sign-in", NCC)
    page = pages.post("/account", data=TYPED | {"csrf": stale})
    assert (page.status_code, lite.actor("ncc").phone) == (403, None)
    press(pages, page, "/account")
    assert lite.actor("ncc").name == TYPED["name"]


def test_a_password_is_never_carried_and_a_file_is_asked_for_again(lite):
    pages = lite.pages("ncc")
    fields = {"csrf": "stale", "current_password": PASSWORD}
    page = pages.post("/account/password", data=fields, files={"photo": ("屋頂.jpg", b"picture")})
    assert PASSWORD not in page.text
    assert 'name="current_password"' in page.text
    assert "請重新選擇檔案：屋頂.jpg" in page.text


@pytest.mark.parametrize(
    ("token", "site"), [(None, None), ("guess", "cross-site"), ("guess", "same-site"), ("right", "cross-site")]
)
def test_a_forged_form_does_nothing_and_is_not_offered_again(lite, token, site):
    pages = lite.pages("ncc")
    fields = TYPED | ({"csrf": csrf_of(pages) if token == "right" else token} if token else {})
    page = pages.post("/account", data=fields, headers={"Sec-Fetch-Site": site} if site else {})
    assert (page.status_code, lite.actor("ncc").phone) == (403, None)
    assert 'action="/account"' not in page.text


def test_a_link_cannot_prepare_a_form_and_none_is_carried_off_the_site(lite):
    carried = {"path": "/account", "fields": [["name", "planted"]], "passwords": [], "files": {}}
    assert 'name="carried"' not in lite.pages().get("/sign-in?" + urlencode({"carried": json.dumps(carried)})).text
    for text in (json.dumps(carried | {"path": "//example.test/"}), "[" * 5000):
        assert lite.pages().submit("/sign-in", NCC | {"carried": text}, follow_redirects=False).status_code == 303


def test_a_refusal_with_no_form_to_return_to_still_shows_the_text(lite):
    page = lite.pages("operator").submit("/cases/114-000099/reply", {"remark": "寫了很久的說明"})
    assert (page.status_code, "寫了很久的說明" in page.text) == (404, True)


def test_on_a_full_disk_pages_are_read_and_a_form_waits_to_be_sent_again(lite):
    pages, api, engine = lite.pages("ncc"), lite.api("ncc"), lite.desk.database.engine

    def refuse_writes(connection, *_):
        connection.execute("PRAGMA query_only=ON")

    lite.desk.database.close()
    sa.event.listen(engine, "checkout", refuse_writes)
    lite.clock.advance(minutes=5)
    assert (pages.get("/account").status_code, api.get("/account").status_code) == (200, 200)
    page, problem = pages.submit("/account", TYPED), api.put("/account", json=TYPED)
    assert (page.status_code, problem.json()["code"], problem.headers["retry-after"]) == (503, "unavailable", "5")
    sa.event.remove(engine, "checkout", refuse_writes)
    lite.desk.database.close()
    press(pages, page, "/account")
    assert lite.actor("ncc").name == TYPED["name"]
