import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from pypdf import PdfReader

from emfdesk.demo import cast
from tests.support.office import BY_LETTER, example

EXAMPLES = [("dispatch", "window"), ("reply", "operator"), ("report", "agency"), ("deliver", "operator")]


def forms_by_mail(smtp, address):
    return [[name[11:-4] for name in mail.filenames] for mail in smtp.to(address)]


def test_the_examples_carry_a_case_to_the_archive_and_each_party_gets_its_forms(office, smtp):
    logged = office.api("window").post("/cases", json=example("log"))
    assert (logged.status_code, logged.json()["number"]) == (201, "114-000001")
    for action, who in [*EXAMPLES, ("archive", "operator")]:
        answer = office.api(who).post(f"/cases/114-000001/{action}", json=example(action))
        assert answer.status_code == 200, answer.text
        office.send()
    assert answer.json()["state"] == "archived"
    report = ["附表二 量測紀錄表", "附表三 量測位置示意圖"]
    for overseer in ("office@ncc.example.test", "office@window.example.test"):
        assert forms_by_mail(smtp, overseer) == [["第二聯"], ["第二聯 第2版", *report]]
    assert forms_by_mail(smtp, "engineer@alpha.example.test") == [["第一聯"], report]
    assert forms_by_mail(smtp, "office@lab-one.example.test") == [[]]
    assert forms_by_mail(smtp, "applicant@example.test") == [[], ["第三聯"], ["第四聯", *report, "量測結果說明"]]
    assert all("114-000001" in mail.subject for mail in smtp.messages)


def test_concurrent_logging_gives_distinct_numbers_with_no_gap(office):
    window = office.api("window")
    bodies = [example("log", dispatch={"station": "NONE"} if n % 4 == 0 else None) for n in range(24)]
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda body: window.post("/cases", json=body), bodies))
    numbers = sorted(answer.json()["number"] for answer in answers if answer.status_code == 201)
    assert numbers == [f"114-{n:06}" for n in range(1, 19)]


def test_a_repeated_key_makes_one_case_even_at_once(office):
    window, key = office.api("window"), {"Idempotency-Key": "call-1"}
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: window.post("/cases", json=example("log"), headers=key), range(6)))
    assert {(answer.status_code, answer.json()["number"]) for answer in answers} == {(201, "114-000001")}
    reused = window.post("/cases", json=example("log", concern="另一件"), headers=key)
    assert (reused.status_code, reused.json()["code"], len(office.notices())) == (409, "key_reused", 1)


def test_one_of_several_concurrent_replies_takes_effect(office):
    number, operator = office.case("dispatched"), office.api("operator")
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda _: operator.post(f"/cases/{number}/reply", json=example("reply")), range(6))
    assert sorted(answer.status_code for answer in answers) == [200, *[409] * 5]
    assert [event.action for event in office.read(number).history] == ["log", "dispatch", "reply"]


@pytest.mark.parametrize(
    ("who", "action", "body", "status"),
    [
        (None, "reply", {}, 401),
        ("window", "reply", {"handling": "coordinate"}, 403),
        ("ncc", "calculated", {}, 403),
        ("other_operator", "reply", {"handling": "coordinate"}, 404),
        ("admin", "reply", {}, 404),
        ("operator", "unheard_of", {}, 404),
        ("operator", "deliver", {}, 409),
        ("operator", "reply", {"handling": "coordinate", "version": 1}, 409),
        ("operator", "reply", {"handling": "coordinate", "remark": "長" * 30_000_000}, 413),
        ("operator", "reply", {"handling": "ignore"}, 422),
        ("operator", "reply", {"handling": "other"}, 422),
        ("operator", "reply", example("reply", planned_on="2025-03-02"), 422),
    ],
    ids=lambda value: "body" if isinstance(value, dict) else None,
)
def test_a_refusal_is_a_problem_with_the_right_status_and_changes_nothing(lite, who, action, body, status):
    number = lite.case("dispatched")
    answer = lite.api(who).post(f"/cases/{number}/{action}", json=body)
    assert (answer.status_code, answer.json()["status"]) == (status, status)
    assert answer.headers["content-type"] == "application/problem+json"
    assert lite.read(number).version == 2


def test_an_operator_reaches_nothing_of_a_case_that_it_returned(office):
    number, operator = office.case("answered", applicant=BY_LETTER), office.api("operator")
    before = operator.get(f"/cases/{number}").json()
    returned = operator.post(f"/cases/{number}/return", json={"reason": "不是本公司的電臺"})
    assert returned.json() == {"number": number, "state": "logged", "version": 4}
    office.do("window", number, "dispatch", operator=cast.OPERATORS[1])
    paths = [f"/forms/{before['forms'][0]['id']}", f"/notices/{before['notices'][-1]['id']}/letter"]
    nothing = operator.get("/cases/114-000999").json()
    for path in ("", *paths):
        assert operator.get(f"/cases/{number}{path}").json() == nothing
    assert operator.get("/cases").json()["items"] == []
    assert [office.api("other_operator").get(f"/cases/{number}{path}").status_code for path in paths] == [404, 404]


def test_only_the_windows_letters_carry_the_secret_link(lite):
    number = lite.case("answered", applicant=BY_LETTER)
    receipt, slip3 = (notice.id for notice in lite.notices(number) if notice.state == "to_post")

    def printed(who, notice):
        pdf = lite.api(who).get(f"/cases/{number}/notices/{notice}/letter").content
        return "".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())

    assert "/track/" in printed("window", receipt).replace("\u200b", "")
    assert BY_LETTER["address"] in printed("operator", slip3) and "track" not in printed("operator", slip3)
    assert lite.api("operator").get(f"/cases/{number}/notices/{receipt}/letter").status_code == 404


def test_overdue_lists_the_replies_past_their_day_a_page_at_a_time(office):
    late = [office.case("dispatched") for _ in range(3)]
    office.case("answered")
    office.clock.set("2025-03-05", "23:59")
    ncc = office.api("ncc")
    assert ncc.get("/cases?overdue=true").json()["items"] == []
    office.clock.advance(minutes=2)
    first = ncc.get("/cases?overdue=true&limit=2").json()
    rest = ncc.get("/cases", params={"overdue": "true", "limit": 2, "cursor": first["next"]}).json()
    assert (sorted(case["number"] for case in first["items"] + rest["items"]), rest["next"]) == (late, None)
