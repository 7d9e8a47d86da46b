"""Organisations, their 附表四 contacts, and agencies' accreditation."""

import sqlalchemy as sa

from storage.columns import Json, Moment, flag, identifier, metadata, optional, reference, required

organisations = sa.Table(
    "organisations",
    metadata,
    identifier(),
    required("kind"),
    required("name", unique=True),
    optional("email"),
    optional("phone"),
    optional("fax"),
    optional("address"),
    optional("county"),  # closures apply by it
    optional("representative"),
    required("language", server_default="zh"),
    flag("active", default=True),
    reference("successor_id", "organisations", nullable=True),
)

contacts = sa.Table(
    "contacts",
    metadata,
    identifier(),
    reference("organisation_id", "organisations", index=True),
    required("name"),
    optional("phone"),
    optional("mobile"),
    optional("fax"),
    optional("email"),
    flag("supervisor"),
)

accreditations = sa.Table(
    "accreditations",
    metadata,
    identifier(),
    reference("agency_id", "organisations", index=True),
    required("valid_from", sa.Date),
    required("valid_until", sa.Date),
    optional("revoked_on", sa.Date),  # the first day on which it no longer holds
    optional("revocation_reason"),
    optional("reference"),  # the approval's document number, or the application's number
    reference("recorded_by", "users", nullable=True),
    required("recorded_at", Moment),
)

accreditation_applications = sa.Table(
    "accreditation_applications",
    metadata,
    identifier(),
    reference("agency_id", "organisations", index=True),
    required("state"),  # pending, approved, refused, withdrawn
    required("papers", Json),  # as filed, the equipment and staff of that day included
    reference("filed_by", "users", nullable=True),
    required("filed_at", Moment),
    optional("reason"),
    reference("decided_by", "users", nullable=True),
    optional("decided_at", Moment),
)
