"""NCC's corrections to the built-in office calendar."""

import sqlalchemy as sa

from storage.columns import Json, Moment, identifier, metadata, reference, required

calendar_days = sa.Table(
    "calendar_days",
    metadata,
    required("day", sa.Date, primary_key=True),
    required("working", sa.Boolean),
    required("name"),
    reference("imported_by", "users", nullable=True),
    required("imported_at", Moment),
)

closures = sa.Table(
    "closures",
    metadata,
    identifier(),
    required("day", sa.Date),
    required("reason"),
    required("counties", Json),  # empty for the whole country
    reference("entered_by", "users", nullable=True),
    required("entered_at", Moment),
    sqlite_autoincrement=True,  # an old page's link must not remove a newer closure
)
