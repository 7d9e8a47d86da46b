"""A station, as stored."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from storage.prepared import Answer, Prepared
from storage.tables.stations import stations


@dataclass(frozen=True, kw_only=True)
class Station:
    id: int
    code: str
    name: str
    operator_id: int
    address: str
    address_digest: int | None = None
    county: str | None
    service: str
    eirp_limit_dbm: float | None
    carriers: list[dict[str, Any]] | None
    latitude: float | None
    longitude: float | None
    active: bool


_ONE = stations.select().where(stations.c.id == sa.bindparam("id"))
_BY_ID, _LOCKED = Prepared(_ONE, Station), Prepared(_ONE.with_for_update(key_share=True), Station)
_BY_CODE = Prepared(stations.select().where(stations.c.code == sa.bindparam("code")), Station)


def ask_station(connection: sa.Connection, station_id: int, *, lock: bool = False) -> Answer[Station]:
    """The lock puts everything done to the station's measurements in one order."""
    return (_LOCKED if lock else _BY_ID).ask(connection, {"id": station_id})


def station_by_id(connection: sa.Connection, station_id: int, *, lock: bool = False) -> Station:
    return ask_station(connection, station_id, lock=lock).one()


def station_by_code(connection: sa.Connection, code: str) -> Station | None:
    found: Station | None = _BY_CODE.first(connection, {"code": code})
    return found
