"""``emfdesk deadline``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from emfdesk.console import AsJson, print_json

if TYPE_CHECKING:
    from workflow.calendar import Count, OfficeCalendar


def register(app: typer.Typer) -> None:
    app.command()(deadline)


def deadline(
    dates: Annotated[list[str], typer.Argument(help="Dispatch dates, such as 2025-02-06 or 114/2/6.")],
    county: Annotated[str | None, typer.Option(help="The county of the operator's office, for closures.")] = None,
    built_in: Annotated[
        bool, typer.Option("--built-in", help="Leave out the installation's imported calendar and closures.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Say when an operator's reply is due.

    Clause 四(六) gives it two working days after the dispatch.
    """
    from formats.addresses import parse_county
    from formats.values import parse_date
    from workflow.calendar import OfficeCalendar
    from workflow.complaint.deadlines import REPLY, REPLY_WORKING_DAYS

    starts, office = [parse_date(each) for each in dates], parse_county(county) if county else None
    installed = None if built_in else _installed_calendar()
    calendar = installed or OfficeCalendar()
    counts = [calendar.count(start, REPLY_WORKING_DAYS, office) for start in starts]
    if as_json:
        print_json([_as_json(count) for count in counts])
        return
    for count in counts:
        print(*_as_lines(count), "", sep="\n")
    print(REPLY.basis(REPLY_WORKING_DAYS).en)
    closed_in = f"the whole country and of {office}" if office else "the whole country (--county adds a county's)"
    print(f"Calendar: this installation's, with the closures of {closed_in}." if installed else "Calendar: built in.")


def _installed_calendar() -> "OfficeCalendar | None":
    """None where there is no database. It never creates or migrates one."""
    from emfdesk.settings import load_settings

    settings = load_settings()
    if not settings.has_database:
        return None

    import sqlalchemy as sa

    from storage.calendar import stored_calendar
    from storage.database import DATABASE_FAULTS, Database, fault_words
    from storage.tables.calendar import closures

    database = Database(settings.database_address)
    try:
        if database.is_sqlite and not Path(database.engine.url.database or "").is_file():
            return None
        with database.read() as connection:
            return stored_calendar(connection) if sa.inspect(connection).has_table(closures.name) else None
    except DATABASE_FAULTS as error:
        raise OSError(f"cannot read the calendar ({fault_words(error)}); --built-in counts without it") from None
    finally:
        database.close()


def _as_json(count: "Count") -> dict[str, Any]:
    days = [
        {"date": str(day.date), "working": day.working, "number": number}
        | {"reason": day.reason and {"zh": day.reason.zh, "en": day.reason.en}}
        for day, number in count.numbered()
    ]
    return {"dispatched": str(count.start), "due": str(count.due), "provisional": count.provisional, "days": days}


def _as_lines(count: "Count") -> list[str]:
    lines = [
        f"Dispatched {count.start}, due {count.due}"
        + " (provisional: that year's calendar is not in)" * count.provisional,
        f"  {count.start:%a %Y-%m-%d}  day 0    Dispatched, not counted",
    ]
    for day, number in count.numbered():
        notes = [day.reason.en] if day.reason else []
        notes += ["Due by the end of this day"] * (day.date == count.due)
        lines.append(
            f"  {day.date:%a %Y-%m-%d}  {f'day {number}' if number else 'skipped':7}  {'. '.join(notes)}".rstrip()
        )
    return lines
