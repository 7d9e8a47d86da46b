"""Commissioned measurements, the reports on them and their drafts, and exceeded limits."""

import sqlalchemy as sa

from storage.columns import Id, Json, Moment, flag, identifier, metadata, optional, partial_index, reference, required

measurements = sa.Table(
    "measurements",
    metadata,
    identifier(),
    reference("station_id", "stations", index=True),
    reference("operator_id", "organisations"),
    reference("agency_id", "organisations", nullable=True),
    required("state"),
    optional("commissioned_on", sa.Date),  # none for an imported past measurement
    optional("planned_on", sa.Date),
    optional("measured_on", sa.Date),
    optional("report_id", Id),  # the latest
    optional("complies", sa.Boolean),
    flag("delivered"),
    optional("repeat_reason"),
    flag("ncc_attends"),
    partial_index("ix_measurements_visits", "planned_on", where="state = 'commissioned'"),
    partial_index("ix_measurements_repeats", "commissioned_on", where="repeat_reason IS NOT NULL"),
    partial_index("ix_measurements_own_repeats", "operator_id", "commissioned_on", where="repeat_reason IS NOT NULL"),
)

reports = sa.Table(
    "reports",
    metadata,
    identifier(),
    reference("measurement_id", "measurements", nullable=True, index=True),
    reference("case_id", "cases", nullable=True),  # set for an operator's own measurement
    reference("organisation_id", "organisations"),
    required("submitted_at", Moment),
    required("body", Json),
    optional("result", Json),  # once calculated
    partial_index("ix_reports_case", "case_id", where="case_id IS NOT NULL"),
)

# Which reports hold a stored file, so that erasure can tell when none does.
report_files = sa.Table(
    "report_files",
    metadata,
    required("sha256", primary_key=True),
    reference("report_id", "reports", primary_key=True, autoincrement=False),
)

report_drafts = sa.Table(
    "report_drafts",
    metadata,
    reference("organisation_id", "organisations", primary_key=True),
    required("scope", primary_key=True),  # "measurement:12" for an agency, "case:34" for an operator
    reference("case_id", "cases", index=True),  # where it was last saved, for erasure
    required("body", Json),
    required("saved_at", Moment),
)

exceedances = sa.Table(
    "exceedances",
    metadata,
    identifier(),
    reference("report_id", "reports", unique=True),
    reference("case_id", "cases", index=True),
    reference("operator_id", "organisations"),
    required("found_on", sa.Date),
    optional("outcome"),
    optional("closed_on", sa.Date),
    reference("closed_by", "users", nullable=True),
    partial_index("ix_exceedances_open", "found_on", where="closed_on IS NULL"),
)
