"""Fills in 附表二, 附表三 and the explanation. Each case that shares a report gets copies with its own applicant."""

from collections.abc import Mapping
from typing import Any

from actions.complaints.case_file import CaseFile
from actions.complaints.slips import handler
from actions.journal import Entry
from storage.measurements import stored_report
from workflow.complaint.notices import DIAGRAM, EXPLANATION, RECORD

_RECORD_WORDS = ("departures", "remark", "instruments")


def _issue(file: CaseFile, entry: Entry, body: Mapping[str, Any], result: Mapping[str, Any], *, own: bool) -> None:
    case, station = file.case, file.station
    visit = {
        "applicant_name": file.applicant.name,
        "measured_on": body["measured_on"],
        "station_code": station.code if station else None,
        "station_name": station.name if station else None,
        "station_address": file.station_address,
        "agency": file.work.directory.name_of(case.operator_id if own else case.agency_id),
        "engineer": body["engineer"],
    }
    record = {**visit, **result, "self_measured": own} | {name: body[name] for name in _RECORD_WORDS}
    entry.issue(RECORD, record, series=f"own_{RECORD}" if own else None)
    if body["site"] or body["top_view_file"]:
        views = {name: body[name] for name in ("site", "top_view_file", "side_view_file", "photos")}
        entry.issue(DIAGRAM, visit | views, series=f"own_{DIAGRAM}" if own else None)


def issue_own_forms(file: CaseFile, entry: Entry, body: Mapping[str, Any], result: Mapping[str, Any]) -> None:
    _issue(file, entry, body, result, own=True)


def issue_report_forms(file: CaseFile, entry: Entry) -> None:
    if report_id := file.measured()[1].report_id:
        report = stored_report(file.work.connection, report_id)
        _issue(file, entry, report.body, report.result, own=False)


def issue_explanation(file: CaseFile, entry: Entry) -> None:
    if report_id := file.measured()[1].report_id:
        report, directory = stored_report(file.work.connection, report_id), file.work.directory
        shown = ("name", "total_mw_cm2", "limit_mw_cm2", "complies")
        fields = {
            "applicant_name": file.applicant.name,
            "station_address": file.station_address,
            "measured_on": report.body["measured_on"],
            "operator": directory.name_of(file.case.operator_id),
            "agency": directory.name_of(file.case.agency_id),
            "points": [{name: point[name] for name in shown} for point in report.result["points"]],
            "eirp_complies": all(carrier["complies"] for carrier in report.result["carriers"]),
            "contact": handler(file),
        }
        entry.issue(EXPLANATION, fields)
