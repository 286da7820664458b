"""The stations and their last verdicts, cheaply enough to ask every second."""

import json
import sqlite3
import time
from dataclasses import replace
from operator import attrgetter

from snugpoint.store.overview import busy_since, latest_verdicts, newest_record, station_rows
from snugpoint.store.status import StationStatus

_TRUSTED_S = 30  # retention may take an idle station's last record
_MOST_TO_CATCH_UP = 5000


class Watch:
    """Remembers the line between polls, and reads again only what has changed. Use it from one thread."""

    def __init__(self) -> None:
        self._stations: dict[str, StationStatus] = {}
        self._latest: dict[str, tuple[int, str]] = {}
        self._names: list[str] = []
        self._newest = 0, ""
        self._read_whole_at = 0.0

    def stations(self, database: sqlite3.Connection) -> list[StationStatus]:
        """As `status.stations`, which spends most of its time on making the same objects again."""
        self._stations = {row: self._stations.get(row) or _station(row) for row in station_rows(database)}
        return sorted(self._stations.values(), key=attrgetter("position"))

    def latest(self, database: sqlite3.Connection, stations: list[StationStatus]) -> dict[str, tuple[int, str]]:
        """As `overview.latest_verdicts`."""
        names, newest = [station.name for station in stations], newest_record(database)
        recent = time.monotonic() - self._read_whole_at < _TRUSTED_S and newest[0] - self._newest[0] < _MOST_TO_CATCH_UP
        busy = busy_since(database, *self._newest) if recent and names == self._names else None
        if busy is None:
            self._latest = latest_verdicts(database, names)
            self._names, self._read_whole_at = names, time.monotonic()
        else:
            self._latest |= latest_verdicts(database, busy)
        self._newest = newest
        return self._latest


def _station(row: str) -> StationStatus:
    *fields, alarms = json.loads(row)
    return replace(StationStatus(*fields), alarms=tuple(alarms))
