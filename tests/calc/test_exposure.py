import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calc import units
from calc.eirp import MOBILE_LIMIT_DBM, PHS_LIMIT_DBM, EirpChain, assess_eirp
from calc.exposure import Reading, assess_exposure, limit_mw_cm2
from language import InvalidInput

READING = Reading("A", 900, -20, 26, 1.5)
CHAIN = EirpChain(1840, 10.1, 33.2, 0.7, 2.3, 16.7)


def refused_fields(call, *arguments):
    with pytest.raises(InvalidInput) as refusal:
        call(*arguments)
    return [problem.field for problem in refusal.value.problems]


def test_the_analyser_manuals_worked_example_holds():
    assert units.antenna_factor_db_m(144.68, 6) == pytest.approx(7.4, abs=0.01)
    assert units.dbuv_m_to_v_m(34.98 + 7.4) == pytest.approx(131.52e-6, rel=1e-4)


def test_units_keep_the_regulations_constants_and_the_right_sign_for_dbd():
    assert units.antenna_factor_db_m(100, 0, 75) == pytest.approx(40 - 31.54)
    assert (units.dbd_to_dbi(0), units.dbm_to_dbuv(0), units.dbv_to_dbuv(0), units.dbmv_to_dbuv(0)) == (
        2.15,
        107,
        120,
        60,
    )
    assert (units.dbm_to_w(30), units.w_to_dbm(0.001)) == (1, 0)
    assert refused_fields(units.antenna_factor_db_m, 100, 0, 60) == ["impedance_ohm"]


@pytest.mark.parametrize(("mhz", "limit"), [(10, 0.2), (400, 0.2), (401, 0.2005), (1800, 0.9), (2000, 1), (300e3, 1)])
def test_limits_follow_the_table(mhz, limit):
    assert limit_mw_cm2(mhz) == pytest.approx(limit)


def test_a_reading_is_converted_step_by_step():
    (row,) = assess_exposure([Reading("A", 900, -15, 26, 2)]).rows
    assert (row.field_dbuv_m, row.field_v_m, row.density_mw_cm2, row.limit_mw_cm2) == (120, 1, 1 / 3770, 0.45)


def test_a_sum_is_held_to_the_limit_of_its_lowest_frequency():
    exposure = assess_exposure([Reading("B", 3500, 10, 33, 0), READING, Reading("B", 700, 10, 33, 0)])
    summed = exposure.points[0]
    assert [point.point for point in exposure.points] == ["B", "A"]
    assert (summed.total_mw_cm2, summed.limit_mw_cm2) == (pytest.approx(2000 / 3770), 0.35)
    assert summed.ratio_sum == pytest.approx(1000 / 3770 * (1 + 1 / 0.35))
    assert not exposure.complies
    assert exposure.highest is summed


def test_a_point_spelt_two_ways_is_summed_as_one():
    assert len(assess_exposure([replace(READING, point="Ｐ１ "), Reading("p1", 1800, -20, 30, 1)]).points) == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("point", " "),
        ("frequency_mhz", 9.99),
        ("frequency_mhz", 300_001),
        ("frequency_mhz", math.inf),
        ("power_dbm", math.nan),
        ("power_dbm", 65),
        ("antenna_factor_db_m", 260),
        ("cable_loss_db", -1.5),
        ("direction_deg", 400),
        ("distance_m", -1),
    ],
)
def test_an_unbelievable_value_is_refused_by_name(name, value):
    readings = [replace(READING, point="B"), replace(READING, **{name: value})]
    assert refused_fields(assess_exposure, readings) == [f"readings.1.{name}"]


def test_a_repeated_frequency_names_both_rows():
    with pytest.raises(InvalidInput, match="Rows 1 and 3"):
        assess_exposure([READING, replace(READING, point="B"), READING])


def test_nothing_measured_gets_no_verdict():
    assert refused_fields(assess_exposure, []) == ["readings"]
    assert refused_fields(assess_eirp, [], 57) == ["eirp"]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.dictionaries(st.integers(10, 6000), st.floats(-100, 20), min_size=2, max_size=8))
def test_order_is_irrelevant_and_a_further_carrier_never_helps(levels):
    readings = [Reading("A", mhz, dbm, 30, 1) for mhz, dbm in levels.items()]
    whole = assess_exposure(readings)
    assert whole.points == assess_exposure(readings[::-1]).points
    assert whole.highest.share_of_limit >= assess_exposure(readings[1:]).highest.share_of_limit


def test_eirp_at_the_limit_complies_and_just_over_does_not():
    assessment = assess_eirp([CHAIN, replace(CHAIN, other_db=0.001)], MOBILE_LIMIT_DBM)
    assert [carrier.complies for carrier in assessment.carriers] == [True, False]
    assert assessment.carriers[0].eirp_w == pytest.approx(501.187, rel=1e-5)
    assert not assessment.complies
    assert assess_eirp([CHAIN], PHS_LIMIT_DBM).limit_w == pytest.approx(32)


def test_a_loss_written_as_negative_is_refused():
    assert refused_fields(assess_eirp, [replace(CHAIN, feeder_db=-2)], 57) == ["eirp.0.feeder_db"]
