"""Angle control: by torque to the snug point, then by angle, either below yield or past it on purpose."""

from typing import Literal, Self

from pydantic import Field, model_validator

from snugpoint import Check, Finding, Joint, Mark, Point, Settings, Span, Tightening, Value, Verdict, hookimpl

VALUES = {
    "snug_angle_deg": "Where the rise reaches the snug torque, on the input's own axis",
    "snug_force_kn": "The force there: as set, or from the geometry's friction",
    "angle_from_snug_deg": "How far the tool turned from there",
    "required_angle_deg": "The turn that gives the target force",
    "clamp_force_kn": "The force that follows from the angle; not given past yield",
    "final_torque_nm": "The torque at the end of the turn",
    "alignment_after_snug_deg": "The part of the turn in which the joint was still softer than on its straight rise",
    "angle_after_yield_deg": "How far the tool turned past yield; 0 for an elastic joint",
}
_REQUIRED = {
    "elastic": ("target_clamp_force_kn",),
    "plastic": ("min_after_yield_deg", "max_after_yield_deg"),
}
_UNUSED = {
    "elastic": _REQUIRED["plastic"],
    "plastic": ("target_clamp_force_kn", "tolerance_percent", "snug_force_kn"),
}


class AngleControlSettings(Settings):
    mode: Literal["elastic", "plastic"] = "elastic"
    """Whether a good joint stops below yield or turns past it."""
    snug_torque_nm: float = Field(gt=0)
    """The torque from which the angle counts."""
    snug_force_kn: float | None = Field(default=None, ge=0)
    """Elastic: the force at the snug torque. If left out, it follows from the geometry and its friction."""
    target_clamp_force_kn: float | None = Field(default=None, gt=0, le=1e6)
    """Elastic, required: the force wanted."""
    tolerance_percent: float = Field(default=10.0, gt=0, lt=100)
    """Elastic: how far the force may be from the target, either way."""
    min_after_yield_deg: float | None = Field(default=None, ge=0)
    """Plastic, required: the least turn past yield."""
    max_after_yield_deg: float | None = Field(default=None, gt=0)
    """Plastic, required: the most."""

    @model_validator(mode="after")
    def _suits_its_mode(self) -> Self:
        for name in _UNUSED[self.mode]:
            if name in self.model_fields_set:
                raise ValueError(f'{name} has no use with mode = "{self.mode}"; remove it or change the mode')
        for name in _REQUIRED[self.mode]:
            if getattr(self, name) is None:
                raise ValueError(f"{self.mode} angle control needs {name}; add it")
        if self.max_after_yield_deg and (self.min_after_yield_deg or 0) > self.max_after_yield_deg:
            raise ValueError("min_after_yield_deg is above max_after_yield_deg; swap them")
        return self


def validate(joint: Joint, settings: AngleControlSettings) -> None:
    target = settings.target_clamp_force_kn
    if target is None:
        return
    if joint.coefficient_kn_per_deg is None:
        raise ValueError("force per degree is unknown; give the joint kn_per_deg, or a geometry without a gasket")
    if settings.snug_force_kn is None and joint.nm_per_kn is None:
        raise ValueError("the force at the snug torque is unknown; add snug_force_kn, or give the joint a geometry")
    snug, least = _snug_force(joint, settings, 0.0), target * (1 - settings.tolerance_percent / 100)
    if snug >= least:
        raise ValueError(
            f"the snug force, {snug:.3g} kN, would pass with no turn at all (from {least:.3g} kN); "
            "lower it or the tolerance, or raise the target"
        )


def check_angle_control(tightening: Tightening, settings: AngleControlSettings) -> Finding:
    curve, snug_nm = tightening.curve, settings.snug_torque_nm
    values: dict[str, Value] = dict.fromkeys(VALUES)
    fit, yielded = curve.elastic, curve.yield_point
    if fit is None:
        return Finding(values, verdict="undecided", reason=curve.elastic_problem)
    values["final_torque_nm"] = float(curve.torque_nm[-1])
    values["angle_after_yield_deg"] = yielded.angle_after_deg if yielded else 0.0
    snug = curve.angle_at(snug_nm)
    if snug is None or (yielded and snug >= yielded.angle_deg):
        verdict, reason = _no_snug_point(tightening, snug_nm)
        return Finding(values, verdict=verdict, reason=reason)

    turned, snug_deg = fit.end_deg - snug, curve.input_angle(snug)
    on_the_line = fit.origin_deg + (snug_nm - fit.prevailing_torque_nm) / fit.slope_nm_per_deg
    values["snug_angle_deg"], values["angle_from_snug_deg"] = snug_deg, turned
    values["alignment_after_snug_deg"] = max(on_the_line - snug, 0.0)
    marks: list[Mark] = [
        Point("snug point", snug_deg, curve.input_torque(snug_nm)),
        Span("angle from snug", snug_deg, curve.input_angle(fit.end_deg)),
    ]
    target = settings.target_clamp_force_kn
    if target is None:
        problem = _plastic_problem(tightening, settings)
    else:
        snug_kn = _snug_force(tightening.joint, settings, fit.prevailing_torque_nm)
        required = tightening.joint.angle_between_deg(snug_kn, target)
        assert required, "validate() has seen to the coefficient and the snug force"
        values["snug_force_kn"], values["required_angle_deg"] = snug_kn, required
        kn_per_deg, allowed = (target - snug_kn) / required, target * settings.tolerance_percent / 100
        window = [curve.input_angle(snug + required + side * allowed / kn_per_deg) for side in (-1, 1)]
        marks.append(Span("window for the end", *window))
        if yielded:
            problem = f"past yield from {yielded.torque_nm:.4g} Nm, so the clamp force is unknown; replace the bolt"
        else:
            values["clamp_force_kn"] = force = snug_kn + kn_per_deg * turned
            problem = ""
            if abs(force - target) > allowed:
                side = f"below {target - allowed:.4g}" if force < target else f"above {target + allowed:.4g}"
                problem = f"turned {turned:.1f} deg from snug, not {required:.1f}: clamp force {force:.4g} kN, {side}"
    reason = problem or f"turned {turned:.1f} deg from snug"
    return Finding(values, marks=marks, verdict="fail" if problem else "pass", reason=reason)


def _snug_force(joint: Joint, settings: AngleControlSettings, prevailing_nm: float) -> float:
    if settings.snug_force_kn is not None:
        return settings.snug_force_kn
    assert joint.nm_per_kn
    # The prevailing torque clamps nothing.
    return max(settings.snug_torque_nm - max(prevailing_nm, 0.0), 0.0) / joint.nm_per_kn


def _no_snug_point(tightening: Tightening, snug_nm: float) -> tuple[Verdict, str]:
    curve = tightening.curve
    if (yielded := curve.yield_point) and yielded.torque_nm <= snug_nm:
        return "fail", f"yielded at {yielded.torque_nm:.4g} Nm, before the snug torque of {snug_nm:g}; replace the bolt"
    if curve.torque_nm[-1] < snug_nm and not yielded:
        return "fail", f"stopped at {curve.torque_nm[-1]:.4g} Nm, below the snug torque of {snug_nm:g}; not tight"
    return "undecided", (
        f"no snug point: the torque was above {snug_nm:g} Nm before the joint seated, or from the start of the trace"
    )


def _plastic_problem(tightening: Tightening, settings: AngleControlSettings) -> str:
    yielded, least, most = tightening.curve.yield_point, settings.min_after_yield_deg, settings.max_after_yield_deg
    if yielded is None:
        return "did not reach yield; the bolt is not tight enough"
    after = yielded.angle_after_deg
    if yielded.torque_fell:
        return "the torque fell after yield: stripped or broken; replace the bolt"
    if least and after < least:
        return f"turned {after:.1f} deg past yield, below {least:g}"
    if most and after > most:
        return f"turned {after:.1f} deg past yield, above {most:g}; replace the bolt"
    return ""


@hookimpl
def snugpoint_checks() -> list[Check]:
    return [
        Check("angle_control", check_angle_control, values=VALUES, settings=AngleControlSettings, validate=validate)
    ]
