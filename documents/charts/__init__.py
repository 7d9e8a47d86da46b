"""Small charts as SVG text, for pages and for forms. Words are given in the reader's language, and are escaped."""

from documents.charts.bars import Series, horizontal_bars, vertical_bars
from documents.charts.lines import Band, Curve, line_plot
from documents.charts.shares import Share, percent_of_limit, share_bars

__all__ = [
    "Band",
    "Curve",
    "Series",
    "Share",
    "horizontal_bars",
    "line_plot",
    "percent_of_limit",
    "share_bars",
    "vertical_bars",
]
