"""Dates as each language's readers expect them."""

from datetime import date

from language.text import Text

ROC_OFFSET = 1911
"""民國 1 is 1912."""

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def roc_date(day: date) -> str:
    """As the forms print it: 115/01/05."""
    return f"{day.year - ROC_OFFSET}/{day.month:02}/{day.day:02}"


def day_text(day: date, *, weekday: bool = True) -> Text:
    """115/01/05（一）, or Mon 5 Jan 2026."""
    zh, en = roc_date(day), f"{day.day} {_MONTHS[day.month - 1]} {day.year}"
    if not weekday:
        return Text(zh, en)
    return Text(f"{zh}（{'一二三四五六日'[day.weekday()]}）", f"{_WEEKDAYS[day.weekday()]} {en}")
