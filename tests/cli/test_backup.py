import shutil
import threading
from pathlib import Path

import pytest

from snugpoint.store.database import transaction
from snugpoint.store.entries import add_frame
from snugpoint.store.records import Filter, newest_id, records
from tests.outputs.support import NOON, add, new_store, snugpoint, wait_until, write_config


@pytest.fixture
def config(tmp_path):
    with new_store(tmp_path / "data") as database:
        for _ in range(200):
            add(database)
    return write_config(tmp_path)


def test_a_backup_taken_under_writes_restores_to_one_moment(tmp_path, config):
    done = threading.Event()

    def write(database):
        number = 0
        while not done.wait(0.001):
            number += 1
            with transaction(database):
                add_frame(database, number, "station-10", NOON, b"frame")
                add(database, frames=[number])

    with new_store(tmp_path / "data") as database:
        add_frame(database, 0, "station-10", NOON, bytes(30_000_000))  # so that the copy takes several steps
        writer = threading.Thread(target=write, args=[database])
        writer.start()
        (tmp_path / "backups").mkdir()
        try:
            with new_store(tmp_path / "data") as reader:
                wait_until(lambda: newest_id(reader) > 200)
            ran = snugpoint("backup", config, tmp_path / "backups")
        finally:
            done.set()
            writer.join()
        original = list(records(database, Filter()))
    assert ran.returncode == 0, ran.stderr
    assert list((tmp_path / "backups").iterdir()) == [Path(ran.stdout.strip())]
    (tmp_path / "restored").mkdir()
    shutil.copy(ran.stdout.strip(), tmp_path / "restored" / "snugpoint.db")
    with new_store(tmp_path / "restored") as restored:
        found = list(records(restored, Filter()))
        assert restored.execute("SELECT max(id) FROM frames").fetchone()[0] == len(found) - 200
    assert 200 < len(found) < len(original)
    assert found == original[: len(found)]


def test_an_existing_file_is_replaced_only_on_demand(tmp_path, config):
    target = tmp_path / "copy.db"
    target.write_text("earlier")
    ran = snugpoint("backup", config, target)
    assert (ran.returncode, target.read_text()) == (2, "earlier")
    assert "add --force" in ran.stderr
    assert "verified 200 records" in snugpoint("backup", config, target, "--force").stderr


@pytest.mark.parametrize(
    ("target", "cause"), [("data/snugpoint.db", "the service itself needs"), ("no/such.db", "cannot be written")]
)
def test_bad_targets(tmp_path, config, target, cause):
    ran = snugpoint("backup", config, tmp_path / target, "--force")
    assert ran.returncode == 2
    assert cause in ran.stderr


def test_a_damaged_store_never_replaces_a_good_backup(tmp_path, config):
    with (tmp_path / "data" / "snugpoint.db").open("r+b") as file:
        file.seek(-4096, 2)
        file.write(b"\xff" * 4096)
    (tmp_path / "copy.db").write_text("earlier")
    ran = snugpoint("backup", config, tmp_path / "copy.db", "--force")
    assert ran.returncode == 2
    assert "no backup was made" in ran.stderr
    assert (tmp_path / "copy.db").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy.db", "data", "line.toml"]
