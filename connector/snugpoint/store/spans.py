"""Narrows a search by time or by frame to runs of record ids, through the table that sums up each run.

Neither times nor frames rise strictly with the ids: a clock steps back, and a tightening waits for its trace.
"""

import math
import sqlite3
from bisect import bisect_left
from collections.abc import Iterable, Sequence

LARGEST_ID = 2**62
IdRange = tuple[int, int]
"""Both ends are included."""

# The latest records are in no span yet, so they can hold anything. In the same statement, lest one closes in between.
_OPEN_RUN = f"SELECT coalesce(max(last_record), 0) + 1, {LARGEST_ID}"


def ranges_by_time(database: sqlite3.Connection, since: float | None, until: float | None) -> list[IdRange]:
    rows = database.execute(
        "SELECT first_record, last_record FROM spans WHERE latest >= ? AND earliest < ?"
        f" UNION ALL {_OPEN_RUN} FROM spans",
        (-math.inf if since is None else since, math.inf if until is None else until),
    )
    return _joined((first, last) for first, last in rows)


def ranges_by_frame(database: sqlite3.Connection, frames: Sequence[int]) -> list[IdRange]:
    """Where the records are that may list any of these frames, which must be sorted."""
    rows = database.execute(
        "SELECT first_record, last_record, first_frame, last_frame FROM spans"
        f" WHERE last_frame >= ?1 AND first_frame <= ?2 UNION ALL {_OPEN_RUN}, ?1, ?2 FROM spans",
        (frames[0], frames[-1]),
    )
    return _joined((first, last) for first, last, low, high in rows if frames[bisect_left(frames, low)] <= high)


def remove_empty_spans(database: sqlite3.Connection, removed: Iterable[int]) -> None:
    """Those of the removed records, where no other record is left."""
    database.executemany(
        "DELETE FROM spans WHERE last_record = (SELECT min(last_record) FROM spans WHERE last_record >= ?)"
        " AND NOT EXISTS (SELECT 1 FROM tightenings WHERE id BETWEEN first_record AND last_record)",
        [(record,) for record in removed],
    )


def _joined(ranges: Iterable[IdRange]) -> list[IdRange]:
    joined: list[IdRange] = []
    for first, last in sorted(ranges):
        if joined and joined[-1][1] + 1 == first:
            joined[-1] = joined[-1][0], last
        else:
            joined.append((first, last))
    return joined
