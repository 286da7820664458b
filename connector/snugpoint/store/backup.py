"""Copies the store while the service writes to it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from snugpoint.errors import StoreError

_PAGES_A_STEP = 2000


def back_up(database: sqlite3.Connection, copy: Path) -> int:
    """Fill the empty file `copy` with the store as it is at this moment, and verify it. Returns its records."""
    with closing(sqlite3.connect(copy, isolation_level=None)) as target:
        target.execute("PRAGMA journal_mode = OFF")  # an unfinished copy is thrown away
        target.execute("PRAGMA synchronous = OFF")
        # Without a snapshot of its own, the copy would start again at each of the service's commits.
        database.execute("BEGIN")
        try:
            database.execute("SELECT count(*) FROM sqlite_master").fetchone()
            database.backup(target, pages=_PAGES_A_STEP, progress=lambda *_: None)  # the call lets Ctrl-C through
        finally:
            database.rollback()
        target.execute("PRAGMA journal_mode = DELETE")  # one file, which opens on read-only media too
        (finding,) = target.execute("PRAGMA integrity_check(1)").fetchone()
        if finding != "ok":
            raise StoreError(f"no backup was made, because the store or its copy is damaged: {finding}")
        return int(target.execute("SELECT count(*) FROM tightenings").fetchone()[0])
