import math

import pytest

from emfdesk.demo.inspection_forms import PHS_MHZ, trace_file
from language import InvalidInput
from tests.support.inspections import STATION, Inspected, ordered, ready_lot
from workflow.refusals import Conflict

CODE = "P0001"
MOBILE = {"centre_mhz": 1840, "declared_khz": 20_000, "measured_khz": 18_000}


@pytest.fixture
def lot(lite):
    return ready_lot(lite, 1).draw()


def readings(*pairs):
    """Each pair is a frequency and the density wanted, by S = E² / 3770 turned round."""
    return [
        {
            "point": "P1",
            "frequency_mhz": mhz,
            "antenna_factor_db_m": 30,
            "power_dbm": 10 * math.log10(density * 3770) + 120 - 137,
        }
        for mhz, density in pairs
    ]


def test_eirp_by_either_method_is_judged_with_the_instruments_error(lot):
    conducted = lot.save("eirp", CODE, transmitter_w=1, gain_dbi=11, antennas=3).items[0]
    assert (conducted.value, conducted.outcome) == (pytest.approx(30), "complies")
    probe = {"method": "radiated", "reading_dbm": 10, "correction_db": 30, "antennas": 4}
    assert (lot.save("eirp", CODE, **probe).items[0].value, lot.section("eirp", CODE).office.outcome) == (
        pytest.approx(40),
        "fails",
    )
    assert lot.save("eirp", CODE, **probe, error_db=1).outcome == "complies"
    assert lot.save("eirp", CODE, **probe, sensitivity_w=50).outcome == "not_tested"


def test_the_99_percent_bandwidth_of_a_flat_carrier_comes_from_its_trace_which_is_kept(lot):
    trace = trace_file(PHS_MHZ, 1000, lambda khz: -20 if abs(khz) < 100.5 else -120)
    assert lot.save("bandwidth", CODE, trace=trace, measured_khz=None).items[0].value == pytest.approx(
        0.99 * 201e3, abs=20
    )
    assert lot.save("bandwidth", CODE, measured_khz=None, declared_khz=150).outcome == "fails"
    with pytest.raises(InvalidInput, match="cannot be overruled"):
        lot.save("bandwidth", CODE, measured_khz=None, declared_khz=150, decision="complies", note="通融")
    assert lot.save("bandwidth", CODE, remove=["trace"]).items[0].value == 255e3


def test_a_shared_site_is_summed_against_its_lowest_band(lot):
    own = [(1905.5, 0.15), (1910, 0.15), (1914.5, 0.15)]
    alone = lot.save("density", CODE, readings=readings(*own)).items[0]
    shared = lot.save("density", CODE, readings=readings(*own, (900, 0.01))).items[0]
    assert (alone.value, alone.limit, alone.outcome) == (pytest.approx(0.45), 0.95, "complies")
    assert (shared.value, shared.limit, shared.outcome) == (pytest.approx(0.46), 0.45, "fails")


@pytest.mark.parametrize(
    ("name", "changes", "field"),
    [
        ("general", {"height_m": 60.5}, "aviation_marking"),
        ("general", {"height_m": 60, "aviation_marking": "fails"}, "aviation_marking"),
        ("eirp", {"transmitter_w": 0}, "transmitter_w"),
        ("eirp", {"method": "radiated", "reading_dbm": 1}, "correction_db"),
        ("bandwidth", {"declared_khz": 0}, "declared_khz"),
        ("bandwidth", {"trace": b"not a trace", "measured_khz": None}, "trace"),
        ("density", {"readings": readings((1910, 0.1))}, "readings"),
        ("density", {"minutes": 7}, "minutes"),
        ("diagram", {"site": None}, "site"),
    ],
)
def test_bad_answers_are_refused_on_their_own_field(lot, name, changes, field):
    with pytest.raises(InvalidInput) as refused:
        lot.save(name, CODE, **changes)
    assert [problem.field for problem in refused.value.problems] == [field]
    assert lot.section(name, CODE).office is None


def test_a_station_of_another_service_is_held_to_its_own_limits(office):
    single = ordered(office)
    eirp = single.save("eirp", transmitter_w=20, gain_dbi=15, antennas=1).items[0]
    assert (eirp.value, eirp.limit, eirp.outcome) == (
        pytest.approx(502.4, abs=0.1),
        pytest.approx(501.2, abs=0.1),
        "fails",
    )
    assert single.save("bandwidth", **MOBILE).outcome == "complies"
    density = single.save("density", readings=readings((2600, 0.97))).items[0]
    assert (density.limit, density.outcome) == (1, "complies")
    assert single.decide().state == "failed"
    again = Inspected(office, single.do("operator", "reapply", reason="已降低功率"))
    again.do("operator", "apply")
    again.do("office_head", "accept")
    again.fill({"eirp": STATION["eirp"], "bandwidth": STATION["bandwidth"] | MOBILE})
    assert again.decide().state == "passed"


def test_a_complaints_inspection_needs_power_density_that_was_really_tested(lite):
    single = ordered(lite, ground="complaint", case=lite.case("dispatched"), station=None)
    single.save("diagram")
    with pytest.raises(Conflict, match="DEMO-A001 Power density"):
        single.decide()
    single.save("density", sensitivity_mw_cm2=5)
    with pytest.raises(Conflict, match="nothing has been tested"):
        single.decide()
    single.save("density")
    assert single.decide().state == "passed"


def test_only_ncc_calls_off_an_inspection_that_it_opened(lite):
    single = ordered(lite)
    with pytest.raises(Conflict):
        single.do("operator", "withdraw", reason="不想受檢")
    single.do("ncc", "cancel", reason="干擾已排除")
    assert single.read().state == "withdrawn"
    assert all("干擾" in "".join(lite.desk.composer.words(each).paragraphs) for each in lite.notices(single.number))
