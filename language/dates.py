"""Dates as each language's readers expect them."""

from datetime import date

from language.text import Text

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def day_text(day: date, *, weekday: bool = True) -> Text:
    """115/01/05（一）, or Mon 5 Jan 2026."""
    zh, en = f"{day.year - 1911}/{day.month:02}/{day.day:02}", f"{day.day} {_MONTHS[day.month - 1]} {day.year}"
    if not weekday:
        return Text(zh, en)
    return Text(f"{zh}（{'一二三四五六日'[day.weekday()]}）", f"{_WEEKDAYS[day.weekday()]} {en}")
