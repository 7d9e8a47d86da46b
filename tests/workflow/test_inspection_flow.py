from tests.support.shared import PROJECT
from workflow.inspection.flow import FLOW
from workflow.inspection.states import State


def test_the_docs_show_the_flow_table():
    assert f"```mermaid\n{FLOW.diagram()}\n```" in (PROJECT / "docs" / "inspections.md").read_text(encoding="utf-8")


def test_no_step_leads_from_a_draw_back_to_where_one_can_be_made():
    reached = {State.INSPECTING}
    for _ in State:
        reached |= {step.target for step in FLOW.steps if step.target and reached & set(step.sources)}
    assert reached == {"inspecting", "correcting", "corrected", "passed", "failed", "withdrawn"}
