"""Staff accounts and what they sign in with. Secrets are stored only as hashes, but for the authenticator's key."""

import sqlalchemy as sa

from storage.columns import Id, Moment, flag, identifier, metadata, optional, reference, required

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
    flag("invited"),  # until the invitation is taken up
    optional("totp_secret"),
    optional("totp_step", Id),  # of the last code accepted, so that none is accepted twice
    required("created_at", Moment),
    optional("signed_in_at", Moment),
)

sessions = sa.Table(
    "sessions",
    metadata,
    required("digest", primary_key=True),
    reference("user_id", "users", index=True),
    flag("awaits_code"),  # the password was right; it opens nothing yet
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
    optional("used_at", Moment),
)

password_links = sa.Table(
    "password_links",
    metadata,
    required("digest", primary_key=True),
    reference("user_id", "users", index=True),
    required("expires_at", Moment),
)

recovery_codes = sa.Table(
    "recovery_codes",
    metadata,
    reference("user_id", "users", primary_key=True),
    required("digest", primary_key=True),
)

two_step_roles = sa.Table("two_step_roles", metadata, required("role", primary_key=True))

account_changes = sa.Table(
    "account_changes",
    metadata,
    identifier(),
    reference("user_id", "users", index=True),
    required("kind"),  # see actions.accounts.changes.Change
    reference("actor_id", "users", nullable=True),  # none for the command line
    required("at", Moment),
)
