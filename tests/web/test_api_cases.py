from tests.support.office import example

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
