"""The charts of the complaint statistics, for their page and for the monthly report."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from documents.charts.bars import Series, horizontal_bars, vertical_bars
from language import Language, Text
from language.dates import ROC_OFFSET
from workflow.complaint.states import HANDLING_LABELS, Handling

CHART_TITLES = {
    "cases": Text("案件數", "Cases"),
    "on_time_rate": Text("準時率", "On-time rate"),
    "median_reply_days": Text("回覆所需工作日（中位數）", "Median working days to reply"),
    "median_archive_days": Text("歸檔所需工作日（中位數）", "Median working days to archive"),
    "handling": Text("處理方式", "How cases were handled"),
    "complying_rate": Text("量測符合率", "Share of measurements that comply"),
}
_OWN_HANDLINGS = {
    Handling.COMMISSION: Text("委託量測", "Commissioned"),
    Handling.SELF_MEASURE: Text("自行量測", "Own measurement"),
    Handling.COORDINATE: Text("協調解決", "Settled"),
}
SHORT_HANDLINGS = {each: _OWN_HANDLINGS.get(each, HANDLING_LABELS[each]) for each in Handling}


def month_text(month: str) -> Text:
    """115/01 or 2026-01, from 2026-01."""
    return Text(f"{int(month[:4]) - ROC_OFFSET}/{month[5:]}", month)


def one_decimal(value: float) -> float:
    """Halves go up (四捨五入), where ``round`` would take 81.25 down."""
    return math.floor(value * 10 + 0.5 + 1e-9) / 10


def percent(rate: float) -> float:
    """To one decimal, and never 100 or 0 for a rate that is not."""
    rounded = one_decimal(rate * 100)
    return min(max(rounded, 0.1), 99.9) if 0 < rate < 1 else rounded


def statistics_chart(
    figure: str,
    names: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    *,
    over_time: bool,
    width: float,
    language: Language = "zh",
) -> str:
    """``figure`` is a key of ``CHART_TITLES`` and of each row."""
    title, is_rate = CHART_TITLES[figure].say(language), figure.endswith("_rate")
    if figure == "handling":
        series = [
            Series(text.say(language), [row[figure][key] for row in rows]) for key, text in SHORT_HANDLINGS.items()
        ]
    else:
        series = [Series(title, [percent(row[figure]) if is_rate and row[figure] else row[figure] for row in rows])]
    draw = vertical_bars if over_time else horizontal_bars
    unit, maximum = ("%", 100) if is_rate else ("", None)
    return draw(names, series, title=title, unit=unit, maximum=maximum, width=width, language=language)
