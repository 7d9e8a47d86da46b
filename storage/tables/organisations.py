"""Organisations, their 附表四 contacts, and the periods for which agencies are accredited."""

import sqlalchemy as sa

from storage.columns import Moment, flag, identifier, metadata, optional, reference, required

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
    optional("reference"),  # the approval's document number, or the application's number
    reference("recorded_by", "users", nullable=True),
    required("recorded_at", Moment),
)
