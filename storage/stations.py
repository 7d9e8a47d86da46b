"""A station, as stored."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from storage.prepared import Prepared
from storage.tables.stations import stations

_BY_ID = Prepared(stations.select().where(stations.c.id == sa.bindparam("id")))
_BY_CODE = Prepared(stations.select().where(stations.c.code == sa.bindparam("code")))
_LOCKED = Prepared(stations.select().where(stations.c.id == sa.bindparam("id")).with_for_update(key_share=True))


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


def station_by_id(connection: sa.Connection, station_id: int, *, lock: bool = False) -> Station:
    """The lock puts everything done to the station's measurements in one order."""
    return Station(**(_LOCKED if lock else _BY_ID).one(connection, {"id": station_id})._asdict())


def station_by_code(connection: sa.Connection, code: str) -> Station | None:
    row = _BY_CODE.first(connection, {"code": code})
    return Station(**row._asdict()) if row else None
