import contextlib
import sqlite3
import threading

import pytest
import sqlalchemy as sa

from language import InvalidInput
from storage.columns import metadata
from storage.database import Database
from storage.tables.organisations import organisations
from storage.transfer import back_up, restore
from tests.support.office import Office


def contents(database):
    with database.read() as connection:
        return {table.name: sorted(map(repr, connection.execute(table.select()))) for table in metadata.tables.values()}


@pytest.fixture
def empty(tmp_path):
    with contextlib.closing(Database(f"sqlite:///{tmp_path}/target.db")) as database:
        yield database


def test_a_backup_restores_whole_onto_the_other_database_and_work_goes_on(office, postgres, tmp_path):
    number = office.case("delivered")
    office.send()
    with office.desk.database.write() as connection:
        connection.execute(organisations.update().where(organisations.c.id == 4).values(successor_id=5))
    back_up(office.desk.database, file := tmp_path / "backup.db")
    assert (list(tmp_path.iterdir()), file.stat().st_mode & 0o777) == ([file], 0o600)
    url = postgres.new_database() if office.desk.database.is_sqlite else f"sqlite:///{tmp_path}/restored.db"
    with contextlib.closing(Office(url, tmp_path)) as restored:
        restore(file, restored.desk.database)
        assert contents(restored.desk.database) == contents(office.desk.database)
        assert restored.case("measured", station="DEMO-A002") == number[:-1] + "2"
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), restored.desk.database.write() as connection:
            connection.exec_driver_sql("DELETE FROM events")


def test_a_backup_taken_while_people_work_is_of_one_moment(office, tmp_path):
    stop = threading.Event()

    def work():
        while not stop.wait(0.005):
            office.log()

    office.log()
    (thread := threading.Thread(target=work)).start()
    try:
        back_up(office.desk.database, tmp_path / "backup.db")
    finally:
        stop.set()
        thread.join()
    with contextlib.closing(sqlite3.connect(tmp_path / "backup.db")) as copy:
        counts = {copy.execute(f"SELECT count(*) FROM {t}").fetchone() for t in ("cases", "applicants", "events")}
        assert counts == {copy.execute("SELECT last FROM serials").fetchone()}


def test_nothing_is_ever_overwritten(lite, tmp_path):
    back_up(lite.desk.database, file := tmp_path / "backup.db")
    with pytest.raises(InvalidInput, match="exists already"):
        back_up(lite.desk.database, file)
    with pytest.raises(InvalidInput, match="holds data"):
        restore(file, lite.desk.database)


@pytest.mark.parametrize("spoil", [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: b"text" * 999])
def test_a_damaged_backup_is_refused(lite, empty, tmp_path, spoil):
    back_up(lite.desk.database, file := tmp_path / "backup.db")
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(InvalidInput, match="not a whole"):
        restore(file, empty)
