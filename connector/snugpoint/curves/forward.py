"""The forward path: what is left of a curve without its pauses, wind-up and release."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snugpoint.curves.curve import Curve, Samples

LARGEST = 1e9
SMALLEST = 1e-9
"""No tool measures outside these, and within them no sum of products overflows."""

_UNWIND_DEG = 20.0  # more than any tool springs back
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
    left_loose: bool = False
    """Whether the tool unscrewed the bolt again after the path's end."""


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

    reached, left_loose = np.maximum.accumulate(angle), False
    if (reached - angle).max() > _UNWIND_DEG / 2:
        angle, torque, left_loose = _last_tightening(_joined(angle, torque, highest), torque, highest)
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
    return ForwardPath(angle, torque, starts, angle_sign, torque_sign, left_loose)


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


def _last_tightening(angle: Samples, torque: Samples, peak: float) -> tuple[Samples, Samples, bool]:
    """Where the bolt was backed off between steps, only what follows holds the joint. And: was it left backed off?"""
    steps, behind = np.diff(angle), (np.maximum.accumulate(angle) - angle)[1:]
    # Some controllers give the torque no sign, so a long way back counts too.
    unscrews = (steps < 0) & (behind > _UNWIND_DEG / 2) & (torque[1:] < -0.2 * peak)
    backwards = (unscrews | ((steps < 0) & (behind > _UNWIND_DEG))).nonzero()[0]
    tightens = ((steps > 0) & (torque[1:] >= 0.3 * peak)).nonzero()[0]
    if not len(tightens):
        return angle, torque, False
    last = tightens[-1] + 1
    left_loose = bool((unscrews[last:] & (angle[last + 1 :] < angle[last] - _UNWIND_DEG / 2)).any())
    # Turning back from near the final angle is that tightening's own pause or release.
    backwards = backwards[(backwards < last) & (angle[backwards + 1] < angle[last] - _UNWIND_DEG / 2)]
    start = backwards[-1] + 1 if len(backwards) else 0
    return angle[start:], torque[start:], left_loose


def _joined(angle: Samples, torque: Samples, peak: float) -> Samples:
    """Some controllers count each step from zero. The last step keeps its angles, and the others lead up to it."""
    steps = np.diff(angle)
    loaded_turn = (steps > 0) & (torque[1:] >= 0.3 * peak)
    goes_on = np.logical_or.accumulate(loaded_turn[::-1])[::-1]
    # Turning backwards fast also takes long steps, but several in a row.
    back = np.concatenate(([False], steps < -_UNWIND_DEG / 2, [False]))
    restarts = np.where((steps < -_UNWIND_DEG) & goes_on & ~back[:-2] & ~back[2:], steps, 0.0)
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
