"""The straight line through the elastic rise."""

import math
from dataclasses import dataclass

import numpy as np

from snugpoint.curves.forward import ForwardPath, Unmeasurable
from snugpoint.curves.lines import Straight, straight
from snugpoint.curves.rise import Rise

_FEWEST_SAMPLES = 3
_LOW, _HIGH = 0.3, 0.9  # of the rise's height: above the alignment zone, and below the rounding into yield


@dataclass(frozen=True, slots=True, kw_only=True)
class ElasticFit:
    """The straight part of a tightening. Angles are on the forward path."""

    slope_nm_per_deg: float
    origin_deg: float
    """Where the line meets the prevailing torque."""
    origin_uncertainty_deg: float
    """How far it may be off: from noise, the rise's bend, a slip, the prevailing torque and the angle step."""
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


def fit_elastic(path: ForwardPath, rise: Rise) -> ElasticFit:
    if path.left_loose:
        raise Unmeasurable("the bolt was loosened again at the end: tighten it")
    first, last = _straight_part(rise)
    line = _line(rise, first, last)
    if line.slope < 0.1 * rise.gradient:
        raise Unmeasurable("the curve has no straight elastic rise: check the joint")
    lost = slipped = 0.0
    if slip := _slip(rise, first):
        slipped = rise.angle.item(slip[1]) - rise.angle.item(slip[0])
        beside = _beside_slip(rise, *slip)
        # After a slip, a much steeper part is still winning the torque back.
        most = 2.0 if beside and beside[1] <= slip[1] else 1.4
        if beside and 0.8 < (better := _line(rise, *beside)).slope / line.slope < most:
            line, (first, last) = better, beside
            lost = min(_never_won_back(rise, line, slip[1]), slipped) if last <= slip[1] else 0.0
    origin = line.angle_at(rise.prevailing)
    from_deg, to_deg = rise.angle.item(first), rise.angle.item(last - 1)
    step = (to_deg - from_deg) / (last - first - 1)
    # Slow ripple does not average out as noise does, so the scatter also counts whole.
    doubt_nm = math.hypot(line.doubt_at(origin), 3 * line.scatter, 2 * rise.prevailing_scatter)
    return ElasticFit(
        slope_nm_per_deg=line.slope,
        origin_deg=origin + lost,
        origin_uncertainty_deg=math.hypot(doubt_nm / line.slope, slipped, step),
        prevailing_torque_nm=rise.prevailing,
        from_deg=from_deg,
        to_deg=to_deg,
        end_deg=rise.angle.item(-1),
    )


def _reaching(rise: Rise, share: float) -> int:
    """The first sample at this share of the height. The foot itself may lie far back in the rundown."""
    return max(int(rise.envelope.searchsorted(rise.prevailing + share * rise.height)), 1)


def _straight_part(rise: Rise) -> tuple[int, int]:
    first, last = _reaching(rise, _LOW), _reaching(rise, _HIGH)
    # Where the bolt was half tight, the tool first winds up far more steeply than the joint rises.
    if (taken_up := rise.steeper_until) >= first:
        first = int(rise.angle.searchsorted(0.9 * rise.angle.item(taken_up) + 0.1 * rise.angle.item(rise.top)))
        last = max(last, int(rise.envelope.searchsorted(0.2 * rise.envelope[first] + 0.8 * rise.envelope[rise.top])))
    if last - first <= _FEWEST_SAMPLES:
        first, last = max(_reaching(rise, 0.1), taken_up), rise.top + 1
    if last - first < _FEWEST_SAMPLES and rise.foot == 0 and first == 1 and rise.envelope[0] > 0.1 * rise.height:
        first = 0  # the trace begins on the rise
    if last - first < _FEWEST_SAMPLES and not (last - first == 2 and _ends_steepest(rise, first)):
        raise Unmeasurable("too few samples on the elastic rise: trace the final step only, or turn it slower")
    return first, last


def _ends_steepest(rise: Rise, first: int) -> bool:
    """Two samples are enough if they are the last, and the curve is still growing steeper between them."""
    if first < 1 or first + 2 != len(rise.angle):
        return False
    before, between = np.diff(rise.torque[first - 1 :]) / np.diff(rise.angle[first - 1 :])
    return bool(between >= before)


def _slip(rise: Rise, first: int) -> tuple[int, int] | None:
    """Where a single long stall begins and ends. Stalls that repeat are ripple or stick-slip, and average out."""
    level = rise.level_deg
    end = int(level.argmax())
    if end < first or level[end] < 0.05 * rise.length:
        return None
    climbing = (level == 0).nonzero()[0]
    place = int(climbing.searchsorted(end))
    begin, recovered = climbing[place - 1], climbing[min(place, len(climbing) - 1)]
    others = max(level[: begin + 1].max(), level[recovered:].max())
    return None if others > 0.5 * level[end] else (int(begin), end)


def _beside_slip(rise: Rise, begin: int, end: int) -> tuple[int, int] | None:
    """The part before the slip if it is high enough, else the last of what follows, once the torque is won back."""
    first = _reaching(rise, 0.2)
    if begin - first > _FEWEST_SAMPLES and rise.envelope[begin - 1] - rise.envelope[first] > 0.25 * rise.height:
        return first, begin
    first, last = int(rise.angle.searchsorted((rise.angle[end] + rise.angle[rise.top]) / 2)), _reaching(rise, 0.95)
    if last - first > _FEWEST_SAMPLES and rise.envelope[last - 1] - rise.envelope[first] > 0.2 * rise.height:
        return first, last
    return None


def _never_won_back(rise: Rise, line: Straight, resumed: int) -> float:
    """The angle that a slip took without stretching the bolt: the least by which the curve trails the line after it."""
    behind = rise.angle[resumed : rise.top + 1] - rise.envelope[resumed : rise.top + 1] / line.slope
    return max(float(behind.min()) - line.angle_at(0.0), 0.0)


def _line(rise: Rise, first: int, last: int) -> Straight:
    """Through the samples, unless they dip: noise lifts the envelope, but dips would pull the line down by more."""
    torque, envelope = rise.torque[first:last], rise.envelope[first:last]
    dips = envelope - torque
    return straight(rise.angle[first:last], envelope if dips[dips.argmax()] > 0.05 * rise.height else torque)
