"""The plot of a trace that an inspection has kept, with its marked bands and any mask limits."""

import math
from collections.abc import Mapping
from typing import Any

from documents.charts import Band, Curve, line_plot
from language import Language, Text

_TICK_MHZ = 0.07


def spectrum_plot(plot: Mapping[str, Any], title: str, language: Language = "zh", width: float = 640) -> str:
    """The mask is known only at its four offsets, so each limit is a short mark and no line joins them."""
    marks = [
        (mhz + offset * _TICK_MHZ, math.nan if offset > 1 else level)
        for mhz, level in plot["limits"]
        for offset in (-1, 1, 1.01)
    ]
    limit = Text("限制值", "Limit").say(language)
    return line_plot(
        [Curve(Text("頻譜", "Trace").say(language), plot["mhz"], plot["levels"])],
        title=title,
        x_label=Text("頻率（MHz）", "Frequency (MHz)").say(language),
        y_label=plot["unit"].replace("u", "µ"),
        bands=[Band(*band) for band in plot["bands"]],
        mask=Curve(limit, [x for x, _ in marks], [y for _, y in marks]) if marks else None,
        width=width,
        height=260,
        language=language,
    )
