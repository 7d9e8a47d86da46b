"""The statistics, with their charts, and the monthly report."""

import calendar
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Response
from markupsafe import Markup

from actions.board.monthly import MonthlyFilter, monthly_report
from actions.board.statistics import Figures, Statistics, StatisticsFilter, read_statistics
from actions.complaints.lists import operators_to_filter_by
from documents.charts.statistics import (
    CHART_TITLES,
    SHORT_HANDLINGS,
    month_text,
    one_decimal,
    percent,
    statistics_chart,
)
from language import Language, Text
from web.downloads import download
from web.visit import Page
from workflow.roles import Role

router = APIRouter(prefix="/board/statistics")

_GROUPINGS = {"operator": Text("業者", "Operator"), "month": Text("月份", "Month"), "county": Text("縣市", "County")}
_NAMELESS = {"operator": Text("未派單", "No operator"), "county": Text("縣市不詳", "County unknown")}
_CHART_WIDTH = 380  # legible on a phone


def _cases_url(found: Statistics, by: str = "", name: str | None = None) -> str:
    since, until = (name, name) if by == "month" and name else (found.since, found.until)
    last_day = calendar.monthrange(int(until[:4]), int(until[5:]))[1]
    scope = {"operator": found.operator, "county": found.county, "since": f"{since}-01", "until": f"{until}-{last_day}"}
    scope |= {by: name} if by in _NAMELESS else {}
    return f"/cases?{urlencode({key: value for key, value in scope.items() if value})}"


def _table_and_charts(found: Statistics, by: str, language: Language) -> dict[str, Any]:
    rows: list[Figures] = getattr(found, f"by_{by}")
    names = [
        month_text(row.name or "").say(language) if by == "month" else row.name or _NAMELESS[by].say(language)
        for row in rows
    ]
    plain = [vars(row) for row in rows]
    charts = {
        title: statistics_chart(figure, names, plain, over_time=by == "month", width=_CHART_WIDTH, language=language)
        for figure, title in CHART_TITLES.items()
    }
    return {
        "rows": [
            (name, row, row.name and _cases_url(found, by, row.name)) for name, row in zip(names, rows, strict=True)
        ],
        "charts": [(title, Markup(chart)) for title, chart in charts.items()],
        "cases_url": _cases_url(found),
    }


@router.get("")
def statistics(visit: Page) -> Response:
    form, actor = visit.form, visit.actor
    query = {name: value for name in StatisticsFilter.model_fields if (value := form.value(name))}
    usual = "month" if actor.role == Role.OPERATOR else "operator"
    by = form.value("by") if form.value("by") in _GROUPINGS else usual
    shown: dict[str, Any] = {"found": None}
    with visit.refusals():
        found = read_statistics(visit.desk, actor, query)
        shown = {"found": found, **_table_and_charts(found, by, visit.language)}
    operators = operators_to_filter_by(visit.desk, actor)
    words: dict[str, Any] = {"groupings": _GROUPINGS, "handlings": SHORT_HANDLINGS, "month_text": month_text}
    words |= {"percent": percent, "one_decimal": one_decimal}
    return visit.render(
        "board/statistics.html",
        by=by,
        query=query,
        operators=operators,
        **shown,
        **words,
    )


@router.get("/monthly")
def monthly(visit: Page) -> Response:
    query = {name: visit.form.value(name) for name in MonthlyFilter.model_fields}
    return download(monthly_report(visit.desk, visit.actor, query))
