import io
import json
import zipfile

import pytest

from tests.support.applicants import COMPLAINT, PERSON, as_json, by_link, photo, siblings, token_of
from tests.support.office import BY_LETTER

NCC = "office@ncc.example.test"


def ask(office, number, kind, **more):
    return office.api("window").post(f"/cases/{number}/data-requests", json={"kind": kind, "remark": "來電", **more})


def unzip(answer):
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize(("kind", "due"), [("access", "03-18"), ("correction", "04-02"), ("erasure", "04-02")])
def test_the_legal_period_runs_from_the_day_of_receipt(lite, kind, due):
    number = lite.log()
    lite.clock.set("2025-03-05")
    assert ask(lite, number, kind, received_on="2025-03-06").status_code == 422
    assert ask(lite, number, kind, received_on="114/3/3").json()["due_on"] == f"2025-{due}"
    assert ask(lite, number, kind).json()["code"] == "already_requested"
    for at, overdue in ((0, False), (1, True)):
        lite.clock.set(f"2025-{due}", "23:59")
        lite.clock.advance(minutes=at)
        assert [each["overdue"] for each in lite.api("ncc").get("/data-requests").json()["items"]] == [overdue]


def test_ncc_is_told_and_reminded_while_a_request_is_undecided(lite, smtp):
    for number in (lite.log(), lite.log()):
        by_link(lite, number).post("/tracking/data-requests", json={"kind": "access"})
    lite.api("ncc").post("/data-requests/1/grant")
    lite.clock.set("2025-03-13")
    lite.send()
    assert [(mail.subject[1:11], "到期" in mail.subject) for mail in smtp.to(NCC)] == [
        ("114-000001", False),
        ("114-000002", False),
        ("114-000002", True),
    ]


def test_only_ncc_decides_and_a_refusal_gives_the_applicant_its_reason(lite, smtp):
    number = lite.case("dispatched", **COMPLAINT)
    lite.assume_sent()
    path = f"/data-requests/{ask(lite, number, 'erasure').json()['id']}"
    reason = {"reason": "執行職務所必須"}
    assert {
        lite.api(who).post(f"{path}/refuse", json=reason).status_code for who in ("window", "operator", "admin")
    } == {403}
    assert lite.api("ncc").post(f"{path}/refuse").status_code == 422
    assert lite.api("ncc").post(f"{path}/refuse", json=reason).json()["outcome"] == "refused"
    assert lite.api("ncc").post(f"{path}/grant").json()["code"] == "already_decided"
    lite.send()
    assert sum("執行職務所必須" in mail.text for mail in smtp.to(PERSON["email"])) == 1
    assert "執行職務所必須" in lite.pages().get(f"/track/{token_of(lite, number)}").text
    assert "data_request" not in lite.api("operator").get(f"/cases/{number}").text


def test_an_export_has_the_persons_cases_and_nothing_that_is_not_theirs(office):
    first, second = siblings(office, **COMPLAINT)
    earlier, unconfirmed = office.log(**COMPLAINT), office.log(applicant=BY_LETTER | {"phone": PERSON["phone"]})
    by_link(office, first).post("/tracking/notes", json={"body": "補充", "files": [as_json("a.jpg", photo())]})
    office.api("window").post(f"/cases/{first}/notes", json={"body": "INTERNAL", "files": [as_json("i.txt", b"x")]})
    listed = office.api("window").get(f"/cases/{first}/personal-data").json()["cases"]
    assert {each["number"]: each["certain"] for each in listed} == {
        first: True,
        second: True,
        earlier: False,
        unconfirmed: False,
    }

    exported = unzip(office.api("window").post(f"/cases/{first}/personal-data", json={"also": [earlier]}))

    assert {name.partition("/")[0] for name in exported} == {first, second, earlier}
    assert sorted(name[11:] for name in exported if name.startswith(first)) == [
        "case.json",
        "case.txt",
        "files/1 a.jpg",
        f"forms/02 {first} 第一聯.pdf",
    ]
    record = json.loads(exported[f"{first}/case.json"])
    assert (PERSON.items() <= record["applicant"].items(), record["notes"][0]["text"]) == (True, "補充")
    assert COMPLAINT["concern"] in exported[f"{first}/case.txt"].decode("utf-8-sig")
    token = token_of(office, first).encode()
    assert not [name for name, content in exported.items() if b"INTERNAL" in content or token in content]
    assert office.api("operator").post(f"/cases/{first}/personal-data").status_code == 403


def test_a_link_downloads_its_own_case_as_it_stood_when_access_was_granted_and_no_other(lite):
    lite.log(**COMPLAINT)
    number = lite.log(**COMPLAINT)
    applicant = by_link(lite, number)
    applicant.post("/tracking/data-requests", json={"kind": "access"})
    assert applicant.post("/tracking/personal-data").status_code == 403
    lite.api("ncc").post("/data-requests/1/grant", json={"also": ["114-000001"]})
    lite.clock.advance(minutes=1)
    lite.do("window", number, "dispatch", station="DEMO-A001")
    lite.api("window").post(f"/cases/{number}/notes", json={"shared": True, "files": [as_json("later.txt", b"x")]})
    assert set(unzip(applicant.post("/tracking/personal-data"))) == {f"{number}/case.txt", f"{number}/case.json"}
