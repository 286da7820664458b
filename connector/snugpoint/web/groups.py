"""The bolts that belong together, such as a wheel's five nuts."""

import sqlite3
from typing import Any

from snugpoint.store.records import Filter, records

Record = dict[str, Any]
_EITHER_SIDE = 24


def group_of(database: sqlite3.Connection, record: Record) -> list[Record]:
    """In the order of tightening, the record included: a run of one joint at one station, on one part, in one batch."""
    same = {"controller": record["controller"], "joint": record["joint"], "part_id": record["part_id"] or None}
    group = [record]
    for earlier in records(database, Filter(**same, before=record["id"]), newest_first=True, limit=_EITHER_SIDE):
        if earlier["kind"] == "tightening":
            if not _continues(earlier, group[0]):
                break
            group.insert(0, earlier)
    for later in records(database, Filter(**same, after=record["id"]), limit=_EITHER_SIDE):
        if later["kind"] == "tightening":
            if not _continues(group[-1], later):
                break
            group.append(later)
    return group


def bolt_name(record: Record) -> str:
    """With the record's number, because a bolt that was done again keeps its own."""
    bolt = record["spindle"] or _counter(record)
    return f"bolt {bolt} (#{record['id']})" if bolt else f"#{record['id']}"


def _continues(earlier: Record, later: Record) -> bool:
    if (earlier["part_id"], earlier["joint"]) != (later["part_id"], later["joint"]):
        return False
    if earlier["spindle"] or later["spindle"]:
        return bool(earlier["tightening_id"] == later["tightening_id"])
    if _counter(earlier) and _counter(later):
        return _counter(earlier) <= _counter(later)
    return bool(earlier["part_id"])


def _counter(record: Record) -> int:
    """0 outside a batch. A batch of one counts 1 for ever."""
    result = record["result"] or {}
    return (result.get("batch_counter") or 0) if result.get("batch_size") not in (0, 1) else 0
