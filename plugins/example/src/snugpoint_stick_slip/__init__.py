"""Counts stick-slip: sudden drops in torque under load, each followed by a new rise."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from snugpoint import Check, Finding, Point, Settings, Tightening, hookimpl

MOST_MARKS = 50


class StickSlipSettings(Settings):
    drop_percent: float = Field(default=5.0, gt=0, lt=100)
    """A slip loses at least this share of the peak torque. Keep it above the tool's noise and ripple."""


def count_slips(tightening: Tightening, settings: StickSlipSettings) -> Finding:
    curve = tightening.curve
    if curve.elastic is None:
        return Finding(verdict="undecided", reason=curve.elastic_problem)
    # A burr in the rundown is not stick-slip, and the forward path has no pauses to mistake for it.
    loaded = curve.angle_deg >= curve.elastic.origin_deg
    angle, torque = curve.angle_deg[loaded], curve.torque_nm[loaded]
    slips = list(_slips(torque.tolist(), settings.drop_percent / 100 * curve.torque_nm.max()))
    marks = [Point("slip", curve.input_angle(angle[at]), curve.input_torque(torque[at])) for at, _ in slips]
    values = {"slips": len(slips), "largest_drop_nm": max((drop for _, drop in slips), default=0.0)}
    return Finding(values, marks=marks[:MOST_MARKS])


def _slips(torque: Sequence[float], least_drop: float) -> Iterator[tuple[int, float]]:
    """Each slip's peak sample and its drop. A drop counts once half of the least drop is won back."""
    peak = valley = 0
    for sample, now in enumerate(torque):
        drop = torque[peak] - torque[valley]
        if drop >= least_drop and now - torque[valley] >= least_drop / 2:
            yield peak, drop
            peak = valley = sample
        elif now > torque[peak]:
            peak = valley = sample
        elif now < torque[valley]:
            valley = sample


CHECK = Check(
    "stick_slip",
    count_slips,
    settings=StickSlipSettings,
    values={
        "slips": "How often the torque dropped under load and rose again.",
        "largest_drop_nm": "The largest of those drops.",
    },
)


@hookimpl
def snugpoint_checks() -> list[Check]:
    return [CHECK]
