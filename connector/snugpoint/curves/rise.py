"""Finds the stretch of the forward path in which the joint takes its load."""

from dataclasses import dataclass

import numpy as np

from snugpoint.curves.curve import Samples
from snugpoint.curves.forward import SMALLEST, ForwardPath, Unmeasurable

NO_LOAD = "no load on the joint: the torque never rose; check that the bolt is there and seated"
LOOSENING = "the curve is a loosening, not a tightening"

# Shares of the peak torque. They lie above most prevailing torques, and mostly below the hardening after yield.
_LEVELS = np.linspace(0.5, 1.0, 11)
_STEEP = 0.3  # of the rise's gradient: anything flatter is rundown before it, or yield after it
_BEFORE_FOOT = np.linspace(-0.6, -0.15, 9)


@dataclass(frozen=True, slots=True)
class Rise:
    """The forward path from the foot of the rise to its end."""

    angle: Samples
    torque: Samples
    envelope: Samples
    """The highest torque so far, which bridges dips and slips."""
    top: int
    """The sample at which the steep part ends."""
    prevailing: float
    has_rundown: bool

    @property
    def height(self) -> float:
        return float(self.envelope[self.top]) - self.prevailing

    @property
    def chord(self) -> float:
        """The mean gradient of the steep part."""
        return float(self.envelope[self.top] - self.envelope[0]) / float(self.angle[self.top] - self.angle[0])


def find_rise(path: ForwardPath) -> Rise:
    angle, torque = path.angle, path.torque
    if len(angle) < 4:
        raise Unmeasurable("the trace holds too little turning to measure; check the controller's trace settings")
    envelope = np.maximum.accumulate(torque)
    peak = float(envelope[-1])
    if peak < SMALLEST:
        raise Unmeasurable(NO_LOAD)
    if torque[0] > 0.9 * peak:
        raise Unmeasurable(LOOSENING if torque[-1] < 0.5 * peak else NO_LOAD)
    gradient, middle = _rough_gradient(angle, envelope)

    # Starting afresh near the rise keeps a burr in the rundown out of the envelope.
    start = max(int(angle.searchsorted(angle[middle] - 1.5 * peak / gradient)) - 1, 0)
    envelope = np.maximum.accumulate(torque[start:])
    lead = envelope - _STEEP * gradient * angle[start:]
    middle -= start
    foot, top = int(lead[:middle].argmin()), middle + int(lead[middle:].argmax())
    envelope, top, foot = envelope[foot:], top - foot, foot + start

    length, rundown = float(angle[foot + top] - angle[foot]), float(angle[foot] - angle[0])
    has_rundown = rundown > 0.15 * length
    prevailing = 0.0
    if has_rundown:
        before = np.interp(angle[foot] + min(length, rundown / 0.6) * _BEFORE_FOOT, angle, torque)
        prevailing = sorted(before.tolist())[len(before) // 2]
    rise = Rise(angle[foot:], torque[foot:], envelope, top, prevailing, has_rundown)
    _require_tightening(rise, path, foot)
    return rise


def _rough_gradient(angle: Samples, envelope: Samples) -> tuple[float, int]:
    """The rise's gradient within a factor of about two, and a sample on it."""
    first, peak = float(envelope[0]), float(envelope[-1])
    lowest = max(0.5 * peak, first + 0.02 * (peak - first))
    levels = peak - (peak - lowest) * 2 * (1 - _LEVELS)
    after = envelope.searchsorted(levels)
    before = after - 1
    beyond = (envelope[after] - levels) / (envelope[after] - envelope[before])
    crossings = (angle[after] - beyond * (angle[after] - angle[before])).tolist()
    # Bands three levels high are higher than a tooth of stick-slip.
    bands = [(crossings[level + 3] - crossings[level], level + 2) for level in range(8)]
    width, level = min(sorted(bands[:5])[2], sorted(bands[5:])[1])
    return 0.3 * (peak - lowest) / max(width, SMALLEST), int(after[level])


def _require_tightening(rise: Rise, path: ForwardPath, foot: int) -> None:
    peak, end = float(rise.envelope[-1]), float(rise.torque[-1])
    if rise.height < 0.15 * peak or rise.envelope[rise.top] - rise.envelope[0] < 0.05 * peak:
        raise Unmeasurable(NO_LOAD)
    if foot >= 8:
        jitter = path.torque[1 : foot + 1] - path.torque[:foot]
        if rise.height < 6 * float(np.abs(jitter).sum()) / foot:
            raise Unmeasurable(NO_LOAD)
    length, after = float(rise.angle[rise.top] - rise.angle[0]), float(rise.angle[-1] - rise.angle[rise.top])
    if after > max(6 * length, 360) and end > 0.75 * peak:
        raise Unmeasurable(NO_LOAD)
    if end < 0.5 * peak and path.angle[foot] - path.angle[0] < max(length, 10):
        # A tight bolt takes its load within the tool's wind-up, and gives it up over its whole elastic angle.
        unloading = float(rise.angle[rise.top + (rise.torque[rise.top :] < 0.5 * peak).argmax()] - rise.angle[rise.top])
        backwards = path.angle_sign < 0 or path.torque_sign < 0
        if (backwards and unloading > 0.5 * length) or (length < 8 and unloading > 2 * length):
            raise Unmeasurable(LOOSENING)
