import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from storage.columns import metadata
from storage.tables.history import events


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_the_migrations_build_the_tables_that_the_code_declares(office):
    with office.desk.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize(
    "change", [events.delete(), events.update().values(action="decline")], ids=["delete", "update"]
)
def test_the_database_refuses_to_change_the_history(office, change):
    office.log()
    with pytest.raises(sa.exc.DBAPIError, match="append-only"), office.desk.database.write() as connection:
        connection.execute(change)
