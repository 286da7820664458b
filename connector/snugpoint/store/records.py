"""Reads stored tightenings."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from snugpoint.store.times import iso_time


@dataclass(frozen=True, kw_only=True)
class Filter:
    controller: str | None = None
    part_id: str | None = None
    joint: str | None = None
    verdict: str | None = None
    since: float | None = None
    until: float | None = None
    after: int | None = None
    """Record ids, for paging."""
    before: int | None = None


_CONDITIONS = {
    "controller": "controller = ?",
    "part_id": "part_id = ? AND part_id != ''",
    "joint": "joint = ?",
    "verdict": "verdict = ?",
    "since": "received_at >= ?",
    "until": "received_at < ?",
    "after": "id > ?",
    "before": "id < ?",
}
_SHOWN = ("id", "uid", "controller", "tightening_id", "spindle", "kind", "origin", "mode", "joint", "part_id")


def records(
    database: sqlite3.Connection, where: Filter, *, newest_first: bool = False, limit: int = -1
) -> Iterator[dict[str, Any]]:
    given = {name: value for name, value in vars(where).items() if value is not None}
    condition = " AND ".join(_CONDITIONS[name] for name in given) or "1"
    query = f"SELECT * FROM tightenings WHERE {condition} ORDER BY id {'DESC' if newest_first else ''} LIMIT ?"
    for row in database.execute(query, [*given.values(), limit]):
        yield _record(database, row)


def record(database: sqlite3.Connection, record_id: int) -> dict[str, Any] | None:
    return next(records(database, Filter(after=record_id - 1, before=record_id + 1)), None)


def provenance(database: sqlite3.Connection, digest: str) -> dict[str, Any] | None:
    """The joint, settings, limits and plugin versions that a record's `provenance` stands for."""
    row = database.execute("SELECT content FROM provenance WHERE digest = ?", (digest,)).fetchone()
    return json.loads(row["content"]) if row else None


def _record(database: sqlite3.Connection, row: sqlite3.Row) -> dict[str, Any]:
    commands = database.execute(
        "SELECT action, mid, state, detail, settled_at FROM commands WHERE record = ? ORDER BY position", (row["id"],)
    )
    return {name: row[name] for name in _SHOWN} | {
        "received_at": iso_time(row["received_at"]),
        "verdict": row["verdict"],
        "reason": row["reason"],
        "checks": json.loads(row["checks"]),
        "result": row["result"] and json.loads(row["result"]),
        "has_curve": row["angle_frame"] is not None and row["torque_frame"] is not None,
        "provenance": row["provenance"],
        "actions": [{**each, "settled_at": each["settled_at"] and iso_time(each["settled_at"])} for each in commands],
    }
