"""What an agency or operator measures with: instruments, their calibrations, and qualified staff."""

import sqlalchemy as sa

from storage.columns import Json, Moment, flag, identifier, metadata, optional, reference, required

instruments = sa.Table(
    "instruments",
    metadata,
    identifier(),
    reference("organisation_id", "organisations"),
    required("kind"),  # analyser, antenna, cable, other
    required("name"),  # what reports call it
    optional("model"),
    optional("serial_number"),
    required("impedance_ohm", sa.Integer),
    flag("retired"),
    sa.UniqueConstraint("organisation_id", "name"),
)

# Never edited, since reports refer to them: a wrong one is voided.
calibrations = sa.Table(
    "calibrations",
    metadata,
    identifier(),
    reference("instrument_id", "instruments", index=True),
    required("calibrated_on", sa.Date),
    required("valid_until", sa.Date),  # the last day on which it holds
    optional("laboratory"),
    optional("certificate_number"),
    optional("certificate_sha256"),
    optional("table_sha256"),  # the file that the curve was read from
    optional("curve", Json),  # {"kind", "frequencies_hz", "values_db"}
    optional("low_mhz", sa.Float),
    optional("high_mhz", sa.Float),
    flag("voided"),
    reference("recorded_by", "users", nullable=True),
    required("recorded_at", Moment),
)

engineers = sa.Table(
    "engineers",
    metadata,
    identifier(),
    reference("organisation_id", "organisations", index=True),
    required("name"),
    required("qualification"),  # how they meet 高級電信工程人員
    required("qualified_from", sa.Date),
    optional("qualified_until", sa.Date),  # their last day
    optional("certificate_sha256"),
)

# Stored files have no owner. A row here lets an organisation refer to one and read it back.
measurement_files = sa.Table(
    "measurement_files",
    metadata,
    reference("organisation_id", "organisations", primary_key=True),
    required("sha256", primary_key=True),
    required("kind", primary_key=True),  # which checks it passed
    required("filename"),
    required("uploaded_at", Moment),
)
