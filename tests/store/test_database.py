import sqlite3

import pytest

from snugpoint.errors import StoreError
from snugpoint.store import database
from snugpoint.store.database import FILE_NAME, connect
from snugpoint.store.schema import MIGRATIONS


def test_a_newer_format_is_refused(tmp_path):
    connect(tmp_path, create=True).execute("PRAGMA user_version = 99")
    with pytest.raises(StoreError, match="format 99 is newer"):
        connect(tmp_path)


def test_someone_elses_file_is_left_alone(tmp_path):
    sqlite3.connect(tmp_path / FILE_NAME).execute("CREATE TABLE theirs (x)")
    with pytest.raises(StoreError, match="not a snugpoint database"):
        connect(tmp_path, create=True)
    (tmp_path / FILE_NAME).write_text("not a database at all" * 100)
    with pytest.raises(StoreError, match=FILE_NAME):
        connect(tmp_path, create=True)


def test_a_migration_lands_whole_or_not_at_all(tmp_path, monkeypatch):
    connect(tmp_path, create=True).close()
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, "CREATE TABLE added (x); DROP TABLE missing;"))
    with pytest.raises(StoreError, match="missing"):
        connect(tmp_path)
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, "CREATE TABLE added (x);"))
    assert connect(tmp_path).execute("PRAGMA user_version").fetchone()[0] == len(MIGRATIONS) + 1
