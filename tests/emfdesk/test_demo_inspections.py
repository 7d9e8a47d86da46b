from actions.inspections.lists import list_inspections
from emfdesk.demo import cast
from emfdesk.demo.inspections import add_inspections
from emfdesk.demo.stage import Stage


def test_the_demo_holds_a_passed_and_a_failed_inspection_of_each_kind_and_work_for_each_role(lite):
    lite.case("archived")
    lite.clock.advance(days=150)
    stage = Stage(lite.desk, 150)
    stage.staff = {who: lite.actor(who) for who in cast.STAFF}
    add_inspections(stage)
    stage.play()
    held = {(each.kind, each.state) for each in list_inspections(lite.desk, stage.staff["ncc"], {}).items}
    assert held >= {(kind, state) for kind in ("phs", "station", "dab") for state in ("passed", "failed", "inspecting")}
    for who in ("operator", "broadcaster", "inspector", "office_head"):
        assert list_inspections(lite.desk, stage.staff[who], {"mine": True}).items, who
