"""From a stored report to its result, as 附表二 prints it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypedDict

from calc.eirp import CarrierEirp, EirpChain, assess_eirp
from calc.exposure import Exposure, PointTotal, Reading, assess_exposure
from documents.fields import RecordCarrier, RecordPoint


class Result(TypedDict):
    points: list[RecordPoint]
    carriers: list[RecordCarrier]
    complies: bool


def _point(exposure: Exposure, total: PointTotal) -> RecordPoint:
    rows = exposure.rows_at(total.point)
    return {
        "name": total.point,
        "antenna": None,
        "direction_deg": rows[0].reading.direction_deg,
        "distance_m": rows[0].reading.distance_m,
        "readings": [
            {
                "frequency_mhz": row.reading.frequency_mhz,
                "power_dbm": row.reading.power_dbm,
                "antenna_factor_db_m": row.reading.antenna_factor_db_m,
                "cable_loss_db": row.reading.cable_loss_db,
                "field_dbuv_m": row.field_dbuv_m,
                "field_v_m": row.field_v_m,
                "density_mw_cm2": row.density_mw_cm2,
                "method": None,
            }
            for row in rows
        ],
        "total_mw_cm2": total.total_mw_cm2,
        "limit_mw_cm2": total.limit_mw_cm2,
        "limit_frequency_mhz": min(row.reading.frequency_mhz for row in rows),
        "ratio_sum": total.ratio_sum,
        "complies": total.complies,
    }


def _carrier(carrier: CarrierEirp, row: Mapping[str, Any], limit_w: float, basis: str) -> RecordCarrier:
    chain = carrier.chain
    return {
        "name": None,
        "frequency_mhz": chain.frequency_mhz,
        "test_point_dbm": chain.test_point_dbm,
        "correction_db": chain.correction_db,
        "transmitter_dbm": None,
        "coupler_dbm": None,
        "connector_loss_db": chain.connectors_db,
        "feeder_loss_db": chain.feeder_db,
        "antenna_gain_dbi": chain.gain_dbi,
        "other_item": row["other_item"],
        "other_db": chain.other_db,
        "eirp_dbm": carrier.eirp_dbm,
        "eirp_w": carrier.eirp_w,
        "limit_w": limit_w,
        "limit_basis": basis,
        "complies": carrier.complies,
    }


def assess(body: Mapping[str, Any]) -> Result:
    """符合 only if power density and EIRP both comply."""
    exposure = assess_exposure([Reading(**{f.name: row[f.name] for f in fields(Reading)}) for row in body["readings"]])
    chains = [EirpChain(**{f.name: row[f.name] for f in fields(EirpChain)}) for row in body["eirp"]]
    eirp = assess_eirp(chains, body["eirp_limit_dbm"])
    return {
        "points": [_point(exposure, total) for total in exposure.points],
        "carriers": [
            _carrier(carrier, row, eirp.limit_w, body["eirp_limit_basis"])
            for carrier, row in zip(eirp.carriers, body["eirp"], strict=True)
        ],
        "complies": exposure.complies and eirp.complies,
    }
