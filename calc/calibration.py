"""Calibration tables of antennas and cables, and a 附表二 row made from a trace with them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from calc import units
from calc.exposure import Reading
from calc.spectrum import CarrierLevel, carrier_level, hertz
from calc.trace import Trace
from language import InvalidInput, Text

Kind = Literal["antenna_factor", "gain", "cable_loss"]
KIND_NAMES: dict[Kind, Text] = {
    "antenna_factor": Text("天線因子", "antenna factor"),
    "gain": Text("天線增益", "antenna gain"),
    "cable_loss": Text("電纜損耗", "cable loss"),
}


@dataclass(frozen=True, slots=True)
class CalibrationTable:
    """Antenna factor in dB/m, gain in dBi or cable loss in positive dB, at rising frequencies."""

    kind: Kind
    frequencies_hz: tuple[float, ...]
    values_db: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.frequencies_hz or len(self.frequencies_hz) != len(self.values_db):
            raise InvalidInput.of("校正表的每個頻率須各有一個值", "A calibration table needs one value per frequency")
        if not (np.isfinite(self.frequencies_hz).all() and np.isfinite(self.values_db).all()):
            raise InvalidInput.of("校正表中有不是數字的值", "The calibration table holds a value that is no number")
        if self.frequencies_hz[0] < 0 or not (np.diff(self.frequencies_hz) > 0).all():
            raise InvalidInput.of("校正表的頻率必須遞增", "A calibration table's frequencies must rise")

    def at(self, frequency_mhz: float) -> float:
        """Interpolated linearly in dB; never extrapolated."""
        frequency_hz = frequency_mhz * 1e6
        low_hz, high_hz = self.frequencies_hz[0], self.frequencies_hz[-1]
        # A table written in GHz and a frequency typed in MHz may differ in their last bit.
        if not low_hz * (1 - 1e-12) <= frequency_hz <= high_hz * (1 + 1e-12):
            name, span = KIND_NAMES[self.kind], f"{hertz(low_hz)}–{hertz(high_hz)}"
            raise InvalidInput.of(
                f"{hertz(frequency_hz)} 超出{name.zh}的校正範圍（{span}）",
                f"{hertz(frequency_hz)} is outside the calibrated range of the {name.en} ({span})",
                field="frequency_mhz",
            )
        return float(np.interp(frequency_hz, self.frequencies_hz, self.values_db))

    def antenna_factor_db_m(self, frequency_mhz: float, impedance_ohm: int = 50) -> float:
        """From an antenna's table of either kind."""
        if self.kind == "cable_loss":
            raise InvalidInput.of(
                "這是電纜的校正表，不是天線的", "This table is a cable's, not an antenna's", field="antenna"
            )
        value_db = self.at(frequency_mhz)
        return units.antenna_factor_db_m(frequency_mhz, value_db, impedance_ohm) if self.kind == "gain" else value_db

    def cable_loss_db(self, frequency_mhz: float) -> float:
        """Never below 0: a network analyser's ripple can show a short cable with a little gain."""
        if self.kind != "cable_loss":
            raise InvalidInput.of(
                "這是天線的校正表，不是電纜的", "This table is an antenna's, not a cable's", field="cable"
            )
        return max(0.0, self.at(frequency_mhz))


@dataclass(frozen=True, slots=True)
class TracedReading:
    """``carrier.basis`` is printed with the reading; ``warnings`` are shown to the engineer."""

    reading: Reading
    carrier: CarrierLevel
    warnings: tuple[Text, ...]


def warnings_about(trace: Trace) -> list[Text]:
    """What the engineer should read before a trace goes into 附表二."""
    not_held = Text(
        "軌跡不是最大值保持模式，但量測程序要求記錄最大值", "The trace is not max hold, but the maximum is required"
    )
    return [*trace.warnings, not_held] if trace.max_hold is False else list(trace.warnings)


def reading_from_trace(
    trace: Trace,
    *,
    point: str,
    frequency_mhz: float,
    bandwidth_mhz: float,
    antenna: CalibrationTable | None,
    cable: CalibrationTable | None,
    impedance_ohm: int = 50,
    direction_deg: float | None = None,
    distance_m: float | None = None,
) -> TracedReading:
    """One carrier as a row of 附表二. With no ``cable`` the loss is 0.

    A trace in dBµV/m gets no antenna factor: its level is entered less 107 dB, so the form's sum gives it back.
    """
    carrier = carrier_level(trace, frequency_mhz * 1e6, bandwidth_mhz * 1e6)
    loss_db = cable.cable_loss_db(frequency_mhz) if cable else 0.0
    warnings = warnings_about(trace)
    if trace.unit == "dBuV/m":
        factor_db_m = 0.0
        if loss_db:
            warnings.append(
                Text(
                    "已加計電纜損耗；若儀器的修正值已包含電纜，請改為不選電纜",
                    "Cable loss was added. Choose no cable if the instrument's correction already holds it",
                )
            )
    elif antenna is None:
        raise InvalidInput.of(
            f"頻譜的單位是 {trace.unit}，請選擇量測天線",
            f"The trace is in {trace.unit}, so it needs the measuring antenna",
            field="antenna",
        )
    else:
        factor_db_m = antenna.antenna_factor_db_m(frequency_mhz, impedance_ohm)
    power_dbm = carrier.level if trace.unit == "dBm" else units.dbuv_to_dbm(carrier.level)
    reading = Reading(point, frequency_mhz, power_dbm, factor_db_m, loss_db, direction_deg, distance_m)
    return TracedReading(reading, carrier, tuple(warnings))
