"""M-Alpha on the curve that tightened the joint."""

from snugpoint import Finding, PreparedCurve, Tightening
from snugpoint_plugins.m_alpha.clamping import UNMEASURED, Clamping
from snugpoint_plugins.m_alpha.settings import MAlphaSettings


def installed(curve: PreparedCurve, settings: MAlphaSettings) -> Clamping | None:
    """The elastic part of a tightening: up to its end, or up to yield."""
    fit = curve.elastic
    if fit is None:
        return None
    prevailing = fit.prevailing_torque_nm if settings.prevailing_torque_nm is None else settings.prevailing_torque_nm
    origin = fit.origin_deg + (prevailing - fit.prevailing_torque_nm) / fit.slope_nm_per_deg
    end = fit.end_deg
    if point := curve.yield_point:
        # Part of the angle up to the yield point is already plastic, so go by the torque reached there.
        end = min(point.angle_deg, origin + (point.torque_nm - prevailing) / fit.slope_nm_per_deg)
    return Clamping(origin, max(end - origin, 0.0), fit.origin_uncertainty_deg, fit.slope_nm_per_deg, prevailing)


def check_installation(tightening: Tightening, settings: MAlphaSettings) -> Finding:
    curve = tightening.curve
    clamping = installed(curve, settings)
    if clamping is None:
        return Finding(UNMEASURED, verdict="undecided", reason=curve.elastic_problem)
    values = clamping.values(curve, tightening.joint)
    marks = clamping.marks(curve, clamping.origin_deg + clamping.angle_deg)
    if curve.yield_point is None:
        unseen = settings.prevailing_torque_nm is None and clamping.prevailing_torque_nm == 0 < curve.torque_nm[0]
        note = "the trace holds no rundown, so the prevailing torque is taken as 0" if unseen else ""
        return Finding(values, marks=marks, reason=note)

    force = values["clamp_force_kn"]
    values |= {"clamp_force_at_yield_kn": force, "clamp_force_kn": None, "clamp_force_uncertainty_kn": None}
    needed = force is not None or settings.group_tolerance_percent is not None
    refused = needed and (not settings.allow_yield or curve.yield_point.torque_fell)
    reason = f"past yield from {curve.yield_point.torque_nm:.4g} Nm, so the clamp force is unknown"
    return Finding(values, marks=marks, verdict="undecided" if refused else "pass", reason=reason)
