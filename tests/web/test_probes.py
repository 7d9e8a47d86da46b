from prometheus_client.parser import text_string_to_metric_families
from starlette.testclient import TestClient

from tests.support.office import Office, example, furnish
from tests.support.postgres import PostgresServer
from web.app import create_app
from web.site import Site


def test_metrics_are_not_public(lite):
    url = "http://testserver/metrics"
    answers = {who: lite.api(who).get(url).status_code for who in (None, "operator", "window", "ncc", "admin")}
    assert answers == {None: 401, "operator": 403, "window": 403, "ncc": 200, "admin": 200}
    client = TestClient(create_app(lite.desk, Site(mail_configured=False), metrics_token="t" * 16))
    for token, status in (("t" * 16, 200), ("t" * 15, 401)):
        assert client.get(url, headers={"Authorization": f"Bearer {token}"}).status_code == status


def test_metrics_say_what_is_late(office):
    office.case("dispatched")
    office.clock.advance(days=3)
    text = office.api("admin").get("http://testserver/metrics").text
    values = {family.name: family.samples for family in text_string_to_metric_families(text)}
    assert values["emfdesk_oldest_waiting_notice_seconds"][0].value == 3 * 86_400
    assert values["emfdesk_overdue_cases"][0].value == 1
    assert 0 < values["emfdesk_timer_lag_seconds"][0].value <= 3 * 86_400


def test_a_database_that_is_down_gives_a_clear_503_and_the_first_request_after_it_succeeds(tmp_path):
    with PostgresServer() as server:
        office = Office(server.new_database(), tmp_path)
        furnish(office.desk)
        api, pages = office.api("window"), office.pages("window")
        server.stop()
        assert [pages.get(path).status_code for path in ("/healthz", "/readyz", "/")] == [200, 503, 503]
        refused = api.post("/cases", json=example("log"))
        assert (refused.status_code, refused.json()["code"]) == (503, "unavailable")
        server.start()
        assert pages.get("/readyz").status_code == 200
        server.restart()
        assert api.post("/cases", json=example("log")).status_code == 201
        office.close()
