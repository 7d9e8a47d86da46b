"""The catalogue: what search and statistics read. It is derived from the cases by ``actions.catalogue``."""

import sqlalchemy as sa

from storage.columns import Id, Json, metadata, required

# What each case has put into the other tables, so that it can be taken out again.
catalogue_entries = sa.Table(
    "catalogue_entries",
    metadata,
    required("case_id", Id, primary_key=True, autoincrement=False),
    required("words"),  # personal data, in one spelling
    required("labels", Json),
    required("counts", Json),  # [[month, operator_id, county, name, how many]]
)

catalogue_terms = sa.Table(
    "catalogue_terms",
    metadata,
    required("term", sa.BigInteger, primary_key=True, autoincrement=False),  # a hash; see formats.search_terms
    required("case_id", Id, primary_key=True, autoincrement=False),
    sqlite_with_rowid=False,
)

# Turns a range of dates into a range of ids.
catalogue_days = sa.Table(
    "catalogue_days",
    metadata,
    required("received_on", sa.Date, primary_key=True),
    required("first_case_id", Id),
    required("last_case_id", Id),
    sqlite_with_rowid=False,
)

EVERY_OPERATOR, NO_OPERATOR = -1, 0
EVERY_COUNTY, NO_COUNTY = "*", ""

tallies = sa.Table(
    "tallies",
    metadata,
    required("operator_id", Id, primary_key=True, autoincrement=False),
    required("month", primary_key=True),  # 2026-01
    required("county", primary_key=True),
    required("counts", Json),  # {name: how many}
    sa.Index(None, "county", "month"),
)
