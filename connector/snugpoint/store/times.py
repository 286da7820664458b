"""Stored times, as people and other systems read and write them."""

import re
import time
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from snugpoint.errors import InputError

_SECONDS_IN = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}


def iso_time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def local_time(iso: str) -> datetime:
    """A record's time on this machine's wall clock."""
    return datetime.fromisoformat(iso).astimezone()


def parse_time(text: str, *, end: bool = False, now: float | None = None) -> float:
    """Seconds since 1970, from ISO 8601 or from an age such as `8h`. Without an offset it is this machine's time.

    The `end` of a range takes in all that the text could mean: the whole day of a bare date, and the second pass
    through the hour that repeats when summer time ends.
    """
    text = text.strip()
    if age := re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([smhdw])", text):
        return (time.time() if now is None else now) - float(age[1]) * _SECONDS_IN[age[2]]
    try:
        moment = datetime.fromisoformat(text)
        with suppress(ValueError):
            date.fromisoformat(text)
            moment += timedelta(days=end)
        return moment.replace(fold=end).timestamp()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"{text[:60]!r} is not a time; write it as 2026-03-01, 2026-03-01T06:00 (local time),"
            " 2026-03-01T06:00Z (UTC) or an age such as 30m, 8h or 7d"
        ) from None
