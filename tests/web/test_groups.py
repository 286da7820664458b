import pytest

from snugpoint.result import Result
from snugpoint.store.records import record
from snugpoint.web.groups import group_of


def batch(*counters, part_id="VIN1"):
    return [{"part_id": part_id, "batch_size": 3, "batch_counter": counter} for counter in counters]


@pytest.mark.parametrize(
    ("results", "of", "expected"),
    [
        (batch(1, 2, 3, 1, 2, 3, 1), 5, [4, 5, 6]),
        (batch(3, 1, 2, 2, 3, part_id=""), 3, [2, 3, 4, 5]),
        (batch(1) + batch(2, 3, part_id="VIN2"), 2, [2, 3]),
        ([{"part_id": "A"}, {"part_id": "A"}, {"part_id": "B"}], 1, [1, 2]),
        ([{}, {}, {}], 2, [2]),
        ([{"tightening_id": run, "spindle": spindle} for run in (7, 8) for spindle in (1, 2)], 3, [3, 4]),
    ],
    ids=["batches on a part", "a bolt done again", "next part", "part alone", "nothing in common", "spindles"],
)
def test_who_belongs(line, results, of, expected):
    for fields in results:
        line.record(result=Result(**fields), spindle=fields.get("spindle"))
    line.record(result=Result(**results[-1]), controller="elsewhere")
    assert [each["id"] for each in group_of(line.database, record(line.database, of))] == expected
