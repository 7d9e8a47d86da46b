"""Conditions that leave the planner no choice, so that a query's cost does not grow with a table."""

from typing import Any

import sqlalchemy as sa

Condition = sa.ColumnElement[bool]


def unindexed(condition: Condition) -> Condition:
    """A test on rows that are found some other way. Left bare, it could tempt the planner onto a long index."""
    return sa.func.coalesce(condition, sa.false(), type_=sa.Boolean)


def any_row(*conditions: Condition, of: sa.FromClause) -> Condition:
    """EXISTS, looked up for each row. PostgreSQL may answer a real EXISTS by hashing the whole of the other table."""
    found: sa.Select[Any] = sa.select(sa.literal_column("1")).select_from(of).where(*conditions).correlate_except(of)
    return found.limit(sa.literal_column("1")).scalar_subquery().is_not(None)
