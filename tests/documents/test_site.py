import itertools
import math
import random
from dataclasses import replace

import pytest

from calc.site import Antenna, Circle, MeasuringPoint, Site, Structure
from documents.site import marks, side_view, top_view
from tests.documents.drawings import TYPED, numbers, parsed, texts
from tests.documents.samples import ROOF

MAST = Site((), 0, antennas=(Antenna("A", 0, 0, 8, 90),), points=(MeasuringPoint("P", 12, 5, "A"),))
VIEWS = pytest.mark.parametrize("view", [top_view, side_view])


def units_per_m(root):
    """As a reader would take it from the scale bar."""
    bar = next(rect for rect in root.iter("rect") if rect.get("height") == "5")
    words = next(
        text.text
        for text in root.iter("text")
        if numbers(text, "x")[0] == pytest.approx(sum(numbers(bar, "x", "width")), abs=0.02)
    )
    return numbers(bar, "width")[0] / float(words.removesuffix(" m"))


def first_antenna(root):
    x, y, width, height = numbers(root.find(f"rect[@fill='{marks.ANTENNA}']"), "x", "y", "width", "height")
    return x + width / 2, y + height / 2


def first_point(root):
    return numbers(root.find(f"circle[@fill='{marks.POINT}']"), "cx", "cy")


def test_the_top_view_is_to_scale_with_north_up():
    root = parsed(top_view(MAST))
    (antenna_x, antenna_y), (x, y), scale = first_antenna(root), first_point(root), units_per_m(root)
    assert ((x - antenna_x) / scale, (antenna_y - y) / scale) == pytest.approx((12, 5), abs=0.01)
    assert {"北", "13 m", "90°，高 8 m"} <= set(texts(root))


def test_the_sector_opens_45_degrees_each_side_of_the_antenna():
    steps = parsed(top_view(MAST)).find("path").get("d").lstrip("M").split()
    (x, y), *edges = (tuple(map(float, steps[index].split(","))) for index in (0, 1, -2))
    assert [math.degrees(math.atan2(ex - x, y - ey)) for ex, ey in edges] == pytest.approx([45, 135], abs=0.1)


def test_the_side_view_has_one_scale_and_gives_the_true_distance():
    root = parsed(side_view(MAST))
    (antenna_x, antenna_y), (x, y), scale = first_antenna(root), first_point(root), units_per_m(root)
    assert ((x - antenna_x) / scale, (y - antenna_y) / scale) == pytest.approx((12, 8 - 1.6), abs=0.01)
    assert "A–P: 13 m" in texts(root)


def test_a_site_that_runs_north_is_seen_from_the_east():
    root = parsed(side_view(replace(MAST, points=(MeasuringPoint("P", 0, 9, "A"),))))
    assert (first_point(root)[0] - first_antenna(root)[0]) / units_per_m(root) == pytest.approx(9, abs=0.01)
    assert any("由東向西看" in words for words in texts(root))


def test_a_requested_point_is_measured_from_the_nearest_antenna():
    assert "天線 A–P4 曬衣場: 10.73 m" in texts(parsed(side_view(ROOF)))


@VIEWS
@pytest.mark.parametrize("seed", range(12))
def test_labels_stay_on_the_drawing_and_off_each_other(view, seed):
    chance = random.Random(seed)
    antennas = tuple(Antenna(f"天線 {n}", chance.uniform(9, 12), chance.uniform(6, 8), 5, n * 60) for n in range(6))
    points = tuple(MeasuringPoint(f"P{n}", chance.uniform(0, 24), chance.uniform(0, 10), f"天線 {n}") for n in range(6))
    root = parsed(view(replace(ROOF, antennas=antennas, points=points)))
    boxes = [numbers(rect, "x", "y", "width", "height") for rect in root.findall("rect[@rx]")]
    assert len(boxes) == 20
    width, height = numbers(root, "width", "height")
    assert all(x >= 0 and y >= 0 and x + w <= width and y + h <= height for x, y, w, h in boxes)
    for (x, y, w, h), (other_x, other_y, other_w, other_h) in itertools.combinations(boxes, 2):
        assert min(x + w - other_x, other_x + other_w - x, y + h - other_y, other_y + other_h - y) < 1


@VIEWS
@pytest.mark.parametrize(
    "site",
    [
        Site((), 0),
        Site((), 30, points=(MeasuringPoint("P", 0, 0),)),
        Site((), 0, antennas=(Antenna("A", 0, 0, 0, None, True),), points=(MeasuringPoint("P", 0, 0, "A"),)),
        Site(
            (),
            0,
            antennas=(Antenna("A", 300_000, 2_700_000, 150, 0),),
            points=(MeasuringPoint("P", 302_000, 2_700_000),),
        ),
    ],
    ids=["empty", "no antenna", "one spot", "map coordinates"],
)
def test_an_odd_site_still_fits(view, site):
    root = parsed(view(site, "en"))
    width, height = numbers(root, "width", "height")
    assert all(0 <= x <= width and 0 <= y <= height for x, y in (numbers(one, "x", "y") for one in root.iter("text")))


@VIEWS
def test_typed_names_stay_text(view):
    site = Site(
        (),
        0,
        (Structure(TYPED, "other", Circle(1, 1, 1), 2),),
        (Antenna(TYPED, 0, 0, 3, 0),),
        (MeasuringPoint(TYPED, 0, 4),),
    )
    root = parsed(view(site))
    assert sum(words.startswith("</text><script>") for words in texts(root)) >= 3
