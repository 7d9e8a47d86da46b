"""``emfdesk migrate``, ``backup``, ``restore`` and ``move-to-postgresql``."""

from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from language import InvalidInput


def register(app: typer.Typer) -> None:
    for command in (migrate, backup, restore, move_to_postgresql):
        app.command()(command)


def migrate() -> None:
    """Create the database's tables, or bring them up to this version."""
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_database
    from storage import schema

    with closing(open_database(load_settings())) as database:
        schema.migrate(database)
    print("The database is up to date.")


def backup(file: Annotated[Path, typer.Argument(help="A new file, or a folder to put a dated one in.")]) -> None:
    """Write everything, uploads and issued forms included, to one file. Safe while serving."""
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_database
    from storage.transfer import back_up

    settings = load_settings()
    if not (settings.database_url or settings.sqlite_file.exists()):
        raise InvalidInput.of(
            f"{settings.data_dir} 中沒有資料庫。",
            f"There is no database in {settings.data_dir}. Set EMFDESK_DATA_DIR or EMFDESK_DATABASE_URL.",
        )
    if file.is_dir():
        file /= f"emfdesk-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db"
    if not file.parent.is_dir():
        raise InvalidInput.of(f"找不到資料夾 {file.parent}。", f"There is no folder {file.parent}.")
    with closing(open_database(settings)) as database:
        back_up(database, file)
    print(f"Backed up to {file}. It holds personal data: keep it as safe as the database.")


def restore(file: Annotated[Path, typer.Argument(help="A file that `emfdesk backup` wrote.")]) -> None:
    """Fill an empty data folder or database from a backup."""
    from emfdesk.settings import load_settings
    from emfdesk.wiring import open_database
    from storage import transfer

    with closing(open_database(load_settings())) as database:
        counts = transfer.restore(file, database)
    print(f"Copied {sum(counts.values())} rows from {file}, with {counts['cases']} cases.")


def move_to_postgresql() -> None:
    """Copy the data folder's SQLite file into the empty database at EMFDESK_DATABASE_URL. Stop the service first."""
    from emfdesk.settings import load_settings

    settings = load_settings()
    if not (settings.database_url or "").startswith("postgres"):
        raise InvalidInput.of(
            "請設為 PostgreSQL 資料庫的網址。", "Set it to the PostgreSQL database.", field="EMFDESK_DATABASE_URL"
        )
    restore(settings.sqlite_file)
    print("Keep EMFDESK_DATABASE_URL set from now on. The SQLite file is unchanged; delete it once all is well.")
