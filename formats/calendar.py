"""The government office calendar (政府行政機關辦公日曆表), as 行政院人事行政總處 publishes it."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from formats.cells import Cell
from formats.tables import Column, Row, read_table
from formats.values import fold, parse_date, refusal
from language import InvalidInput, Text
from language.dates import roc_date
from workflow.calendar import days_of

MAX_YEARS = 30

_WEEKDAYS = "一二三四五六日"
_MAKE_UP = re.compile("[補調][行整]?上班|補班|make-?up work", re.I)
_ORDINARY_WEEKEND = "例假日"
# Published years have about 115 days off; a list of the named holidays alone has under 30.
_FEWEST_WEEKEND_DAYS_OFF = 90
_MOST_DAYS_OFF = 160


@dataclass(frozen=True, slots=True)
class CalendarDay:
    working: bool
    name: str = ""


@dataclass(frozen=True, slots=True)
class CalendarFile:
    """``days`` is in date order. A day that the file cannot settle is absent, and ``warnings`` says so."""

    days: dict[date, CalendarDay]
    years: tuple[int, ...]
    warnings: tuple[Text, ...] = ()


def _yes_or_no(cell: Cell, yes: str, explanation: Text) -> bool:
    text = fold(cell).lower().removesuffix(".0")
    if text in (yes, "是", "true", "yes", "y"):
        return True
    if text in ("0", "否", "false", "no", "n"):
        return False
    raise refusal(cell, explanation.zh, explanation.en)


def _is_off(cell: Cell) -> bool:
    return _yes_or_no(cell, "2", Text("須為 0（上班）或 2（放假）", "must be 0 (working) or 2 (day off)"))


def _is_working(cell: Cell) -> bool:
    return _yes_or_no(cell, "1", Text("須為 1（上班）或 0（放假）", "must be 1 (working) or 0 (day off)"))


_COLUMNS = (
    Column("date", Text("西元日期", "Date"), parse_date, aliases=("日期", "Start Date", "開始日期")),
    Column("weekday", Text("星期", "Weekday"), required=False),
    Column("is_off", Text("是否放假", "Is holiday"), _is_off, required=False, aliases=("Holiday", "Day off")),
    Column("is_working", Text("是否上班", "Is working day"), _is_working, required=False),
    Column("name", Text("備註", "Note"), required=False, aliases=("Notes", "Remark", "Remarks", "名稱")),
    Column("subject", Text("主旨", "Subject"), required=False),
    Column("end", Text("結束日期", "End Date"), parse_date, required=False),
)


def read_calendar(data: bytes) -> CalendarFile:
    """Either layout: one row for every day, or the Google Calendar one that lists only the days off."""
    table = read_table(data, _COLUMNS)
    is_daily = "is_off" in table.headings or "is_working" in table.headings
    if not is_daily and "subject" not in table.headings:
        raise InvalidInput.of("找不到「是否放假」欄", 'The column "Is holiday" (是否放假) is missing')
    days: dict[date, CalendarDay] = {}
    rows_by_day: dict[date, int] = {}
    for row in table.checked():
        for day, entry in _daily(row, table.headings) if is_daily else _event(row):
            if day in days and days[day].working != entry.working:
                raise InvalidInput.of(
                    f"{roc_date(day)} 與第 {rows_by_day[day]} 列矛盾",
                    f"{day} contradicts row {rows_by_day[day]}",
                    row=row.number,
                )
            if day not in days or not days[day].name:
                days[day], rows_by_day[day] = entry, row.number
    years = tuple(sorted({day.year for day in days}))
    if len(years) > MAX_YEARS:
        raise InvalidInput.of(f"一次最多匯入 {MAX_YEARS} 年", f"At most {MAX_YEARS} years can be imported at once")
    warnings = [warning for year in years for warning in (_check_year if is_daily else _fill_year)(year, days)]
    return CalendarFile(dict(sorted(days.items())), years, tuple(warnings))


def _daily(row: Row, headings: dict[str, str]) -> list[tuple[date, CalendarDay]]:
    day, values = row.values["date"], row.values
    if values["is_off"] is None and values["is_working"] is None:
        column = headings.get("is_off") or headings["is_working"]
        raise InvalidInput.of("不可空白", "A value is required", row=row.number, column=column)
    weekday = (values["weekday"] or " ")[-1]
    if weekday in _WEEKDAYS and weekday != _WEEKDAYS[day.weekday()]:
        raise InvalidInput.of(
            f"{roc_date(day)} 是星期{_WEEKDAYS[day.weekday()]}，不是星期{weekday}",
            f"{day} is a {day:%A}, which is not what this column says",
            row=row.number,
            column=headings["weekday"],
        )
    working = values["is_working"] if values["is_off"] is None else not values["is_off"]
    return [(day, CalendarDay(working, values["name"] or ""))]


def _event(row: Row) -> list[tuple[date, CalendarDay]]:
    first, name = row.values["date"], row.values["subject"] or ""
    length = ((row.values["end"] or first) - first).days + 1
    if not 1 <= length <= 15:
        raise InvalidInput.of(
            "結束日期須在開始日期起 15 天內", "The end date must be within 15 days from the start", row=row.number
        )
    entry = CalendarDay(_MAKE_UP.search(name) is not None, "" if name == _ORDINARY_WEEKEND else name)
    return [(first + timedelta(offset), entry) for offset in range(length)]


def _partial(year: int, days: dict[date, CalendarDay]) -> Text:
    count = sum(day.year == year for day in days)
    return Text(
        f"這個檔案只有 {year} 年的 {count} 天，可能不完整；其餘日期維持原狀。",
        f"The file has only {count} days of {year} and may be cut short; the other days stay as they were.",
    )


def _check_year(year: int, days: dict[date, CalendarDay]) -> list[Text]:
    if any(day not in days for day in days_of(year)):
        return [_partial(year, days)]
    if not _FEWEST_WEEKEND_DAYS_OFF <= (off := sum(not days[day].working for day in days_of(year))) <= _MOST_DAYS_OFF:
        return [
            Text(f"{year} 年有 {off} 天放假，與往年差距很大，請確認", f"{year} has {off} days off, which is unusual")
        ]
    return []


def _fill_year(year: int, days: dict[date, CalendarDay]) -> list[Text]:
    """A weekday that is not listed is worked. A weekend day that is not listed is left unsettled."""
    zh = f"這個檔案只列出放假日，無法確定 {year} 年哪些星期六須補行上班；建議改用含「是否放假」欄的版本。"
    en = f"This file lists only days off, so it cannot say which Saturdays of {year} are worked."
    en += " Prefer the edition with a 是否放假 column."
    listed = [day for day in days_of(year) if day in days]
    weekends_listed = sum(day.weekday() >= 5 for day in listed)
    lists_weekends = weekends_listed >= _FEWEST_WEEKEND_DAYS_OFF
    is_cut_short = listed[-1] < date(year, 12, 25) if weekends_listed > 30 else listed[-1] < date(year, 10, 9)
    if is_cut_short or listed[0] != date(year, 1, 1):
        return [_partial(year, days), Text(zh, en)]
    unsettled = [day for day in days_of(year) if day not in days and day.weekday() >= 5]
    for day in days_of(year):
        if day.weekday() < 5:
            days.setdefault(day, CalendarDay(True))
    if lists_weekends and unsettled:
        zh += f"未列出的週末維持原狀：{'、'.join(map(roc_date, unsettled))}。"
        en += f" Weekend days that it omits stay as they were: {', '.join(map(str, unsettled))}."
    return [Text(zh, en)]
