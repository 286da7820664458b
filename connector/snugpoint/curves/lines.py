"""Straight lines through samples."""

import math
from typing import NamedTuple

import numpy as np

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
    bend: float
    """The coefficient of a parabola through what the line leaves over."""
    samples: int

    def torque_at(self, angle: float) -> float:
        return self.torque + self.slope * (angle - self.angle)

    def angle_at(self, torque: float) -> float:
        return self.angle + (torque - self.torque) / self.slope

    @property
    def slope_error(self) -> float:
        """The standard error."""
        return self.scatter / self.spread / math.sqrt(max(self.samples - 2, 1))

    def doubt_at(self, angle: float) -> float:
        """How far the line's torque may be off: two standard errors, and the bend carried on to this angle."""
        away = angle - self.angle
        noise = self.slope_error * math.hypot(self.spread, away)
        return math.hypot(2 * noise, self.bend * (away * away - self.spread * self.spread))


def straight(angle: Samples, torque: Samples) -> Straight:
    """Takes two or more rising angles. Each sample counts by the angle around it, so a slow step counts no more."""
    padded = np.concatenate((angle[:1], angle, angle[-1:]))
    weights = (padded[2:] - padded[:-2]) / (2 * (angle.item(-1) - angle.item(0)))
    across, up = angle - angle.item(0), torque - torque.item(0)
    centre, level = _dot(weights, across), _dot(weights, up)
    across -= centre
    squares = across * across
    variance = _dot(weights, squares)
    slope = _dot(weights * across, up) / variance
    left = up - level - slope * across
    weighted = weights * left
    # For evenly spread angles, the square's own variance is 0.8 times the variance squared.
    bend = _dot(weighted, squares) / (0.8 * variance * variance)
    scatter = math.sqrt(_dot(weighted, left))
    return Straight(
        slope, angle.item(0) + centre, torque.item(0) + level, scatter, math.sqrt(variance), bend, len(angle)
    )


def _dot(one: Samples, other: Samples) -> float:
    # Not numpy.dot: on long arrays its threads wait for each other, a hundred times longer on a busy machine.
    return float(np.add.reduce(one * other))
