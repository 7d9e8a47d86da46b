"""The monthly report. Its fields are two ``Statistics`` as JSON: the ``month``, and the ``year`` that ends with it."""

from documents.charts.statistics import month_text, percent, statistics_chart
from documents.forms import Fields, Form
from language import Text


def _trends(fields: Fields) -> dict[str, str]:
    months = fields["year"]["by_month"]
    names = [month_text(row["name"]).zh for row in months]
    return {
        figure: statistics_chart(figure, names, months, over_time=True, width=640)
        for figure in ("handling", "on_time_rate")
    }


def _printed(row: Fields, name: str) -> Fields:
    rates = {key: "—" if row[key] is None else f"{percent(row[key]):g}%" for key in ("on_time_rate", "complying_rate")}
    return {**row, **rates, "name": name}


def _tables(fields: Fields) -> Fields:
    month = fields["month"]
    return {
        "total": _printed(month["total"], "合計"),
        "operators": [_printed(row, row["name"] or "未派單") for row in month["by_operator"]],
        "counties": [_printed(row, row["name"] or "縣市不詳") for row in month["by_county"]],
        "months": [_printed(row, month_text(row["name"]).zh) for row in fields["year"]["by_month"]],
        "year_total": _printed(fields["year"]["total"], "合計"),
    }


FORMS = (Form("monthly", Text("申訴案件月報", "Monthly report"), drawings=_trends, derived=_tables),)
