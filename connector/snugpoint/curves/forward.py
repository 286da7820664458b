"""The forward path: what is left of a curve without its pauses, wind-up and release."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snugpoint.curves.curve import Curve, Samples

LARGEST = 1e9
SMALLEST = 1e-9
"""No tool measures outside these, and within them no sum of products overflows."""

_RESTART_DEG = 20.0  # more than any tool unwinds between two samples
_COAST_DEG = 3.0


class Unmeasurable(Exception):
    """Too little is left to measure. The message is for the operator."""


class ForwardPath(NamedTuple):
    """Strictly rising angles, mirrored so that the load is positive."""

    angle: Samples
    torque: Samples
    source: NDArray[np.intp]
    """Counts the measured samples, and so tells how fast the tool turned."""
    angle_sign: float = 1.0
    torque_sign: float = 1.0


def forward_path(curve: Curve) -> ForwardPath:
    angle, torque = curve.angle_deg, curve.torque_nm
    if not len(angle):
        return ForwardPath(angle, torque, np.arange(0))
    highest, lowest = float(torque[torque.argmax()]), float(torque[torque.argmin()])
    if max(highest, -lowest, angle[angle.argmax()], -angle[angle.argmin()]) > LARGEST:
        return ForwardPath(angle[:0], torque[:0], np.arange(0))
    torque_sign = _torque_sign(torque, highest, lowest)
    if torque_sign < 0:
        torque, highest, lowest = -torque, -lowest, -highest
    angle_sign = _angle_sign(angle, torque)
    if angle_sign < 0:
        angle = -angle
    if lowest < -0.2 * highest:
        angle, torque = _after_loosening(angle, torque, highest)

    reached = np.maximum.accumulate(angle)
    if (reached - angle).max() > _RESTART_DEG:
        angle = _joined(angle, torque, highest)
        reached = np.maximum.accumulate(angle)
    advances = np.empty(len(angle), dtype=bool)
    advances[0] = True
    np.greater(angle[1:], reached[:-1] + SMALLEST, out=advances[1:])
    starts = advances.nonzero()[0]
    # While the angle stands or falls back, the tool holds at most the torque that turns the bolt.
    angle, torque = angle[starts], np.maximum.reduceat(torque, starts)
    if torque[-1] < 0.9 * highest:
        end = _shut_off(angle, torque)
        angle, torque, starts = angle[:end], torque[:end], starts[:end]
    angle.flags.writeable = torque.flags.writeable = False
    return ForwardPath(angle, torque, starts, angle_sign, torque_sign)


def _torque_sign(torque: Samples, highest: float, lowest: float) -> float:
    if lowest > -0.5 * highest:
        return 1.0
    if highest < -0.5 * lowest:
        return -1.0
    # Loaded both ways, as when a program loosens between two steps: the first load is a tightening's.
    first = (np.abs(torque) >= 0.5 * min(highest, -lowest)).argmax()
    last = len(torque) - 1 - (np.abs(torque[::-1]) >= 0.5 * max(highest, -lowest)).argmax()
    return -1.0 if torque[first] < 0 and torque[last] < 0 else 1.0


def _angle_sign(angle: Samples, torque: Samples) -> float:
    """The way in which the tool turns up to the peak. Steps are counted, because a restart is one long step back."""
    loading = angle[: max(int(torque.argmax()), 1) + 1]
    if loading[-1] > loading[0] and torque[0] >= 0:
        return 1.0
    return -1.0 if np.sign(np.diff(loading)).sum() < 0 else 1.0


def _after_loosening(angle: Samples, torque: Samples, peak: float) -> tuple[Samples, Samples]:
    """Where the bolt was backed off and tightened again, only the last tightening holds the joint."""
    loaded = (torque >= 0.3 * peak).nonzero()[0]
    backing = (torque[: loaded[-1]] < -0.2 * peak).nonzero()[0] if len(loaded) else loaded
    if not len(backing):
        return angle, torque
    start = backing[-1] + angle[backing[-1] : loaded[-1]].argmin()
    if angle[: start + 1].max() - angle[start] < 0.3 * (angle[loaded[-1]] - angle[start]):
        return angle, torque
    return angle[start:], torque[start:]


def _joined(angle: Samples, torque: Samples, peak: float) -> Samples:
    """Some controllers count each step from zero. The last step keeps its angles, and the others lead up to it."""
    steps = np.diff(angle)
    loaded_turn = (steps > 0) & (torque[1:] >= 0.3 * peak)
    goes_on = np.logical_or.accumulate(loaded_turn[::-1])[::-1]
    # Turning backwards fast also takes long steps, but several in a row.
    back = np.concatenate(([False], steps < -_RESTART_DEG / 2, [False]))
    restarts = np.where((steps < -_RESTART_DEG) & goes_on & ~back[:-2] & ~back[2:], steps, 0.0)
    shifts: Samples = np.append(restarts[::-1].cumsum()[::-1], 0.0)
    return angle + shifts


def _shut_off(angle: Samples, torque: Samples) -> int:
    """How many samples come before a last drop that is too short in angle to be the bolt's."""
    if len(angle) < 4:
        return len(angle)
    envelope = np.maximum.accumulate(torque)
    if envelope[-1] <= 0:
        return len(angle)
    low, high = angle[envelope.searchsorted((0.6 * envelope[-1], 0.85 * envelope[-1]))]
    coast = max(0.4 * min(high - low, 30.0), _COAST_DEG, 1.05 * (angle[-2] - angle[-3]))
    start = max(int(angle.searchsorted(angle[-1] - coast)), 0)
    last = torque[start:]
    held = (last >= 0.9 * last.max()).nonzero()[0]
    return start + int(held[-1]) + 1 if len(held) and last.max() > 0.5 * envelope[-1] else len(angle)
