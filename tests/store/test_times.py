import time

import pytest

from snugpoint.errors import InputError
from snugpoint.store.times import iso_time, parse_time


@pytest.fixture
def in_berlin(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be changed here")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("in_berlin")
@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("2026-03-01T06:00Z", "2026-03-01T06:00", "2026-03-01T06:00"),
        ("2026-03-01T06:00-05:00", "2026-03-01T11:00", "2026-03-01T11:00"),
        (" 2026-03-01 06:00 ", "2026-03-01T05:00", "2026-03-01T05:00"),
        ("2026-03-01", "2026-02-28T23:00", "2026-03-01T23:00"),
        ("2026-10-25", "2026-10-24T22:00", "2026-10-25T23:00"),  # a day of 25 hours
        ("2026-10-25T02:30", "2026-10-25T00:30", "2026-10-25T01:30"),  # which has this time twice
        ("90m", "1970-01-01T22:30", "1970-01-01T22:30"),
    ],
)
def test_times(text, start, end):
    assert iso_time(parse_time(text, now=86400)) == f"{start}:00.000Z"
    assert iso_time(parse_time(text, now=86400, end=True)) == f"{end}:00.000Z"


@pytest.mark.parametrize("text", ["", "yesterday", "01.03.2026", "2026-02-30", "8", "-8h", "9999-12-31", "nan", "\0"])
def test_what_is_no_time_gets_examples(text):
    with pytest.raises(InputError, match="write it as 2026-03-01"):
        parse_time(text, end=True)
