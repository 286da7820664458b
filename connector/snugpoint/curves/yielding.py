"""Finds where the gradient falls below a share of the elastic one, and stays there."""

from dataclasses import dataclass

import numpy as np

from snugpoint.curves.lines import straight
from snugpoint.curves.rise import Rise

GRADIENT_PERCENT = 40.0


@dataclass(frozen=True, slots=True, kw_only=True)
class YieldPoint:
    """Where the joint stopped being elastic. Angles are on the forward path."""

    angle_deg: float
    torque_nm: float
    angle_after_deg: float
    """How far the tool turned on."""
    torque_fell: bool
    """Whether the torque then fell well below its peak, as with necking, a stripped thread or a sheared part."""


def find_yield(rise: Rise, slope: float, gradient_percent: float, min_angle_deg: float | None) -> YieldPoint | None:
    angle, torque = rise.angle, rise.torque
    # This grows while the curve is steeper than the threshold, so it peaks where the gradient falls below for good.
    lead = torque - gradient_percent / 100 * slope * angle
    knee = int(lead.argmax())
    after, elastic = float(angle[-1] - angle[knee]), (float(torque[knee]) - rise.prevailing) / slope
    if after <= 0 or after < (0.07 * elastic if min_angle_deg is None else min_angle_deg):
        return None
    half = int(rise.envelope.searchsorted(rise.prevailing + 0.5 * elastic * slope))
    half = max(min(half, knee - 2), 0)
    records = angle[half : knee + 1][lead[half : knee + 1] >= np.maximum.accumulate(lead[half : knee + 1])]
    stalls = np.sort(records[1:] - records[:-1])
    stall = float(stalls[-2:][0]) if len(stalls) else 0.0
    if min_angle_deg is None and after < min(2 * stall, 0.5 * elastic):
        return None
    last = min(int(angle.searchsorted(angle[-1] - max(min(0.5 * after, 0.2 * elastic), 2 * stall))), len(angle) - 2)
    last = max(last, knee)
    peak = float(rise.envelope[-1])
    if torque[-1] > 0.8 * peak and straight(angle[last:], torque[last:]).slope > 0.6 * slope:
        return None
    return YieldPoint(
        angle_deg=float(angle[knee]),
        torque_nm=float(torque[knee]),
        angle_after_deg=after,
        torque_fell=bool(torque[last:].max() < 0.85 * peak or torque[-1] < 0.5 * peak),
    )
