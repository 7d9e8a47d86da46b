"""Instruments and qualified staff as the directory keeps them. Calibration curves are large, and read on demand."""

from dataclasses import dataclass, field, fields
from datetime import date

import sqlalchemy as sa

from calc.calibration import CalibrationTable
from storage.tables.equipment import calibrations, engineers, instruments

_CURVE = sa.select(calibrations.c.curve).where(calibrations.c.id == sa.bindparam("id"))


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """``low_mhz`` and ``high_mhz`` are its table's range, and None where it has no table."""

    id: int
    instrument_id: int
    calibrated_on: date
    valid_until: date
    laboratory: str | None
    certificate_number: str | None
    certificate_sha256: str | None
    table_sha256: str | None
    low_mhz: float | None
    high_mhz: float | None
    voided: bool

    def covers(self, frequency_mhz: float) -> bool:
        if self.low_mhz is None or self.high_mhz is None:
            return False
        return self.low_mhz <= frequency_mhz <= self.high_mhz


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """``calibrations`` are newest first."""

    id: int
    organisation_id: int
    kind: str
    name: str
    model: str | None
    serial_number: str | None
    impedance_ohm: int
    retired: bool
    calibrations: list[Calibration] = field(default_factory=list)

    def calibration_on(self, day: date) -> Calibration | None:
        holding = (each for each in self.calibrations if each.calibrated_on <= day <= each.valid_until)
        return next((each for each in holding if not each.voided), None)

    @property
    def calibrated_until(self) -> date | None:
        return max((each.valid_until for each in self.calibrations if not each.voided), default=None)


@dataclass(frozen=True, kw_only=True)
class Engineer:
    id: int
    organisation_id: int
    name: str
    qualification: str
    qualified_from: date
    qualified_until: date | None
    certificate_sha256: str | None

    def is_qualified_on(self, day: date) -> bool:
        return self.qualified_from <= day <= (self.qualified_until or date.max)


def all_instruments(connection: sa.Connection) -> dict[int, Instrument]:
    # Children first: an instrument committed between these reads must not leave an orphan.
    listed = sa.select(*(calibrations.c[each.name] for each in fields(Calibration)))
    certified = connection.execute(listed.order_by(calibrations.c.calibrated_on.desc(), calibrations.c.id.desc())).all()
    rows = connection.execute(instruments.select().order_by(instruments.c.id)).mappings()
    found = {row["id"]: Instrument(**row) for row in rows}
    for row in certified:
        found[row.instrument_id].calibrations.append(Calibration(**row._asdict()))
    return found


def all_engineers(connection: sa.Connection) -> list[Engineer]:
    return [Engineer(**row) for row in connection.execute(engineers.select().order_by(engineers.c.id)).mappings()]


def calibration_table(connection: sa.Connection, calibration_id: int) -> CalibrationTable:
    curve = connection.execute(_CURVE, {"id": calibration_id}).scalar_one()
    return CalibrationTable(curve["kind"], tuple(curve["frequencies_hz"]), tuple(curve["values_db"]))
