"""The demo's history passes through the real timers, and leaves nothing for the workers."""

from emfdesk.demo.stage import Stage
from storage.queues import TIMERS
from tests.support.deadlines import alarms_of, sent


def test_a_demo_made_just_before_offices_open_has_its_alarms_in_the_past_and_no_mail_to_send(lite):
    lite.clock.set("2025-03-11", "08:29")
    stage, numbers = Stage(lite.desk, 14), []

    def story():
        numbers.append(lite.log(dispatch={"station": "DEMO-A001"}))
        yield 0

    stage.add(story(), 5)
    stage.play()
    assert [(alarm.name, alarm.at) for alarm in alarms_of(lite, numbers[0])[:2]] == [
        ("reminder", "2025-03-05 08:30"),
        ("overdue", "2025-03-06 08:30"),
    ]
    assert {digest.at[5:10] for digest in sent(lite, "morning")} == {"03-05", "03-06", "03-07", "03-10"}
    lite.clock.advance(minutes=10)
    lite.desk.clock = lite.clock
    lite.runner.start()
    lite.runner.drain(TIMERS)
    assert {notice.state for notice in lite.notices()} == {"sent"}
