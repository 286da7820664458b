"""The log of what happened besides tightenings: locks, releases, alarms, gaps and reloads."""

import json
import sqlite3
from typing import Any, Literal

from snugpoint.store.times import iso_time

EventKind = Literal["lock", "release", "alarm", "controller_alarm", "gap", "reload"]


def add_event(
    database: sqlite3.Connection, at: float, controller: str | None, kind: EventKind, text: str, **detail: Any
) -> None:
    database.execute(
        "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?)", (at, controller, kind, text, json.dumps(detail))
    )


def events(database: sqlite3.Connection, controller: str | None = None, limit: int = -1) -> list[dict[str, Any]]:
    """Newest first."""
    where, parameters = ("WHERE controller = ?", [controller]) if controller else ("", [])
    rows = database.execute(f"SELECT * FROM events {where} ORDER BY id DESC LIMIT ?", [*parameters, limit])
    return [{**row, "at": iso_time(row["at"]), "detail": json.loads(row["detail"])} for row in rows]
