"""Run by Alembic, on the connection that ``storage.schema`` hands it."""

from typing import Any, Literal

from alembic import context
from sqlalchemy import False_, True_

import storage.tables  # noqa: F401
from storage.columns import Id, Json, Moment, metadata


def _render_type(kind: str, item: Any, _context: Any) -> str | Literal[False]:
    """A migration must not change when ``storage.columns`` does, so it spells our types in SQLAlchemy's terms."""
    # The draft is made on SQLite, which would write these as 0 and 1.
    if kind == "server_default" and isinstance(default := getattr(item, "arg", None), False_ | True_):
        return "sa.true()" if isinstance(default, True_) else "sa.false()"
    if kind == "type" and isinstance(item, Moment):
        return "sa.DateTime(timezone=True)"
    if kind == "type" and item is Id:
        return "ID"
    return "sa.JSON()" if kind == "type" and item is Json else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_item=_render_type,
    render_as_batch=True,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
