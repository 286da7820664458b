"""What the M-Alpha check takes and gives."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from snugpoint import Joint, Settings

VALUES = {
    "elastic_origin_deg": "Where the straight part meets the prevailing torque, on the input's own axis",
    "elastic_angle_deg": "From the origin to the end, to yield, or to an audit's residual torque",
    "torque_rate_nm_per_deg": "The gradient of the straight part",
    "prevailing_torque_nm": "The torque that turns the bolt without load",
    "clamp_force_kn": "The elastic angle times the joint's coefficient; not given past yield",
    "clamp_force_uncertainty_kn": "How far the force may be off, from the fit and the coefficient",
    "clamp_force_at_yield_kn": "Past yield only: the elastic estimate of the force at the yield point",
    "breakaway_torque_nm": "Audit: the highest torque before the bolt moved",
    "residual_torque_nm": "Audit: the torque that just keeps the bolt turning",
    "clamp_loss_percent": "Audit: how much of the installation's elastic angle, and so of its force, is gone",
    "clamp_loss_kn": "Audit: the same loss as a force",
    "group_size": "Group: how many bolts were compared, this one included",
    "group_deviation_percent": "Group: this bolt's elastic angle against the group's median",
    "group_odd_one": "Group: the bolts that are out of tolerance, by name",
}
AUDIT_VALUES = ("breakaway_torque_nm", "residual_torque_nm", "clamp_loss_percent", "clamp_loss_kn")


class MAlphaSettings(Settings):
    curve: Literal["installation", "audit"] = "installation"
    """An audit turns a joint that is already tight on by 5 to 10 degrees."""
    prevailing_torque_nm: NonNegativeFloat | None = None
    """For traces that hold no rundown, and for audits. If left out, it is measured."""
    allow_yield: bool = False
    """For joints that are meant to yield. Otherwise a clamp force that yield has made unknown is undecided."""
    group_tolerance_percent: float | None = Field(default=None, gt=0, lt=100)
    """Compare the bolts of a group, and fail an elastic angle that is this far from their median."""
    installation_program: NonNegativeInt | None = None
    """For audits of a part with several kinds of joint: the program that installed this one."""


def unavailable(joint: Joint, settings: MAlphaSettings) -> dict[str, str]:
    """The values that this joint can never have, each with its fix, so that a limit on one stops the start."""
    audit = settings.curve == "audit"
    if settings.installation_program is not None and not audit:
        raise ValueError('installation_program has no use without curve = "audit"; remove it or add that')
    fixes: dict[str, str] = {}
    if joint.coefficient_kn_per_deg is None:
        fixes |= {name: "add kn_per_deg or a geometry table to the joint" for name in VALUES if name.endswith("_kn")}
    if settings.group_tolerance_percent is None:
        fixes |= {name: "add group_tolerance_percent" for name in VALUES if name.startswith("group_")}
    if audit:
        return fixes | {"clamp_force_at_yield_kn": 'only an installation has it; remove curve = "audit"'}
    return fixes | dict.fromkeys(AUDIT_VALUES, 'only an audit has it; add curve = "audit"')
