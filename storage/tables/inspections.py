"""Inspections, the stations of each, what is written on their forms, and the DAB limits that NCC sets."""

import sqlalchemy as sa

from storage.columns import (
    Json,
    Moment,
    docket_columns,
    flag,
    identifier,
    metadata,
    optional,
    partial_index,
    reference,
    required,
)

inspections = sa.Table(
    "inspections",
    metadata,
    *docket_columns(),
    required("kind"),
    reference("licensee_id", "organisations"),
    reference("office_id", "organisations"),
    required("details", Json),  # the application, or what NCC knew of the station when it opened the inspection
    optional("holder"),
    reference("case_id", "cases", nullable=True),  # the complaint that led to it
    reference("previous_id", "inspections", nullable=True),  # the failed one that it repeats
    required("started_on", sa.Date),
    optional("applied_on", sa.Date),
    optional("accepted_on", sa.Date),
    optional("planned_on", sa.Date),
    flag("licensed"),  # a lot applied for after the 特許執照, which the switching rules count
    optional("level"),  # fixed by the draw, like the seed
    optional("seed"),
    optional("decided_at", Moment),  # when it passed or failed
    sa.Index(None, "licensee_id", "id"),
    sa.Index(None, "office_id", "id"),
    partial_index("ix_inspections_holder", "holder", where="holder IS NOT NULL"),
    partial_index("ix_inspections_case", "case_id", where="case_id IS NOT NULL"),
    partial_index("ix_inspections_previous", "previous_id", where="previous_id IS NOT NULL"),
)

# 附表二. A lot's stations are not yet licensed, so they need not be in the registry.
inspection_stations = sa.Table(
    "inspection_stations",
    metadata,
    reference("inspection_id", "inspections", primary_key=True, autoincrement=False),
    required("code", primary_key=True),
    required("position", sa.Integer),
    required("name"),
    required("address"),
    optional("drawn", sa.Integer),  # its place in the sample, from 1
)

# The latest content of one section of a form. The history keeps each earlier one.
inspection_parts = sa.Table(
    "inspection_parts",
    metadata,
    reference("inspection_id", "inspections", primary_key=True, autoincrement=False),
    required("side", primary_key=True),
    required("station", primary_key=True),  # a code, or empty for a DAB station
    required("section", primary_key=True),
    required("version", sa.Integer),  # the event that saved it
    required("outcome"),
    required("answers", Json),
    required("judgement", Json),
    required("saved_by"),
    required("saved_at", Moment),
)

# The latest row holds.
dab_limits = sa.Table(
    "dab_limits",
    metadata,
    identifier(),
    required("limits", Json),
    required("basis"),
    required("set_by"),
    required("set_at", Moment),
)
