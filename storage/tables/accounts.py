"""Staff accounts and what they sign in with. Secrets are stored only as hashes."""

import sqlalchemy as sa

from storage.columns import Moment, flag, identifier, metadata, optional, reference, required

users = sa.Table(
    "users",
    metadata,
    identifier(),
    required("email", unique=True),
    required("name"),
    required("role"),
    reference("organisation_id", "organisations", nullable=True, index=True),
    optional("password_hash"),
    optional("phone"),
    optional("mobile"),
    required("language", server_default="zh"),
    flag("manager"),
    flag("active", default=True),
    required("created_at", Moment),
)

sessions = sa.Table(
    "sessions",
    metadata,
    required("digest", primary_key=True),
    reference("user_id", "users", index=True),
    required("created_at", Moment),
    required("seen_at", Moment),
)

tokens = sa.Table(
    "tokens",
    metadata,
    identifier(),
    required("digest", unique=True),
    reference("user_id", "users", index=True),
    required("purpose"),  # api, calendar
    required("name"),
    required("created_at", Moment),
)
