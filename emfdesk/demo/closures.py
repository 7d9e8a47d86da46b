"""The demo's closure, entered the morning after, so that some cases have a recount to show."""

from actions.calendar.keeping import enter_closure
from emfdesk.demo.stage import Stage, Story


def _story(stage: Stage) -> Story:
    closure = {"date": stage.today, "reason": "示範豪雨", "counties": ["高雄市", "屏東縣"]}
    yield 1
    enter_closure(stage.desk, stage.staff["ncc"], closure)


def add_closure(stage: Stage) -> None:
    stage.add(_story(stage), 6)
