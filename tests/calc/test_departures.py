import math
from dataclasses import replace

import pytest

from calc.departures import check_site, find_departures
from calc.exposure import Reading
from calc.site import Antenna, Circle, Corner, MeasuringPoint, Site, Structure, bearing_deg, horizontal_distance_m
from language import InvalidInput

ANTENNA = Antenna("A1", 0, 0, 3, 350)
POINT = MeasuringPoint("P1", 0, 5, "A1")
SITE = Site((Corner(-9, -9), Corner(9, -9), Corner(0, 9)), 20, (), (ANTENNA,), (POINT,))
READING = Reading("P1", 900, -20, 26, 1, 350, 5)


def kinds(readings=(READING,), frequencies=(900,), **changes):
    return [departure.kind for departure in find_departures(readings, replace(SITE, **changes), frequencies)]


def test_bearings_run_clockwise_from_north():
    places = [Corner(0, 1), Corner(1, 0), Corner(0, -1), Corner(-1, 0)]
    assert [bearing_deg(ANTENNA, place) for place in places] == [0, 90, 180, 270]
    assert horizontal_distance_m(ANTENNA, Corner(3, -4)) == 5


def test_readings_that_agree_with_the_drawing_need_no_remark():
    assert kinds() == []


@pytest.mark.parametrize(
    ("bearing", "found"), [(35, []), (305, []), (36, ["outside_sector"]), (304, ["outside_sector"])]
)
def test_the_sector_reaches_45_degrees_each_side_across_north(bearing, found):
    point = replace(POINT, x=5 * math.sin(math.radians(bearing)), y=5 * math.cos(math.radians(bearing)))
    assert kinds(points=(point,)) == found


def test_an_omnidirectional_antenna_has_no_sector():
    assert kinds(antennas=(replace(ANTENNA, direction_deg=None),), points=(replace(POINT, y=-5),)) == []


def test_distance_and_direction_are_checked_against_the_drawing():
    assert kinds([replace(READING, distance_m=5.5, direction_deg=0)]) == []
    assert kinds([replace(READING, distance_m=6, direction_deg=5)]) == ["distance", "direction"]


def test_a_point_owes_its_antennas_frequencies_or_else_the_stations():
    (departure,) = find_departures([READING], None, [900, 3500, 1840])
    assert departure.text.en == 'Point "P1" lacks 1840, 3500 MHz'
    assert kinds(frequencies=(900, 3500), antennas=(replace(ANTENNA, frequencies_mhz=(900,)),)) == []


def test_what_is_only_drawn_or_only_measured_needs_a_remark():
    assert kinds([replace(READING, point="P2")]) == ["not_drawn", "not_measured", "antenna_left_out"]
    assert kinds(antennas=(ANTENNA, Antenna("A2", 1, 1, 3, 120, obstructed=True))) == ["antenna_left_out"]


def test_a_site_that_cannot_be_drawn_is_refused_with_every_fault():
    tank = Structure("水塔", "water_tank", Circle(math.nan, 0, -1), 2)
    with pytest.raises(InvalidInput) as refusal:
        check_site(replace(SITE, structures=(tank,), points=(POINT, replace(POINT, antenna="A9"))))
    assert [problem.field.removeprefix("site.") for problem in refusal.value.problems] == [
        *("structures.0.x", "structures.0.radius_m", "points.1.antenna", "points.0.label", "points.1.label")
    ]
