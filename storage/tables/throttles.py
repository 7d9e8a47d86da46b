"""Counts of recent attempts, shared by every process."""

import sqlalchemy as sa

from storage.columns import Moment, metadata, required

throttles = sa.Table(
    "throttles",
    metadata,
    required("digest", primary_key=True),  # of the limit's name and whom it counts
    required("used", sa.Integer),
    required("expires_at", Moment, index=True),
)
