"""A stored tightening's raw frames, its curve, and the other tightenings of its part."""

import sqlite3
from functools import partial

from snugpoint.analysis.check import Peer
from snugpoint.curves.curve import Curve
from snugpoint.curves.traces import curve_from_frames
from snugpoint.result import Result
from snugpoint.store.records import Filter, records

_MOST_PEERS = 200


def frames(database: sqlite3.Connection, record: int) -> list[bytes]:
    rows = database.execute(
        "SELECT raw FROM tightenings, json_each(tightenings.frames) JOIN frames ON frames.id = json_each.value"
        " WHERE tightenings.id = ? ORDER BY frames.id",
        (record,),
    )
    return [row["raw"] for row in rows]


def curve(database: sqlite3.Connection, record: int) -> Curve | None:
    """None where a trace is missing or unreadable."""
    row = database.execute(
        "SELECT angle.raw, torque.raw, byte_order FROM tightenings JOIN frames AS angle ON angle.id = angle_frame"
        " JOIN frames AS torque ON torque.id = torque_frame WHERE tightenings.id = ?",
        (record,),
    ).fetchone()
    try:
        return curve_from_frames(*row) if row else None
    except ValueError:
        return None


def peers(
    database: sqlite3.Connection, result: Result | None, controller: str, joint: str, before: int | None = None
) -> list[Peer]:
    """The latest tightenings on the same part, at any station, oldest first."""
    if result is None or not result.part_id:
        return []
    found = records(database, Filter(part_id=result.part_id, before=before), newest_first=True, limit=_MOST_PEERS)
    return [
        Peer(
            name=bolt_name(Result(**record["result"])),
            result=Result(**record["result"]),
            values={name: check["values"] for name, check in record["checks"].items()},
            curve=partial(curve, database, record["id"]),
            same_joint=(record["controller"], record["joint"]) == (controller, joint),
        )
        for record in reversed(list(found))
        if record["kind"] == "tightening"
    ]


def bolt_name(result: Result) -> str:
    bolt = result.spindle or result.batch_counter
    return f"bolt {bolt}" if bolt else f"tightening {result.tightening_id}"
