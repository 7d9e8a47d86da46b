"""What deleted rows leave behind in the database's files."""

from storage.database import Database

_WAIT_MS = 2000


def clear_residue(database: Database) -> bool:
    """Empties SQLite's write-ahead log, which holds old copies of pages; ``secure_delete`` zeroes the rest.

    False if a long reader kept it from finishing. PostgreSQL frees old rows when it vacuums, in its own time.
    """
    if not database.is_sqlite:
        return True
    with database.read() as connection:
        # Writers wait while it does, so it gives up early.
        usual_ms = connection.exec_driver_sql("PRAGMA busy_timeout").scalar_one()
        connection.exec_driver_sql(f"PRAGMA busy_timeout={_WAIT_MS}")
        try:
            return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout={usual_ms}")
