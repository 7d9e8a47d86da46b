"""Fills in the PHS 附表一 to 附表四, for a lot and for a single station."""

from collections.abc import Mapping
from typing import Any

from actions.inspections.dossier import Dossier
from actions.inspections.sections import RADIO
from actions.journal import Entry
from calc.eirp import PHS_LIMIT_W
from calc.units import dbm_to_w
from storage.inspections import ListedStation, Part
from workflow.inspection.states import Side

# typst holds a whole document in memory: ten thousand stations in one took 5 GB.
STATIONS_PER_VOLUME = 500

_Parts = Mapping[tuple[str, str], Part]
_COLUMN_SECTIONS = ("basics", "general", *(section.name for section in RADIO))


def _head(dossier: Dossier) -> dict[str, Any]:
    return {"licensee": dossier.licensee.name, "representative": dossier.inspection.details.get("representative")}


def _named(station: ListedStation) -> dict[str, Any]:
    return {"code": station.code, "name": station.name, "address": station.address}


def issue_application(dossier: Dossier, entry: Entry) -> None:
    inspection = dossier.inspection
    offices = {each.id: each for each in (*dossier.work.directory.of_kind("office"), dossier.office)}.values()
    dates = {
        name: day and day.isoformat() for name in ("applied_on", "accepted_on") for day in [getattr(inspection, name)]
    }
    listed = [
        {name: getattr(each, name) for name in ("name", "address", "phone", "fax")}
        | {"accepts": each.id == inspection.office_id and inspection.accepted_on is not None}
        for each in offices
    ]
    repeats = dossier.previous.number if dossier.previous else None
    entry.issue(
        "phs_application", inspection.details | _head(dossier) | dates | {"offices": listed, "repeats": repeats}
    )


def _column(parts: _Parts, code: str) -> dict[str, Any]:
    """One side of a station's 附表三, by section."""
    return {
        name: {"answers": part.answers, **part.judgement, "outcome": part.outcome}
        for name in _COLUMN_SECTIONS
        if (part := parts.get((code, name)))
    }


def record_fields(
    dossier: Dossier, stations: list[ListedStation], own: _Parts, found: _Parts, verdict: Mapping[str, Any] | None
) -> dict[str, Any]:
    details = dossier.inspection.details
    is_phs = details.get("service", "phs") == "phs"
    return _head(dossier) | {
        "is_phs": is_phs,
        "eirp_limit_w": PHS_LIMIT_W if is_phs else dbm_to_w(details["eirp_limit_dbm"]),
        "eirp_limit_basis": details.get("eirp_limit_basis"),
        "seed": dossier.inspection.seed if verdict else None,
        "stations": [
            _named(each) | {"own": _column(own, each.code), "found": _column(found, each.code)} for each in stations
        ],
        "others": [],
        "verdict": verdict,
        "working_copy": False,
    }


def _issue_diagrams(
    dossier: Dossier,
    entry: Entry,
    kind: str,
    stations: list[ListedStation],
    parts: _Parts,
    verdict: Mapping[str, Any] | None,
) -> None:
    diagrams = [
        _named(station)
        | {name: part.answers[name] for name in ("measured_on", "site", "note")}
        | {f"{view}_file": part.answers[view] for view in ("top_view", "side_view")}
        for station in stations
        if (part := parts.get((station.code, "diagram")))
    ]
    if diagrams:
        entry.issue(kind, _head(dossier) | {"diagrams": diagrams, "verdict": verdict})


def _self_assessment(dossier: Dossier, stations: list[ListedStation], own: _Parts) -> dict[str, Any]:
    """Stations with radio items get the whole 附表三. The rest, which may be thousands, get a line each."""
    measured = [each for each in stations if any((each.code, section.name) in own for section in RADIO)]
    others = [
        {"code": each.code, **part.answers, **part.judgement["figures"]}
        | {item["name"]: item["outcome"] for item in part.judgement["items"]}
        for each in stations
        if each not in measured and (part := own.get((each.code, "basics")))
    ]
    return record_fields(dossier, measured, own, {}, None) | {"others": others}


def issue_enclosures(dossier: Dossier, entry: Entry) -> None:
    """A long list is issued in volumes, which the event numbers under ``volumes``."""
    stations, own, details = dossier.stations(), dossier.parts(Side.LICENSEE), dossier.inspection.details
    counts = {"built": details["built"], "required": details["required"], "lot": len(stations)}
    starts = range(0, len(stations), STATIONS_PER_VOLUME)
    for index, start in enumerate(starts, 1):
        listed, volume = stations[start : start + STATIONS_PER_VOLUME], [index, len(starts)]
        forms = {"phs_equipment": _head(dossier) | counts | {"first": start + 1, "stations": list(map(_named, listed))}}
        if (assessed := _self_assessment(dossier, listed, own))["stations"] or assessed["others"]:
            forms["phs_self_assessment"] = assessed
        for kind, fields in forms.items():
            form_id = entry.issue(kind, fields | {"volume": volume}, series=f"{kind}_{index}")
            if len(starts) > 1:
                entry.data.setdefault("volumes", {})[form_id] = index
    _issue_diagrams(dossier, entry, "phs_own_diagram", stations, own, None)


def issue_records(dossier: Dossier, entry: Entry, verdict: Mapping[str, Any]) -> None:
    own = dossier.parts_at(Side.LICENSEE, [station.code for station in dossier.sample])
    entry.issue("phs_record", record_fields(dossier, dossier.sample, own, dossier.findings, verdict))
    _issue_diagrams(dossier, entry, "phs_diagram", dossier.sample, dossier.findings, verdict)
