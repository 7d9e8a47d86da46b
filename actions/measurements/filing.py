"""Checks a report and stores it with everything that its result depends on."""

from datetime import date
from typing import Any

from actions.complaints.case_file import CaseFile
from actions.lookups import require_accreditation
from actions.measurements.assessment import Result, assess
from actions.measurements.report import AgencyReport, OwnReport, Report
from calc.eirp import MOBILE_LIMIT_DBM, PHS_LIMIT_DBM
from formats.values import roc_date
from language import InvalidInput
from storage.bookkeeping import store_file
from storage.stations import Station
from storage.tables.measurements import exceedances, reports

_SERVICE_LIMITS = {
    "mobile": (MOBILE_LIMIT_DBM, "公眾電信網路基地臺設置使用管理辦法第 20 條"),
    "phs": (PHS_LIMIT_DBM, "1900MHz 數位式低功率無線電話基地臺審驗技術規範 5.2.2.1"),
}


def eirp_limit(station: Station | None, stated_dbm: float | None) -> tuple[float, str]:
    """In dBm, with its basis."""
    if station and station.service in _SERVICE_LIMITS:
        return _SERVICE_LIMITS[station.service]
    licensed_dbm = station.eirp_limit_dbm if station and station.eirp_limit_dbm is not None else stated_dbm
    if licensed_dbm is None:
        raise InvalidInput.of(
            "系統沒有這座電臺的 EIRP 規範值，請依電臺執照填寫。",
            "No EIRP limit is on file for this station. Enter the one on its licence.",
            field="eirp_limit_dbm",
        )
    return licensed_dbm, "電臺執照"


def _require_every_carrier(station: Station | None, report: Report) -> None:
    absent = [
        f"{carrier['frequency_mhz']:g}"
        for carrier in (station.carriers if station else None) or ()
        if not any(
            abs(row.frequency_mhz - carrier["frequency_mhz"]) <= (carrier.get("bandwidth_mhz") or 1) / 2
            for row in report.readings
        )
    ]
    if absent and not report.remark:
        raise InvalidInput.of(
            f"電臺使用的頻率 {'、'.join(absent)} MHz 沒有量測值。請補上，或在備註說明原因。",
            f"The station uses {', '.join(absent)} MHz, with no reading. Add it, or say why in the remark.",
            field="remark",
        )


def _store(file: CaseFile, report: Report, earliest: date | None, owner: dict[str, Any]) -> tuple[int, dict[str, Any]]:
    work = file.work
    measured_on = report.measured_on or work.today
    if measured_on > work.today:
        raise InvalidInput.of("量測日期不能晚於今天。", "The measurement cannot be in the future.", field="measured_on")
    if earliest and measured_on < earliest:
        raise InvalidInput.of(
            f"量測日期不能早於委託日 {roc_date(earliest)}。",
            f"The measurement cannot be before the commission of {earliest}.",
            field="measured_on",
        )
    limit_dbm, basis = eirp_limit(file.station, report.eirp_limit_dbm)
    body = report.model_dump(include={"engineer", "instruments", "readings", "eirp", "remark"})
    body |= {"measured_on": measured_on.isoformat(), "eirp_limit_dbm": limit_dbm, "eirp_limit_basis": basis}
    assess(body)  # An incomplete report is refused now, while its author is there to mend it.
    _require_every_carrier(file.station, report)
    for name, view in (("top_view_file", report.top_view), ("side_view_file", report.side_view)):
        body[name] = store_file(work.connection, view.content, view.media_type, work.now) if view else None
    row = owner | {"organisation_id": work.actor.organisation_id, "submitted_at": work.now, "body": body}
    return work.connection.execute(reports.insert().returning(reports.c.id), row).scalar_one(), body


def file_agency_report(file: CaseFile, report: AgencyReport) -> tuple[int, date]:
    _, measurement = file.measured()
    if not report.names_nobody:
        raise InvalidInput.of(
            "請確認圖面、量測點名稱與備註都沒有任何人的姓名。",
            "Confirm that the drawings, point names and remark name nobody.",
            field="names_nobody",
        )
    report_id, body = _store(file, report, measurement.commissioned_on, {"measurement_id": measurement.id})
    measured_on = date.fromisoformat(body["measured_on"])
    assert file.agency
    require_accreditation(file.agency, measured_on)
    return report_id, measured_on


def file_own_report(file: CaseFile, report: OwnReport) -> tuple[int, dict[str, Any]]:
    return _store(file, report, None, {"case_id": file.case.id})


def record_result(file: CaseFile, report_id: int, result: Result) -> None:
    work = file.work
    work.connection.execute(reports.update().where(reports.c.id == report_id).values(result=result))
    if not result["complies"]:
        row = {"report_id": report_id, "case_id": file.case.id, "operator_id": file.case.operator_id}
        work.add(exceedances, row | {"found_on": work.today})
