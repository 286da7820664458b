"""The straight line through the elastic rise."""

import math
from dataclasses import dataclass

from snugpoint.curves.forward import Unmeasurable
from snugpoint.curves.lines import straight
from snugpoint.curves.rise import Rise

FEWEST_SAMPLES = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class ElasticFit:
    """The straight part of a tightening. Angles are on the forward path."""

    slope_nm_per_deg: float
    origin_deg: float
    """Where the line meets the prevailing torque."""
    origin_uncertainty_deg: float
    """One standard uncertainty, from the scatter about the line and from its bend."""
    prevailing_torque_nm: float
    """The torque just before the joint seats; 0 where the trace holds no rundown."""
    from_deg: float
    to_deg: float
    """The line was fitted between `from_deg` and this."""
    end_deg: float
    """Where the tool stopped. The joint is elastic up to here only if the curve has no yield point."""

    def torque_at(self, angle_deg: float) -> float:
        """The line's torque."""
        return self.prevailing_torque_nm + self.slope_nm_per_deg * (angle_deg - self.origin_deg)


def fit_elastic(rise: Rise) -> ElasticFit:
    height = rise.height
    first, last = rise.envelope.searchsorted((rise.prevailing + 0.3 * height, rise.prevailing + 0.9 * height)).tolist()
    if last - first < 4:
        first, last = int(rise.envelope.searchsorted(rise.prevailing + 0.1 * height)), rise.top + 1
    if last - first < FEWEST_SAMPLES:
        raise Unmeasurable("too few samples on the elastic rise; trace the final step only, or turn it slower")
    angle, torque = rise.angle[first:last], rise.torque[first:last]
    line = straight(
        angle, rise.envelope[first:last] if (rise.envelope[first:last] - torque).max() > 0.05 * height else torque
    )
    if line.slope < 0.1 * rise.chord:
        raise Unmeasurable("the curve has no straight elastic rise; check the joint")
    origin = line.angle_at(rise.prevailing)
    return ElasticFit(
        slope_nm_per_deg=line.slope,
        origin_deg=origin,
        origin_uncertainty_deg=math.hypot(line.error_at(origin), line.scatter) / line.slope,
        prevailing_torque_nm=rise.prevailing,
        from_deg=float(angle[0]),
        to_deg=float(angle[-1]),
        end_deg=float(rise.angle[-1]),
    )
