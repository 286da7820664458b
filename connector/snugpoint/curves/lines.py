"""Straight lines through samples."""

import math
from typing import NamedTuple

from snugpoint.curves.curve import Samples


class Straight(NamedTuple):
    """A least-squares line, held by its centre."""

    slope: float
    angle: float
    torque: float
    scatter: float
    """The root mean square of what the line leaves over."""
    spread: float
    """The standard deviation of the angles."""
    count: int

    def torque_at(self, angle: float) -> float:
        return self.torque + self.slope * (angle - self.angle)

    def angle_at(self, torque: float) -> float:
        return self.angle + (torque - self.torque) / self.slope

    def error_at(self, angle: float) -> float:
        """The standard error of the line's torque."""
        return self.scatter * math.hypot(1, (angle - self.angle) / self.spread) / math.sqrt(max(self.count - 2, 1))


def straight(angle: Samples, torque: Samples) -> Straight:
    """Takes two or more rising angles. Each sample counts by the angle around it, so a slow step counts no more."""
    weights = angle.copy()
    weights[:-1] = angle[1:]
    weights[1:] -= angle[:-1]
    weights[0] -= angle[0]
    weights /= 2 * (angle[-1] - angle[0])
    centre, level = float(weights.dot(angle)), float(weights.dot(torque))
    across, up = angle - centre, torque - level
    weighted = weights * across
    variance = float(weighted.dot(across))
    slope = float(weighted.dot(up)) / variance
    left = float((weights * up).dot(up)) - slope * slope * variance
    return Straight(slope, centre, level, math.sqrt(max(left, 0.0)), math.sqrt(variance), len(angle))
