import base64
import re

import pytest

from actions.inspections.perform import ACTIONS
from actions.inspections.questions import questions
from actions.inspections.sections import SECTIONS
from emfdesk.demo import cast
from emfdesk.demo.inspection_forms import dab_application, dab_papers
from tests.support.inspections import DAB, STATION, accepted_dab, draft_lot, ordered, ready_lot
from tests.support.office import example

OUTSIDERS = ("window", "agency", "admin", "other_operator", "broadcaster", "other_inspector", "other_office_head")


def as_json(body):
    return {
        name: base64.b64encode(value).decode() if isinstance(value, bytes) else value for name, value in body.items()
    }


def test_the_api_carries_a_dab_station_to_its_verdict(lite):
    broadcaster, inspector, head = map(lite.api, ("broadcaster", "inspector", "office_head"))
    started = [
        broadcaster.post("/inspections", json=dab_application("站"), headers={"Idempotency-Key": "k"}) for _ in "12"
    ]
    assert [(each.status_code, each.json()["number"]) for each in started] == [(201, "INS114-000001")] * 2
    path = "/inspections/INS114-000001"
    assert broadcaster.post(f"{path}/apply").status_code == 409
    papers = broadcaster.put(f"{path}/sections/papers", json=as_json(dab_papers())).json()["licensee"]["answers"]
    assert broadcaster.post(f"{path}/apply", json={"version": 1}).status_code == 409
    assert broadcaster.post(f"{path}/apply", json={"version": 2}).json()["state"] == "applied"
    assert inspector.get(f"{path}/sections/papers/files/{papers['origin']}").content == dab_papers()["origin"]
    assert broadcaster.post(f"{path}/accept").status_code == 403
    assert inspector.post(f"{path}/accept").json()["actions"] == ["record"]
    for name, body in DAB.items():
        assert inspector.put(f"{path}/sections/{name}", json=as_json(body)).status_code == 200
    assert inspector.post(f"{path}/decide").status_code == 403
    assert head.post(f"{path}/decide").json()["state"] == "passed"
    described = lite.app.openapi()["components"]["schemas"]["InspectionOutputSection"]["properties"]
    assert described["coupler_db"]["description"] == "Sampling point's loss (dB)"


def test_outsiders_get_the_answers_of_an_inspection_that_does_not_exist(office):
    lot = ready_lot(office, 1).draw()
    digest = lot.save("bandwidth", "P0001", trace=DAB["mask"]["trace"], measured_khz=None, centre_mhz=220.352).answers[
        "trace"
    ]
    tails = ["", "/stations", "/stations.csv", "/working-copy", "/sections/eirp", f"/sections/bandwidth/files/{digest}"]
    paths = [f"/inspections/{lot.number}{tail}?station=P0001" for tail in (*tails, f"/forms/{lot.read().forms[0].id}")]
    for client in (office.api("inspector"), office.pages("inspector")):
        assert [client.get(path.replace("/stations?station=P0001", "/stations")).status_code for path in paths] == [
            200
        ] * 7
    for who in OUTSIDERS:
        api, pages = office.api(who), office.pages(who)
        assert {
            client.get(path.replace("/stations?station=P0001", "/stations")).status_code
            for path in paths
            for client in (api, pages)
        } == {404}, who
        assert api.post(f"/inspections/{lot.number}/decide").status_code == 404
        assert (
            api.put(f"/inspections/{lot.number}/sections/eirp?station=P0001", json=STATION["eirp"]).status_code == 404
        )
        listing = api.get("/inspections", params={"q": "P0001"})
        assert listing.status_code == 403 if who in ("window", "agency", "admin") else listing.json()["items"] == []
    assert "/inspections" not in office.pages("window").get("/").text


def test_the_office_sees_no_draft_and_the_licensee_no_findings_before_the_verdict(lite):
    assert lite.api("inspector").get(f"/inspections/{draft_lot(lite).number}").status_code == 404
    dab = accepted_dab(lite).fill(DAB)
    photo = f"/inspections/{dab.number}/sections/altitude/files/{dab.section('altitude').office.answers['photo']}"
    assert (dab.read("broadcaster").standing, dab.section("mask", who="broadcaster").office) == (None, None)
    assert lite.api("broadcaster").get(photo).status_code == 404
    dab.decide()
    assert lite.api("broadcaster").get(photo).status_code == 200


def test_a_complaint_and_its_inspection_link_to_each_other_and_share_nothing_else(office):
    case = office.case("dispatched")
    own = ordered(office, ground="complaint", case=case, station=None)
    neighbours = ordered(office, ground="complaint", case=case, station="DEMO-B001")
    assert office.read(case).history[-1].action == "inspection_opened"
    shown = {
        who: re.findall(r">(INS[\d-]+)<", office.pages(who).get(f"/cases/{case}").text)
        for who in ("ncc", "operator", "window")
    }
    assert shown == {"ncc": [neighbours.number, own.number], "operator": [own.number], "window": []}
    assert [own.read(who).case for who in ("ncc", "operator", "inspector")] == [case, case, None]
    neighbours.inspect().decide()
    seen = office.api("other_operator").get(f"/inspections/{neighbours.number}").text + neighbours.text_of("phs_record")
    seen += str([notice.context for notice in office.notices(neighbours.number)])
    complaint = office.read(case)
    assert complaint.concern == example("log")["concern"]
    assert [
        word for word in (case, complaint.applicant.name, complaint.applicant.phone, complaint.concern) if word in seen
    ] == []
    assert office.api("other_operator").get("/inspections", params={"case": case}).json()["items"] == []


def test_each_role_lands_on_what_is_its_to_do(lite):
    accepted, ready = accepted_dab(lite), ordered(lite).inspect()
    applied = ready_lot(lite, 1)
    applied.do("operator", "apply")

    def waiting(who):
        return re.findall(r">(INS[\d-]+)<", lite.pages(who).get("/").text)

    assert waiting("inspector") == [accepted.number, applied.number]
    assert waiting("office_head") == [ready.number, applied.number]
    assert waiting("broadcaster") == waiting("other_inspector") == []
    first = lite.api("ncc").get("/inspections", params={"limit": 2}).json()
    rest = lite.api("ncc").get("/inspections", params={"cursor": first["next"]}).json()
    assert ([item["number"] for item in rest["items"]], rest["next"]) == ([accepted.number], None)


def test_a_saved_drawings_key_is_in_the_readers_language(lite):
    single = ordered(lite)
    single.save("diagram")
    inspector, path = lite.pages("inspector"), f"/inspections/{single.number}/sections/diagram"
    chinese = inspector.get(path).text
    inspector.get("/language/en")
    assert ["水平距離</text>" in each for each in (chinese, inspector.get(path).text)] == [True, False]


def test_a_refused_section_comes_back_with_what_was_typed(lite):
    single, pages = ordered(lite), lite.pages("inspector")
    typed = {"method": "radiated", "reading_dbm": "十", "correction_db": "20", "note": "頂樓<風大>", "version": "0"}
    path = f"/inspections/{single.number}/sections/eirp"
    refused = pages.submit(path, typed)
    single.save("eirp")
    stale = pages.submit(path, typed | {"reading_dbm": "10"})
    single.inspect().decide()
    too_late = pages.submit(path, typed)
    assert [each.status_code for each in (refused, stale, too_late)] == [422, 409, 409]
    assert all("頂樓&lt;風大&gt;" in each.text and 'value="20"' in each.text for each in (refused, stale, too_late))


@pytest.mark.parametrize("language", ["zh", "en"])
def test_every_page_opens_for_everyone_who_sees_it(lite, language):
    lot, dab = ready_lot(lite, 1).draw().inspect(), accepted_dab(lite).fill(DAB)
    draft = draft_lot(lite)
    for who in ("inspector", "ncc"):
        pages = lite.pages(who)
        pages.get(f"/language/{language}")
        paths = [f"/{dab.number}/sections/{name}" for name in ("papers", *DAB)]
        paths += [f"/{lot.number}/sections/{name}?station=P0001" for name in ("basics", *STATION)]
        paths += [
            "",
            "?mine=false",
            "/limits",
            "/equipment-template",
            f"/{lot.number}",
            f"/{dab.number}",
            f"/{lot.number}/stations",
        ]
        assert [path for path in paths if pages.get(f"/inspections{path}").status_code != 200] == []
    operator = lite.pages("operator")
    assert {operator.get(f"/inspections/{draft.number}/{action}").status_code for action in (*ACTIONS, "stations")} == {
        200
    }


@pytest.mark.parametrize("bad", ["\x00", 1e308, 0])
def test_no_value_in_any_field_gives_a_server_error(lite, bad):
    single, dab, api = ordered(lite), accepted_dab(lite), lite.api("inspector")
    for inspection, sections in ((single, STATION), (dab, DAB)):
        for name, body in sections.items():
            usual = as_json(body)
            for question in questions(SECTIONS[name].answers):
                rows = [
                    [usual[question.name][0] | {column.name: bad}, *usual[question.name][1:]]
                    for column in question.columns
                ]
                for value in rows or ([bad] if question.control == "number" else []):
                    answer = api.put(
                        f"/inspections/{inspection.number}/sections/{name}", json=usual | {question.name: value}
                    )
                    assert answer.status_code in (200, 422), (name, question.name)
    assert api.get(f"/inspections/{single.number}/sections/eirp", params={"station": str(bad)}).status_code == 404
    order = {"ground": "complaint", "case": bad, "office": cast.OFFICES[0], "reason": "x"}
    assert lite.api("ncc").post("/inspections/open", json=order).status_code == 422
