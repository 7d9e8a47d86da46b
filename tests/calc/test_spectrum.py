import math
from dataclasses import replace

import numpy as np
import pytest

from calc import dab, phs, spectrum
from calc.calibration import CalibrationTable, reading_from_trace
from calc.exposure import assess_exposure
from calc.findings import overall
from calc.trace import Trace
from language import InvalidInput

ANTENNA = CalibrationTable("antenna_factor", (1e9, 2e9), (24.0, 32.0))
CABLE = CalibrationTable("cable_loss", (1e9, 2e9), (1.0, 3.0))
GAUSSIAN_NOISE_BANDWIDTH = math.sqrt(math.pi / math.log(2)) / 2


def swept(centre_hz, width_hz, power_dbm, *, span_hz, rbw_hz, points=1001, floor_dbm=-160):
    """A flat carrier as a Gaussian filter shows it: the filter's response integrated across the carrier."""
    hz = np.linspace(centre_hz - span_hz / 2, centre_hz + span_hz / 2, points)
    erf, scale = np.vectorize(math.erf), 2 * math.sqrt(math.log(2)) / rbw_hz
    seen = (erf((hz - centre_hz + width_hz / 2) * scale) - erf((hz - centre_hz - width_hz / 2) * scale)) / 2
    noise_hz = GAUSSIAN_NOISE_BANDWIDTH * rbw_hz
    milliwatts = 10 ** (power_dbm / 10) / width_hz * noise_hz * seen + 10 ** (floor_dbm / 10)
    return Trace(hz, 10 * np.log10(milliwatts), "dBm", rbw_hz, noise_bandwidth_hz=noise_hz)


def dab_trace():
    """Flat to ±700 kHz, then falling 0.2 dB per kHz."""
    hz = np.linspace(215e6, 225e6, 10_001)
    levels = -np.clip((abs(hz - 220e6) - 700e3) * 0.2e-3, 0, 90)
    return Trace(hz, levels, "dBm", 1e3, vbw_hz=300, max_hold=True)


LTE = swept(1500e6, 20e6, -30, span_hz=50e6, rbw_hz=100e3)


@pytest.mark.parametrize("points", [401, 551, 1001, 10_001])
@pytest.mark.parametrize("rbw_hz", [30e3, 100e3, 1e6])
def test_channel_power_of_a_20_mhz_carrier_is_within_a_tenth_of_a_db(points, rbw_hz):
    level = spectrum.carrier_level(swept(1500e6, 20e6, -30, span_hz=47e6, rbw_hz=rbw_hz, points=points), 1500e6, 20e6)
    assert (level.method, level.level) == ("channel_power", pytest.approx(-30, abs=0.1))


def test_an_unknown_filter_shape_errs_high_and_only_slightly():
    assert spectrum.channel_power(replace(LTE, noise_bandwidth_hz=None), 1500e6, 20e6) == pytest.approx(
        -29.73, abs=0.02
    )


def test_the_peak_is_taken_where_the_filter_covers_the_carrier():
    level = spectrum.carrier_level(swept(950e6, 200e3, -40, span_hz=10e6, rbw_hz=1e6), 950e6, 200e3)
    assert (level.method, level.level) == ("peak", pytest.approx(-40, abs=0.05))
    assert level.basis.en == "Peak (the 1 MHz RBW covers the 200 kHz carrier)"


@pytest.mark.parametrize(
    ("trace", "centre_hz", "width_hz", "cause"),
    [
        (replace(LTE, rbw_hz=None), 1500e6, 20e6, "resolution bandwidth"),
        (LTE, 1520e6, 20e6, "does not cover"),
        (LTE, math.nan, 20e6, "does not cover"),
        (LTE, 1500e6, 0, "at least 1 Hz"),
        (swept(1500e6, 5e6, -30, span_hz=2e9, rbw_hz=1e5, points=201), 1500e6, 5e6, "too few"),
    ],
)
def test_a_level_that_cannot_be_known_is_refused(trace, centre_hz, width_hz, cause):
    with pytest.raises(InvalidInput, match=cause):
        spectrum.carrier_level(trace, centre_hz, width_hz)


def test_a_thinned_trace_keeps_a_one_point_carrier():
    levels = np.full(100_000, -90.0)
    levels[54_321] = -10
    hz, thinned = Trace(np.arange(100_000.0), levels, "dBm").outline(500)
    assert (len(hz), hz[thinned.argmax()], thinned.max()) == (500, 54_321, -10)


def test_tables_interpolate_in_db_and_never_extrapolate():
    assert (ANTENNA.at(1000), ANTENNA.at(1250), ANTENNA.at(2000)) == (24, 26, 32)
    assert CalibrationTable("gain", (1e8, 2e9), (6.0, 6.0)).antenna_factor_db_m(1000) == pytest.approx(24.2)
    for mhz in (999.999, 2000.001, math.nan):
        with pytest.raises(InvalidInput, match="outside the calibrated range"):
            ANTENNA.at(mhz)


@pytest.mark.parametrize(("unit", "field_dbuv_m"), [("dBm", 107), ("dBuV", 0), ("dBuV/m", -28)])
def test_a_trace_becomes_a_reading_and_a_field_strength_gets_no_antenna_factor(unit, field_dbuv_m):
    traced = reading_from_trace(
        replace(LTE, unit=unit), point="A", frequency_mhz=1500, bandwidth_mhz=20, antenna=ANTENNA, cable=CABLE
    )
    assert assess_exposure([traced.reading]).rows[0].field_dbuv_m == pytest.approx(field_dbuv_m, abs=0.02)


def test_an_antennas_table_cannot_stand_in_for_a_cable():
    with pytest.raises(InvalidInput, match="not a cable's"):
        reading_from_trace(LTE, point="A", frequency_mhz=1500, bandwidth_mhz=20, antenna=ANTENNA, cable=ANTENNA)


def test_99_percent_of_a_flat_carrier_is_99_percent_of_its_width():
    band = spectrum.occupied_band(swept(1910e6, 280e3, 0, span_hz=1e6, rbw_hz=1e3))
    assert band.width_hz == pytest.approx(277.2e3, rel=0.002)


@pytest.mark.parametrize(
    ("actual_mhz", "width_hz", "declared_mhz", "span_hz", "outcome"),
    [
        (1910, 280e3, 1910, 1e6, "complies"),
        (1910, 320e3, 1910, 1e6, "fails"),
        (1910.05, 280e3, 1910, 1e6, "fails"),
        (1914.9, 280e3, 1914.9, 1e6, "fails"),
        (1914.85, 280e3, 1914.85, 1e6, "complies"),
        (1910, 900e3, 1910, 300e3, "not_judged"),
    ],
)
def test_phs_power_must_lie_in_its_declared_channel(actual_mhz, width_hz, declared_mhz, span_hz, outcome):
    trace = swept(actual_mhz * 1e6, width_hz, 0, span_hz=span_hz, rbw_hz=1e3)
    assert phs.judge_bandwidth_trace(trace, centre_mhz=declared_mhz, declared_hz=300e3).outcome == outcome


def test_dab_bandwidth_is_taken_26_db_down_and_ignores_a_dip():
    trace = dab_trace()
    trace.levels[5000] = -60
    finding = dab.judge_occupied_bandwidth(trace, 220)
    assert (finding.value, finding.outcome, finding.warnings) == (pytest.approx(1660e3), "not_judged", ())


def test_a_signal_that_fills_the_span_has_no_bandwidth():
    with pytest.raises(InvalidInput, match="not 26 dB below"):
        spectrum.band_at_db_down(swept(220e6, 2e6, 0, span_hz=1e6, rbw_hz=1e3))


def test_the_mask_is_measured_but_not_judged_until_it_has_limits():
    mask = dab.judge_mask(dab_trace(), 220)
    assert {khz: finding.value for khz, finding in mask.items()} == pytest.approx(
        {-970: 54, -770: 14, 770: 14, 970: 54}
    )
    assert overall([*mask.values(), dab.judge_output(100)]) == "not_judged"
    judged = dab.judge_mask(dab_trace(), 220, dab.Limits(mask_770_down_db=14, mask_970_down_db=55))
    assert [finding.outcome for finding in judged.values()] == ["fails", "complies", "complies", "fails"]


def test_each_setting_that_departs_from_the_dab_procedure_gets_a_warning():
    trace = replace(swept(221e6, 1.5e6, 0, span_hz=5e6, rbw_hz=3e3), vbw_hz=1e3, max_hold=False)
    said = [warning.en.split(";")[0] for warning in dab.setting_warnings(trace, 220)]
    assert said[:4] == ["The span is 5 MHz", "The centre is 221 MHz", "The RBW is 3 kHz", "The VBW is 1 kHz"]
    assert "max hold" in said[4]


@pytest.mark.parametrize("order", [2, 3])
def test_a_harmonic_is_integrated_over_its_own_width_less_the_background(order):
    on = swept(order * 220e6, order * 1.5e6, -70, span_hz=10e6, rbw_hz=10e3, floor_dbm=-95)
    off = swept(order * 220e6, order * 1.5e6, -300, span_hz=10e6, rbw_hz=10e3, floor_dbm=-95)
    harmonic_dbm, background_dbm = (dab.harmonic_power_dbm(trace, order, 220, 1.5e6) for trace in (on, off))
    finding = dab.judge_harmonic(
        order, carrier_dbm=0, harmonic_dbm=harmonic_dbm, background_dbm=background_dbm, output_w=1000
    )
    assert harmonic_dbm > -68
    assert (finding.value, finding.outcome) == (pytest.approx(70, abs=0.05), "complies")
