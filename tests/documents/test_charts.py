import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents import svg
from documents.charts import (
    Band,
    Curve,
    Series,
    Share,
    horizontal_bars,
    line_plot,
    percent_of_limit,
    share_bars,
    vertical_bars,
)
from documents.charts.frame import linear_axis
from tests.documents.drawings import TYPED, numbers, parsed, texts
from tests.documents.samples import renderer

WORDS = {"title": "標題", "x_label": "MHz", "y_label": "dBm"}


def bars(root):
    return [rect for rect in root.iter("rect") if rect.find("title") is not None]


def corners(path):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), dtype=float)


def frame(root):
    return numbers(root.find("rect[@fill='none']"), "x", "y", "width", "height")


@pytest.mark.parametrize(
    "chart",
    [
        vertical_bars([TYPED], [Series(TYPED, [1]), Series("b", [2])], title=TYPED, unit=TYPED),
        horizontal_bars([TYPED], [Series(TYPED, [1])], title=TYPED),
        share_bars([Share(TYPED, 0.5, True)], title=TYPED),
        line_plot([Curve(TYPED, [1, 2], [3, 4])], title=TYPED, x_label=TYPED, y_label=TYPED, bands=[Band(TYPED, 1, 2)]),
    ],
    ids=["vertical", "horizontal", "shares", "line"],
)
def test_typed_markup_stays_text_in_a_page_and_in_a_form(chart):
    assert parsed(chart).find("title").text == TYPED.rstrip("\x00")
    renderer().check_picture(chart.encode())


@pytest.mark.parametrize(("draw", "length"), [(vertical_bars, "height"), (horizontal_bars, "width")])
def test_stacked_bars_are_in_proportion_and_labelled_with_their_total(draw, length):
    root = parsed(draw(["一月", "二月"], [Series("準時", [30, 10]), Series("逾期", [3, 0])], title="件數"))
    lengths = [float(bar.get(length)) for bar in bars(root)]
    assert [one / lengths[0] for one in lengths] == pytest.approx([1, 0.1, 1 / 3], abs=1e-3)
    assert {"33", "10", "準時", "逾期"} <= set(texts(root))
    assert root.find("desc").text == "一月: 準時 30, 逾期 3; 二月: 準時 10, 逾期 0"


@pytest.mark.parametrize("draw", [vertical_bars, horizontal_bars])
def test_unknown_is_not_drawn_as_zero(draw):
    root = parsed(draw(["a", "b"], [Series("rate", [None, 0])], title="rate", unit="%"))
    assert {"—", "0%"} <= set(texts(root))
    assert bars(root) == []


@pytest.mark.parametrize("values", [[1], [1, -1], [1, float("nan")], [1, float("inf")]])
def test_values_that_bars_would_misstate_are_refused(values):
    with pytest.raises(ValueError, match="'count'"):
        vertical_bars(["a", "b"], [Series("count", values)], title="t")


def test_a_chart_of_nothing_says_so():
    assert texts(parsed(vertical_bars([], [], title="t"))) == ["沒有資料"]
    assert texts(parsed(share_bars([], title="t", language="en"))) == ["No data"]
    assert texts(parsed(line_plot([Curve("blank", [1, 2], [np.nan, np.nan])], **WORDS))) == ["沒有資料"]


def test_crowded_months_are_thinned_but_the_latest_is_named():
    months = [f"m{index:03}" for index in range(60)]
    named = [
        words for words in texts(parsed(vertical_bars(months, [Series("n", [1] * 60)], title="t"))) if words in months
    ]
    assert len(named) < 20
    assert named[-1] == months[-1]


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize("index", [0, 54_321, 99_999])
def test_a_one_point_peak_survives_decimation(index, log_x):
    x, y = np.linspace(100, 3000, 100_000), np.random.default_rng(1).uniform(-100, -90, 100_000)
    y[index] = -23
    chart = line_plot([Curve("trace", x, y)], log_x=log_x, **WORDS)
    root = parsed(chart)
    left, top, width, height = frame(root)
    drawn = corners(root.find("path"))
    across = np.log(x[index] / 100) / np.log(30) if log_x else index / 99_999
    # The y axis runs from −100 to −20.
    assert drawn[drawn[:, 1].argmin()] == pytest.approx((left + width * across, top + height * 3 / 80), abs=0.02)
    assert len(chart) < 30_000


def test_a_missing_level_leaves_a_gap():
    root = parsed(line_plot([Curve("trace", [1, 2, 3, 4, 5], [1, 2, np.nan, 2, 1])], **WORDS))
    assert root.find("path").get("d").count("M") == 2


def test_a_table_of_one_row_is_a_dot():
    assert len(parsed(line_plot([Curve("loss", [900], [1.5])], log_x=True, **WORDS)).findall("circle")) == 1


def test_bands_and_the_mask_are_cut_to_the_trace():
    bands = [Band("in", 150, 900), Band("out", 300, 400)]
    root = parsed(line_plot([Curve("t", [100, 200], [0, 1])], bands=bands, mask=Curve("m", [0, 999], [5, 5]), **WORDS))
    left, _, width, _ = frame(root)
    assert "in" in texts(root)
    assert "out" not in texts(root)
    assert corners(root.find(f"path[@stroke='{svg.RED}']"))[:, 0] == pytest.approx([left, left + width], abs=0.02)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e9))
def test_an_axis_covers_its_values_with_distinct_ticks(low, span):
    axis = linear_axis(low, low + span)
    assert axis.low - span * 1e-6 <= low < low + span <= axis.high + span * 1e-6
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 8


@pytest.mark.parametrize(
    ("ratio", "complies", "shown"),
    [
        (0, True, "< 0.0001%"),
        (0.000123456, True, "0.0123%"),
        (0.5, True, "50%"),
        (0.99999, True, "99.999%"),
        (1, True, "100%"),
        (1.0001, False, "100.01%"),
        (25, False, "2,500%"),
    ],
)
def test_a_share_near_the_limit_shows_which_side_it_is_on(ratio, complies, shown):
    assert percent_of_limit(Share("P", ratio, complies)) == shown


def test_an_exceeded_share_passes_the_limit_and_is_marked_in_words():
    root = parsed(share_bars([Share("P1", 1.5, False)], title="t"))
    track, bar = (float(rect.get("width")) for rect in root.iter("rect"))
    assert bar / track == pytest.approx(1.5, abs=1e-3)
    assert "150%（超過）" in texts(root)
