"""How far each output has got."""

import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Lag:
    output: str
    records: int
    """Those that it has yet to deliver."""
    waiting_since: float | None
    """When the first of them was received."""
    error: str
    """Why it is not delivering; empty while all is well."""


def cursor(database: sqlite3.Connection, output: str) -> int:
    """The last record delivered. A new output starts before the first."""
    row = database.execute("SELECT record FROM cursors WHERE output = ?", (output,)).fetchone()
    return row[0] if row else 0


def put_cursor(database: sqlite3.Connection, output: str, record: int, error: str, at: float) -> None:
    database.execute("INSERT OR REPLACE INTO cursors VALUES (?, ?, ?, ?)", (output, record, error, at))


def lags(database: sqlite3.Connection, names: Iterable[str]) -> list[Lag]:
    return [_lag(database, name) for name in names]


def _lag(database: sqlite3.Connection, output: str) -> Lag:
    row = database.execute("SELECT record, error FROM cursors WHERE output = ?", (output,)).fetchone()
    delivered, error = row or (0, "")
    # By ids, because counting a million rows is slow. Retention leaves no holes ahead of a cursor.
    waiting = database.execute(
        "SELECT (SELECT max(id) FROM tightenings) - id + 1, received_at FROM tightenings WHERE id > ? ORDER BY id"
        " LIMIT 1",
        (delivered,),
    ).fetchone()
    count, since = waiting or (0, None)
    return Lag(output, count, since, error)
