"""M-Alpha on a tight joint that was turned on by a few degrees."""

from snugpoint import Finding, Point, Tightening
from snugpoint_plugins.m_alpha.clamping import UNMEASURED, Clamping
from snugpoint_plugins.m_alpha.settings import MAlphaSettings


def check_audit(tightening: Tightening, settings: MAlphaSettings) -> Finding:
    curve = tightening.curve
    fit = curve.audit
    if fit is None:
        return Finding({**UNMEASURED, "residual_torque_nm": None}, verdict="undecided", reason=curve.audit_problem)
    prevailing = settings.prevailing_torque_nm or 0.0
    load = max(fit.residual_torque_nm - prevailing, 0.0)
    projected = load / fit.slope_nm_per_deg
    # The tool's wind-up is part of the measured angle, but stretches no bolt.
    angle = projected - load * fit.wind_up_deg_per_nm
    uncertainty = projected * fit.slope_uncertainty_percent / 100
    clamping = Clamping(fit.residual_deg - projected, angle, uncertainty, fit.slope_nm_per_deg, prevailing)
    values = clamping.values(curve, tightening.joint)
    values |= {"breakaway_torque_nm": fit.breakaway_torque_nm, "residual_torque_nm": fit.residual_torque_nm}
    marks = clamping.marks(curve, fit.end_deg)
    marks.append(
        Point("residual torque", curve.input_angle(fit.residual_deg), curve.input_torque(fit.residual_torque_nm))
    )
    return Finding(values, marks=marks)
