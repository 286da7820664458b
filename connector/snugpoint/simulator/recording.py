"""A curve as a controller holds it: thinned, and scaled to 16 bits."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snugpoint.curves.curve import Curve
from snugpoint.openprotocol.units import DEG_PER_UNIT, NM_PER_UNIT
from snugpoint.simulator.habits import Habits

_FULL_SCALE = 32_000
_MOST_IN_NINE_PARTS = 44_000
_DEFAULT_INTERVAL_S = 0.001


class Channel(NamedTuple):
    unit: int
    coefficient: str
    samples: NDArray[np.int16]
    interval_s: float


class Recording:
    """Make one for a curve that is played many times, and its samples are scaled only once."""

    def __init__(self, curve: Curve) -> None:
        if not len(curve):
            raise ValueError("a curve needs at least one sample")
        self.curve = curve
        torque = np.abs(curve.torque_nm)
        self.torque_nm = float(torque.max())
        # A controller counts its final angle from a threshold torque.
        self.angle_deg = abs(float(curve.angle_deg[-1] - curve.angle_deg[np.argmax(torque >= 0.2 * self.torque_nm)]))
        self._channels: dict[tuple[Any, ...], Channel] = {}

    def channel(self, kind: str, habits: Habits) -> Channel:
        unit = habits.angle_unit if kind == "angle" else habits.torque_unit
        key = (kind, unit, habits.max_samples, habits.coefficient_pid, habits.system)
        if key not in self._channels:
            self._channels[key] = self._scale(kind, unit, habits)
        return self._channels[key]

    def _scale(self, kind: str, unit: int, habits: Habits) -> Channel:
        curve = self.curve
        count = min(len(curve), habits.max_samples or _MOST_IN_NINE_PARTS, _MOST_IN_NINE_PARTS)
        kept = np.linspace(0, len(curve) - 1, count).round().astype(int)
        # An unknown unit code is sent as it is, so that a client's handling of one can be tried.
        values, factors = (curve.angle_deg, DEG_PER_UNIT) if kind == "angle" else (curve.torque_nm, NM_PER_UNIT)
        values = values[kept] / factors.get(unit, 1.0)
        step = max(float(np.abs(values).max()), 1e-3) / _FULL_SCALE
        divides = habits.coefficient_pid == 2213
        coefficient = write_float(1 / step if divides else step, habits)
        step = 1 / float(coefficient) if divides else float(coefficient)
        duration_s = 0.0 if curve.time_s is None else float(curve.time_s[-1] - curve.time_s[0])
        if duration_s <= 0:
            duration_s = len(curve) * _DEFAULT_INTERVAL_S
        return Channel(unit, coefficient, (values / step).round().astype(np.int16), duration_s / max(count - 1, 1))


def write_float(value: float, habits: Habits) -> str:
    if habits.system == "mt_focus":
        mantissa, exponent = f"{value:.3e}".split("e")
        return f"{mantissa}e{int(exponent):+}".zfill(12)
    return np.format_float_positional(value, precision=6, fractional=False, trim="0")
