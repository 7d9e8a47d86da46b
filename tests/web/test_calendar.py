"""The calendar, the counts and the feed, over HTTP. The office's clock starts on Monday 2025-03-03."""

import re
from base64 import b64encode
from urllib.parse import urlsplit

import pytest

from emfdesk.demo import cast
from storage.tables.measurements import measurements
from tests.support.deadlines import close, official_file
from tests.support.office import AGENCY, example


def test_the_api_counts_a_deadline_out_day_by_day(lite):
    lite.clock.set("2025-04-02")
    number = lite.case("dispatched")
    close(lite, "2025-04-07", "臺北市")
    count = lite.api("operator").get(f"/cases/{number}/deadlines").json()["current"]
    assert (count["start"], count["due_on"], count["statutory"]) == ("2025-04-02", "2025-04-09", True)
    assert [day["number"] for day in count["days"]] == [None] * 5 + [1, 2]
    assert [day["reason"]["zh"] for day in count["days"][2:5]] == ["週末", "週末", "停止上班：颱風"]
    assert "四(六)" in count["basis"]["en"]
    asked = lite.api("window").get("/calendar/deadline", params={"dispatched": "114/4/2", "county": "台北市"})
    assert asked.json() == count
    assert lite.api("other_operator").get(f"/cases/{number}/deadlines").status_code == 404


def test_a_target_and_the_yearly_rule_are_counted_out_too_and_a_target_is_never_called_law(lite):
    number = lite.case("measured")
    found = lite.api("operator").get(f"/cases/{number}/deadlines").json()
    assert (found["current"]["due_on"], found["current"]["statutory"]) == ("2025-03-06", False)
    assert "not a legal deadline" in found["current"]["basis"]["en"]
    assert [found["yearly"][name] for name in ("first_day", "last_day", "free_on")] == [
        "2025-03-04",
        "2026-03-03",
        "2026-03-04",
    ]
    assert [clock["late"] for clock in found["stopped"]] == [False]
    assert lite.api("agency").get(f"/cases/{number}/deadlines").json()["stopped"] == []
    page = lite.pages("operator").get(f"/cases/{number}").text
    assert all(words in page for words in ("目標日怎麼算", "期限怎麼算", "一年怎麼算"))


def test_ncc_keeps_the_calendar_through_the_api(lite):
    number, ncc = lite.case("dispatched"), lite.api("ncc")
    entered = ncc.post("/calendar/closures", json={"date": "2025-03-04", "reason": "颱風"}).json()
    assert [(move["number"], move["due_on"]) for move in entered["moves"]] == [(number, "2025-03-06")]
    path = f"/calendar/closures/{entered['closure_id']}"
    assert not ncc.delete(path, params={"dry_run": True}).json()["applied"]
    assert [each["date"] for each in lite.api("agency").get("/calendar").json()["closures"]] == ["2025-03-04"]
    assert ncc.delete(path).json()["moves"][0]["due_on"] == "2025-03-05"
    assert ncc.post("/calendar/import", json={"file": b64encode(official_file(2028)).decode()}).json()["years"] == [
        2028
    ]
    year = ncc.get("/calendar", params={"year": 2028}).json()
    assert (year["source"], len(year["days"])) == ("imported", 366)


@pytest.mark.parametrize("who", ["window", "operator", "agency", "admin"])
def test_nobody_else_changes_the_calendar_or_previews_a_change(lite, who):
    closure_id, api, pages = close(lite, "2025-03-04").closure_id, lite.api(who), lite.pages(who)
    answers = [
        api.post("/calendar/closures", json={"date": "2025-03-05", "reason": "颱風", "dry_run": True}),
        api.post("/calendar/import", json={"file": b64encode(official_file(2028)).decode()}),
        api.delete(f"/calendar/closures/{closure_id}"),
        *(pages.get(f"/calendar/{path}") for path in ("import", "closures/new", f"closures/{closure_id}/remove")),
    ]
    assert {answer.status_code for answer in answers} == {403}


@pytest.mark.parametrize(
    "query", ["year=1", f"year={10**30}", "year=%00", "dispatched=x", "dispatched=114/3/3&county=x"]
)
def test_a_bad_question_to_the_calendar_is_refused(lite, query):
    assert lite.pages("ncc").get(f"/calendar?{query}").status_code == 422
    path = "/calendar" if query.startswith("year") else "/calendar/deadline"
    assert lite.api("ncc").get(f"{path}?{query}").status_code == 422


def test_a_closure_for_some_counties_needs_one_and_keeps_what_was_typed(lite):
    fields = {"date": "114/3/4", "reason": "<b>颱風</b>", "scope": "counties", "step": "confirm"}
    answer = lite.pages("ncc").submit("/calendar/closures/new", fields)
    assert answer.status_code == 422
    assert 'value="&lt;b&gt;颱風&lt;/b&gt;"' in answer.text


def feed_path(office, who):
    return urlsplit(office.api(who).post("/calendar/feed").json()["url"]).path


def feed_of(office, who):
    """(day, summary) of each event, and the unfolded text."""
    text = office.pages().get(feed_path(office, who)).text.replace("\r\n ", "")
    return re.findall(r"DTSTART;VALUE=DATE:(\d+).*?SUMMARY:(.*?)\r", text, re.S), text


def test_a_feed_holds_ones_own_dates_and_visits_and_nothing_of_any_applicant(office):
    first, sharing, waiting = (office.case("dispatched") for _ in range(3))
    office.do("operator", first, "reply", handling="commission", agency=AGENCY, planned_on="2025-03-10")
    office.do("operator", sharing, "share")
    logged = office.log()
    reply, visit = ("20250305", f"法定期限：回覆 {waiting}"), ("20250310", f"現場量測 {first}\\, {sharing}")
    events, text = feed_of(office, "operator")
    assert events == [reply, visit]
    assert not [value for value in example("log")["applicant"].values() if value in text and value != "zh"]
    assert feed_of(office, "agency")[0] == [("20250317", f"目標日：量測並填報結果 {first}\\, {sharing}"), visit]
    assert feed_of(office, "window")[0] == [("20250304", f"目標日：派單給業者 {logged}")]
    assert feed_of(office, "other_operator")[0] == []
    assert feed_of(office, "ncc")[0] == [reply]
    with office.desk.database.write() as connection:
        connection.execute(measurements.update().values(ncc_attends=True))
    office.do("ncc", sharing, "transfer", operator=cast.OPERATORS[1])
    assert feed_of(office, "ncc")[0] == [reply, visit]
    assert feed_of(office, "other_operator")[0] == [("20250310", f"現場量測 {sharing}")]


def test_a_moved_deadline_keeps_its_identity_in_the_feed(lite):
    lite.case("dispatched")
    before = feed_of(lite, "operator")[1]
    close(lite, "2025-03-04")
    after = feed_of(lite, "operator")[1]
    (uid, day, sequence), moved = (
        re.search(r"UID:(\S+).*DTSTART;VALUE=DATE:(\d+).*SEQUENCE:(\d+)", text, re.S).groups()
        for text in (before, after)
    )
    assert (day, moved) == ("20250305", (uid, "20250306", str(int(sequence) + 1)))


def test_a_feeds_link_dies_when_replaced_or_revoked_and_opens_nothing_else(lite):
    old, new, anyone = feed_path(lite, "operator"), feed_path(lite, "operator"), lite.pages()
    assert (anyone.get(old).status_code, anyone.get(new).status_code) == (404, 200)
    token = new.removeprefix("/feeds/").removesuffix(".ics")
    assert lite.api().get("/cases", headers={"Authorization": f"Bearer {token}"}).status_code == 401
    api = lite.api("operator")
    assert anyone.get(f"/feeds/{api.headers['Authorization'].split()[1]}.ics").status_code == 404
    api.delete("/calendar/feed")
    assert (anyone.get(new).status_code, api.get("/calendar/feed").json()) == (404, {"created_at": None})
