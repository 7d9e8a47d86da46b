from tests.support.applicants import COMPLAINT, PERSON, by_link, siblings, token_of
from tests.support.office import BY_LETTER

NEW = "right@person.example.test"


def correct(office, number, who="window", **changes):
    return office.api(who).patch(f"/cases/{number}/applicant", json=changes)


def to_applicant(office, number):
    return [(n.kind, n.address, n.state) for n in office.notices(number) if n.party == "applicant"]


def test_failed_and_waiting_notices_go_to_the_corrected_address_with_a_new_link(office, smtp):
    smtp.refuse(PERSON["email"])
    number = office.case("dispatched", **COMPLAINT)
    office.send()
    office.do("operator", number, "reply", handling="coordinate")
    assert [state for *_, state in to_applicant(office, number)] == ["failed", "waiting"]
    stranger = by_link(office, number)
    assert correct(office, number, email=NEW, name="更正後").status_code == 200
    office.send()
    assert {(address, state) for _, address, state in to_applicant(office, number)} == {(NEW, "sent")}
    assert [token_of(office, number) in mail.text for mail in smtp.to(NEW)] == [True] * 3
    assert sum("更正後 您好" in mail.text for mail in smtp.to(NEW)) == 2
    assert stranger.get("/tracking").status_code == 401
    office.do("operator", number, "archive")


def test_letters_become_mail_when_an_address_is_added_and_letters_again_when_it_goes(lite):
    number = lite.log(applicant=BY_LETTER)
    receipt = token_of(lite, number)
    correct(lite, number, email=NEW)
    assert (to_applicant(lite, number), token_of(lite, number)) == ([("complaint/log", NEW, "waiting")], receipt)
    correct(lite, number, email=None)
    assert {(address, state) for _, address, state in to_applicant(lite, number)} == {(None, "to_post")}


def test_a_correction_reaches_sibling_cases_and_search(lite):
    first, second = siblings(lite, **COMPLAINT)
    correct(lite, second, phone="0900-111-222")
    assert [lite.read(number).applicant.phone for number in (first, second)] == ["0900-111-222"] * 2
    found = [lite.api("window").get("/cases", params={"q": q}).json()["items"] for q in ("0900111222", PERSON["phone"])]
    assert [len(items) for items in found] == [2, 0]


def test_no_operator_or_agency_can_redirect_the_applicants_notices(lite):
    number = lite.case("commissioned", **COMPLAINT)
    status = [correct(lite, number, who, email=NEW).status_code for who in ("operator", "agency", "other_operator")]
    assert (status, lite.read(number).applicant.email) == ([403, 403, 404], PERSON["email"])


def test_a_correction_that_is_stale_unanswerable_or_empty_changes_nothing(lite):
    number = lite.log(**COMPLAINT)
    tries = [{"name": "甲", "version": 0}, {"email": None, "address": None}, {"name": ""}, {"link_token": "x"}, PERSON]
    assert [correct(lite, number, **changes).status_code for changes in tries] == [409, 422, 422, 422, 200]
    assert lite.read(number).version == 1
