"""The three radio items (射頻審驗) of a PHS base station: 審驗技術規範 5.2.2 and 9.3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from calc import spectrum
from calc.bounds import Bounds, at_most, refuse_any
from calc.eirp import GAIN, PHS_LIMIT_W
from calc.exposure import Exposure, PointTotal, Reading, assess_exposure
from calc.findings import Finding, outcome_of, overall
from calc.spectrum import hertz
from calc.trace import Trace
from calc.units import dbm_to_w
from language import InvalidInput, Text
from language.numbers import significant

BAND_LOW_MHZ, BAND_HIGH_MHZ = 1905.0, 1915.0
DENSITY_LIMIT_MW_CM2 = 0.95
CHANNELS_PER_POINT = 3
AVIATION_MARKING_ABOVE_M = 60.0

_LEVEL = Bounds(Text("功率", "Power"), -100, 90, "dBm")
_ANTENNAS = Bounds(Text("天線數目", "The number of antennas"), 1, 64)
_ERROR = Bounds(Text("測試設備誤差值", "Instrument error"), 0, 6, "dB")
_BANDWIDTH = Bounds(Text("載波頻寬", "Bandwidth"), 1e3, 2e9, "Hz")
_CENTRE = Bounds(Text("發射頻率", "The carrier's frequency"), 10, 300_000, "MHz")


@dataclass(frozen=True, slots=True)
class DensityAssessment:
    """``points`` holds a finding per point; ``finding`` is the worst of them."""

    exposure: Exposure
    points: dict[str, Finding]
    finding: Finding


def needs_aviation_marking(antenna_height_m: float) -> bool:
    return not at_most(antenna_height_m, AVIATION_MARKING_ABOVE_M)


def conducted_eirp_w(
    *,
    transmitter_dbm: float,
    connector_loss_db: float,
    connectors: int,
    feeder_loss_db_per_100m: float,
    feeder_length_m: float,
    gain_dbi: float,
    antennas: int,
) -> float:
    """Method (1), from the radio unit's output. ``connector_loss_db`` is for each connector."""
    refuse_any(
        _LEVEL.problems(transmitter_dbm, "transmitter_dbm")
        + Bounds(Text("連接器損失", "Connector loss"), 0, 10, "dB").problems(connector_loss_db, "connector_loss_db")
        + Bounds(Text("連接器個數", "The number of connectors"), 0, 50).problems(connectors, "connectors")
        + Bounds(Text("饋電線損失", "Feeder loss"), 0, 300, "dB/100m").problems(
            feeder_loss_db_per_100m, "feeder_loss_db_per_100m"
        )
        + Bounds(Text("饋電線長度", "Feeder length"), 0, 1000, "m").problems(feeder_length_m, "feeder_length_m")
        + GAIN.problems(gain_dbi, "gain_dbi")
        + _ANTENNAS.problems(antennas, "antennas")
    )
    losses_db = connector_loss_db * connectors + feeder_loss_db_per_100m * feeder_length_m / 100
    return dbm_to_w(transmitter_dbm - losses_db + gain_dbi) * antennas


def radiated_eirp_w(*, reading_dbm: float, correction_db: float, antennas: int) -> float:
    """Method (2), from a probe held against the antenna and the correction agreed for that type of station."""
    refuse_any(
        _LEVEL.problems(reading_dbm, "reading_dbm")
        + Bounds(Text("修正值", "The correction"), -60, 120, "dB").problems(correction_db, "correction_db")
        + _ANTENNAS.problems(antennas, "antennas")
    )
    return dbm_to_w(reading_dbm + correction_db) * antennas


def judge_eirp(
    eirp_w: float, *, error_db: float = 0.0, sensitivity_w: float | None = None, limit_w: float = PHS_LIMIT_W
) -> Finding:
    """Give ``limit_w`` for a station of another service."""
    Bounds(Text("EIRP", "EIRP"), 0, 1e12, "W").require(eirp_w, "eirp_w")
    Bounds(Text("EIRP 規範值", "The EIRP limit"), 1e-6, 1e9, "W").require(limit_w, "limit_w")
    return _against_limit(Text("EIRP", "EIRP"), eirp_w, limit_w, "W", error_db, sensitivity_w)


def judge_bandwidth(
    measured_hz: float, *, centre_mhz: float, declared_hz: float, error_hz: float = 0.0, is_phs: bool = True
) -> Finding:
    """From the 99% bandwidth as an analyser showed it. Only a PHS station is held to 1905–1915 MHz."""
    refuse_any(
        (_BANDWIDTH.problems(declared_hz, "declared_hz") or _BANDWIDTH.problems(measured_hz, "measured_hz"))
        + _CENTRE.problems(centre_mhz, "centre_mhz")
        + Bounds(_ERROR.name, 0, 1e6, "Hz").problems(error_hz, "error_hz")
    )
    limit_hz = declared_hz + error_hz
    reason = Text(
        f"99% 功率頻寬 {hertz(round(measured_hz))}，上限 {hertz(limit_hz)}",
        f"99% bandwidth {hertz(round(measured_hz))}, limit {hertz(limit_hz)}",
    )
    finding = Finding(outcome_of(at_most(measured_hz, limit_hz)), measured_hz, limit_hz, "Hz", reason)
    if not is_phs or _in_band(centre_mhz, declared_hz):
        return finding
    outside = Text(f"{reason.zh}；傳輸頻帶超出 1905–1915 MHz", f"{reason.en}; the channel leaves 1905–1915 MHz")
    return replace(finding, outcome="fails", reason=outside)


def judge_bandwidth_trace(
    trace: Trace, *, centre_mhz: float, declared_hz: float, error_hz: float = 0.0, is_phs: bool = True
) -> Finding:
    """99% of the power must lie in the declared channel, so a narrow carrier that is off frequency fails too."""
    measured_hz = spectrum.occupied_band(trace).width_hz
    by_width = judge_bandwidth(
        max(measured_hz, _BANDWIDTH.low),
        centre_mhz=centre_mhz,
        declared_hz=declared_hz,
        error_hz=error_hz,
        is_phs=is_phs,
    )
    centre_hz = centre_mhz * 1e6
    share = spectrum.share_of_power(trace, centre_hz, declared_hz + error_hz)
    outcome = outcome_of((not is_phs or _in_band(centre_mhz, declared_hz)) and at_most(0.99, share))
    warnings = trace.warnings
    if outcome == "complies" and not trace.covers(centre_hz - 0.75 * declared_hz, centre_hz + 0.75 * declared_hz):
        outcome = "not_judged"
        warnings += (
            Text(
                "觀看頻段不到載波頻寬的 1.5 倍，看不到頻帶外的功率",
                "The span is under 1.5 times the channel, so power outside the channel cannot be seen",
            ),
        )
    reason = Text(
        f"{by_width.reason.zh}；傳輸頻帶內功率占 {share:.2%}", f"{by_width.reason.en}; {share:.2%} lies in the channel"
    )
    return Finding(outcome, measured_hz, by_width.limit, "Hz", reason, warnings)


def assess_density(
    readings: Sequence[Reading], *, error_db: float = 0.0, sensitivity_mw_cm2: float | None = None, is_phs: bool = True
) -> DensityAssessment:
    """Each point needs the low, middle and high PHS channel. Readings outside 1905–1915 MHz are of a shared site.

    The station's own sum is held to 0.95 mW/cm², and the whole sum to the limit of the lowest band.
    A station of another service has no channels prescribed, and is held to 附表六 alone.
    """
    exposure = assess_exposure(readings)
    points = {
        point.point: _judge_point(exposure, point, error_db, sensitivity_mw_cm2, is_phs) for point in exposure.points
    }
    outcome = overall(points.values())
    candidates = [finding for finding in points.values() if finding.outcome == outcome] or list(points.values())
    return DensityAssessment(exposure, points, max(candidates, key=_share_of_limit))


def _in_band(centre_mhz: float, bandwidth_hz: float) -> bool:
    half_mhz = bandwidth_hz / 2e6
    return at_most(BAND_LOW_MHZ, centre_mhz - half_mhz) and at_most(centre_mhz + half_mhz, BAND_HIGH_MHZ)


def _share_of_limit(finding: Finding) -> float:
    return (finding.value or 0) / (finding.limit or math.inf)


def _judge_point(
    exposure: Exposure, point: PointTotal, error_db: float, sensitivity: float | None, is_phs: bool
) -> Finding:
    rows = exposure.rows_at(point.point)
    name = Text(f"「{point.point}」電波功率密度合計", f'Power density at "{point.point}"')
    if not is_phs:
        return _against_limit(name, point.total_mw_cm2, point.limit_mw_cm2, "mW/cm²", error_db, sensitivity)
    own = [row for row in rows if BAND_LOW_MHZ <= row.reading.frequency_mhz <= BAND_HIGH_MHZ]
    if len(own) < CHANNELS_PER_POINT:
        raise InvalidInput.of(
            f"測試點「{point.point}」須有 1905–1915 MHz 內低、中、高三個頻率的量測值",
            f'Point "{point.point}" needs the low, middle and high channel within 1905–1915 MHz',
            field="readings",
        )
    # 附表六 gives a little over 0.95 in the PHS band, so the smaller figure is the lowest band's limit either way,
    # and a whole sum within it keeps the station's own part within 0.95.
    limit = min(DENSITY_LIMIT_MW_CM2, point.limit_mw_cm2)
    if len(own) < len(rows):
        name = Text(f"「{point.point}」共站電波功率密度合計", f'Shared-site power density at "{point.point}"')
    return _against_limit(name, point.total_mw_cm2, limit, "mW/cm²", error_db, sensitivity)


def _against_limit(
    name: Text, value: float, standard: float, unit: str, error_db: float, sensitivity: float | None
) -> Finding:
    """9.3: the instrument's error is added to the standard, and what it is too deaf to show is not tested."""

    def shown(number: float) -> str:
        return f"{significant(number)} {unit}"

    _ERROR.require(error_db, "error_db")
    if sensitivity is not None:
        Bounds(Text("測試設備靈敏度", "Sensitivity"), 0, 1e9, unit).require(sensitivity, "sensitivity")
        if sensitivity > standard:
            reason = Text(
                f"測試設備靈敏度 {shown(sensitivity)} 高於標準值 {shown(standard)}",
                f"The instrument reads no lower than {shown(sensitivity)}, above the {shown(standard)} limit",
            )
            return Finding("not_tested", None, standard, unit, reason)
    limit = standard * math.pow(10, error_db / 10)
    allowance = Text(f"（含設備誤差 {error_db:g} dB）", f" with {error_db:g} dB of instrument error")
    reason = Text(
        f"{name.zh} {shown(value)}，上限 {shown(limit)}{allowance.zh if error_db else ''}",
        f"{name.en} {shown(value)}, limit {shown(limit)}{allowance.en if error_db else ''}",
    )
    return Finding(outcome_of(at_most(value, limit)), value, limit, unit, reason)
