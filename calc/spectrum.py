"""Measurements taken from a trace. Levels come back in the trace's own unit."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calc.trace import Floats, LevelUnit, Trace
from language import InvalidInput, Text

MIN_POINTS_IN_CHANNEL = 3

Method = Literal["peak", "channel_power"]
METHOD_NAMES: dict[Method, Text] = {"peak": Text("峰值", "peak"), "channel_power": Text("通道功率", "channel power")}


@dataclass(frozen=True, slots=True)
class CarrierLevel:
    """``basis`` is the sentence to print: which method was used, and why."""

    level: float
    unit: LevelUnit
    method: Method
    basis: Text


@dataclass(frozen=True, slots=True)
class Band:
    low_hz: float
    high_hz: float

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz


def hertz(value_hz: float) -> str:
    """A frequency as an engineer writes it: 100 kHz, 1.536 MHz."""
    scale, unit = (1e6, "MHz") if abs(value_hz) >= 1e6 else (1e3, "kHz") if abs(value_hz) >= 1e3 else (1, "Hz")
    return f"{value_hz / scale:.7g} {unit}"


def carrier_level(trace: Trace, centre_hz: float, bandwidth_hz: float) -> CarrierLevel:
    """The carrier's peak where the resolution bandwidth covers it, else its channel power."""
    rbw_hz = _rbw_hz(trace)
    rbw, width = hertz(rbw_hz), hertz(bandwidth_hz)
    if rbw_hz >= bandwidth_hz:
        basis = Text(f"峰值（解析頻寬 {rbw} 涵蓋載波頻寬 {width}）", f"Peak (the {rbw} RBW covers the {width} carrier)")
        return CarrierLevel(peak_in_channel(trace, centre_hz, bandwidth_hz), trace.unit, "peak", basis)
    basis = Text(
        f"通道功率（解析頻寬 {rbw} 小於載波頻寬 {width}）",
        f"Channel power (the {rbw} RBW is narrower than the {width} carrier)",
    )
    return CarrierLevel(channel_power(trace, centre_hz, bandwidth_hz), trace.unit, "channel_power", basis)


def peak_in_channel(trace: Trace, centre_hz: float, bandwidth_hz: float) -> float:
    return float(trace.levels[_overlaps_hz(trace, centre_hz, bandwidth_hz) > 0].max())


def channel_power(trace: Trace, centre_hz: float, bandwidth_hz: float) -> float:
    """Linear power per hertz of noise bandwidth, added across the channel.

    Where the file gives no filter shape the RBW stands in, which for a Gaussian filter reads 0.27 dB high.
    """
    noise_bandwidth_hz = trace.noise_bandwidth_hz or _rbw_hz(trace)
    overlaps_hz = _overlaps_hz(trace, centre_hz, bandwidth_hz)
    inside = overlaps_hz > 0
    if inside.sum() < MIN_POINTS_IN_CHANNEL:
        raise InvalidInput.of(
            f"{hertz(centre_hz)} 的通道內不足 {MIN_POINTS_IN_CHANNEL} 點，無法積分。請縮小觀看頻段或增加掃描點數",
            f"The channel at {hertz(centre_hz)} holds fewer than {MIN_POINTS_IN_CHANNEL} points, too few to integrate. "
            "Narrow the span or add sweep points",
            field="trace",
        )
    top = float(trace.levels[inside].max())
    power = float(10 ** ((trace.levels[inside] - top) / 10) @ overlaps_hz[inside])
    return top + 10 * math.log10(power / noise_bandwidth_hz)


def share_of_power(trace: Trace, centre_hz: float, bandwidth_hz: float) -> float:
    """The part, from 0 to 1, of the whole trace's power that lies in the channel."""
    densities = _relative_densities(trace)
    inside = densities @ _overlaps_hz(trace, centre_hz, bandwidth_hz)
    return min(1.0, float(inside / (densities @ np.diff(trace.bin_edges_hz()))))


def occupied_band(trace: Trace, share: float = 0.99) -> Band:
    """The band that holds ``share`` of the trace's power, with equal parts left out on each side."""
    if not 0 < share < 1:
        raise InvalidInput.of("功率比例須介於 0 與 1 之間", "The share must be between 0 and 1", field="share")
    edges_hz = trace.bin_edges_hz()
    running = np.concatenate(([0.0], np.cumsum(_relative_densities(trace) * np.diff(edges_hz))))
    low_hz, high_hz = np.interp([(1 - share) / 2, (1 + share) / 2], running / running[-1], edges_hz)
    return Band(float(low_hz), float(high_hz))


def band_at_db_down(trace: Trace, down_db: float = 26.0) -> Band:
    """Between the outermost crossings of the peak less ``down_db``, so that a dip inside the signal does not end it."""
    if not 0 < down_db < math.inf:
        raise InvalidInput.of("衰減量必須大於 0 dB", "The drop must be above 0 dB", field="down_db")
    threshold = trace.peak_level - down_db
    above = np.flatnonzero(trace.levels >= threshold)
    first, last = int(above[0]), int(above[-1])
    if first == 0 or last == trace.points - 1:
        raise InvalidInput.of(
            f"頻譜的邊緣未低於峰值 {down_db:g} dB，無法求得頻寬。請加大觀看頻段或提高信號位準",
            f"The trace's edges are not {down_db:g} dB below its peak. Widen the span or raise the signal",
            field="trace",
        )
    low_hz, high_hz = (
        float(np.interp(threshold, trace.levels[pair], trace.frequencies_hz[pair]))
        for pair in ([first - 1, first], [last + 1, last])
    )
    return Band(low_hz, high_hz)


def level_at(trace: Trace, frequency_hz: float) -> float:
    """A marker's reading, interpolated in dB."""
    _require_cover(trace, frequency_hz, frequency_hz)
    return float(np.interp(frequency_hz, trace.frequencies_hz, trace.levels))


def attenuation_db(trace: Trace, centre_hz: float, offset_hz: float) -> float:
    """How far a delta marker at the offset reads below the marker at the centre."""
    return level_at(trace, centre_hz) - level_at(trace, centre_hz + offset_hz)


def subtract_background(level_db: float, background_db: float) -> float | None:
    """What is left in linear power; None when the level does not stand above the background."""
    if level_db <= background_db:
        return None
    return level_db + 10 * math.log10(-math.expm1((background_db - level_db) * math.log(10) / 10))


def _rbw_hz(trace: Trace) -> float:
    if trace.rbw_hz is None:
        raise InvalidInput.of(
            "檔案未記載解析頻寬（RBW），請填寫量測時的設定值",
            "The file does not give its resolution bandwidth. Enter the one that was set",
            field="rbw_hz",
        )
    return trace.rbw_hz


def _relative_densities(trace: Trace) -> Floats:
    return np.power(10.0, (trace.levels - trace.peak_level) / 10)


def _overlaps_hz(trace: Trace, centre_hz: float, bandwidth_hz: float) -> Floats:
    """How much of each point's bin lies in the channel."""
    if not 1 <= bandwidth_hz < math.inf:
        raise InvalidInput.of("載波頻寬至少須為 1 Hz", "The bandwidth must be at least 1 Hz", field="bandwidth_hz")
    low_hz, high_hz = centre_hz - bandwidth_hz / 2, centre_hz + bandwidth_hz / 2
    _require_cover(trace, low_hz, high_hz)
    return np.diff(np.clip(trace.bin_edges_hz(), low_hz, high_hz))


def _require_cover(trace: Trace, low_hz: float, high_hz: float) -> None:
    if not trace.covers(low_hz, high_hz):
        wanted = hertz(low_hz) if low_hz == high_hz else f"{hertz(low_hz)}–{hertz(high_hz)}"
        swept = f"{hertz(trace.start_hz)}–{hertz(trace.stop_hz)}"
        raise InvalidInput.of(
            f"頻譜範圍 {swept} 未涵蓋 {wanted}", f"The trace ({swept}) does not cover {wanted}", field="trace"
        )
