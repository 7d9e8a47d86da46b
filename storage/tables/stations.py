"""The registry of licensed stations (電臺)."""

import sqlalchemy as sa

from storage.columns import Json, flag, identifier, metadata, optional, reference, required

stations = sa.Table(
    "stations",
    metadata,
    identifier(),
    required("code", unique=True),
    required("name"),
    reference("operator_id", "organisations"),
    required("address"),
    optional("county"),
    required("service"),  # mobile, phs, other
    optional("eirp_limit_dbm", sa.Float),  # from the licence, where the service sets none
    optional("carriers", Json),  # [{"frequency_mhz", "bandwidth_mhz"}]
    optional("latitude", sa.Float),
    optional("longitude", sa.Float),
    flag("active", default=True),
    sa.Index(None, "operator_id", "code"),
)
