"""``python -m storage.migrations REVISION "What changes"`` drafts the migration that the tables now need."""

import sys
from tempfile import TemporaryDirectory

from alembic import command

from storage.database import Database
from storage.schema import alembic_config, migrate

with TemporaryDirectory() as folder:
    database = Database(f"sqlite:///{folder}/draft.db")
    migrate(database)
    with database.write() as connection:
        command.revision(alembic_config(connection), sys.argv[2], autogenerate=True, rev_id=sys.argv[1])
    database.close()
