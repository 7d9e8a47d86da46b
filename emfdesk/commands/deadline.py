"""``emfdesk deadline``."""

import json
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    @app.command()
    def deadline(
        dates: Annotated[list[str], typer.Argument(help="Dispatch dates, such as 2025-02-06 or 114/2/6.")],
        as_json: Annotated[bool, typer.Option("--json", help="Print one JSON value.")] = False,
    ) -> None:
        """When the operator's reply is due: two working days after dispatch, clause 四(六)."""
        from formats.values import parse_date
        from workflow.calendar import OfficeCalendar
        from workflow.complaint.deadlines import REPLY_WORKING_DAYS

        calendar = OfficeCalendar()
        counts = [calendar.count(parse_date(each), REPLY_WORKING_DAYS) for each in dates]
        if as_json:
            print(
                json.dumps(
                    [{"dispatched": str(c.start), "due": str(c.due), "provisional": c.provisional} for c in counts]
                )
            )
            return
        for count in counts:
            print(f"Dispatched {count.start}, due {count.due}" + " (provisional)" * count.provisional)
