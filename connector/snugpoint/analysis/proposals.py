"""Proposes limits for the checks' values from what they measured on good curves."""

import math
from collections.abc import Sequence

import numpy as np

from snugpoint.analysis.check import Value
from snugpoint.analysis.judge import Judgement
from snugpoint.analysis.limits import Limit
from snugpoint.curves.curve import Samples

_FEWEST = 4


def propose_limits(good: Sequence[Judgement], rate: float) -> dict[str, dict[str, Limit]]:
    """By check, then by value. All of them together are meant to reject good curves at `rate`, at most."""
    columns = {
        (check, name): column
        for check, outcome in (good[0]["checks"].items() if len(good) >= _FEWEST else ())
        for name in outcome["values"]
        if (column := _numbers([each["checks"][check]["values"].get(name) for each in good])) is not None
    }
    proposed: dict[str, dict[str, Limit]] = {}
    for (check, name), column in columns.items():
        proposed.setdefault(check, {})[name] = _limit(column, rate / (2 * len(columns)))
    return proposed


def _numbers(values: list[Value]) -> Samples | None:
    """None for a value that never varies, and for one that some curves lack: a limit would leave those undecided."""
    if any(value is None or isinstance(value, bool | str) for value in values):
        return None
    column = np.array(values, dtype=np.float64)
    return column if np.ptp(column) > 1e-9 * np.abs(column).max() else None


def _limit(column: Samples, rate: float) -> Limit:
    low, high = -_reach(-column, rate), _reach(column, rate)
    digits = 1 - math.floor(math.log10(max(high - low, np.ptp(column))))
    low, high = math.floor(low * 10**digits) / 10**digits, math.ceil(high * 10**digits) / 10**digits
    return Limit(min=None if low <= 0 <= column.min() else round(low, digits), max=round(high, digits))


def _reach(column: Samples, rate: float) -> float:
    """Each side is taken as an exponential tail of unknown scale, since torques and angles are seldom symmetric."""
    count = min(max(10, math.isqrt(len(column))), len(column) // 2)
    top = np.sort(column)[-count - 1 :]
    rarity = max((count + 1) / (len(column) + 1) / rate, 1.0)
    return float(top[0] + (top[1:] - top[0]).sum() * (rarity ** (1 / count) - 1))
