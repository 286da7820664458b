"""Lays out elastic angle control for a geometry, and holds it to the method's guidelines."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import ConfigDict, Field

from snugpoint.joints.geometry import Geometry
from snugpoint.joints.joint import Joint
from snugpoint.joints.mechanics import Mechanics, mechanics
from snugpoint.settings import Settings
from snugpoint.units import number

# The method's own figures.
_LEAST_TARGET_MPA = 300
_SNUG_MPA = (50, 100)
# It names these guidelines without figures, so the figures are ours.
_LEAST_GRIP_DIAMETERS = 2
_LEAST_ANGLE_DEG = 30
_MOST_RZ_UM = 10
_MOST_FLATTENING_SHARE = 0.1

_TARGET_SHARE_OF_YIELD = 0.75


class Wishes(Settings):
    """What a joint's table `checks.angle_control` has settled already. The design proposes the rest."""

    model_config = ConfigDict(extra="ignore")

    target_clamp_force_kn: float | None = Field(None, ge=1e-6, le=1e6)
    snug_torque_nm: float | None = Field(None, ge=1e-6, le=1e6)
    snug_force_kn: float | None = Field(None, ge=0)
    tolerance_percent: float = Field(10.0, gt=0, lt=100)


@dataclass(frozen=True)
class Design:
    figures: dict[str, float]
    warnings: dict[str, str]
    """By the guideline's name."""


def design_joint(geometry: Geometry, measured_kn_per_deg: float | None, wishes: Wishes) -> Design:
    """Raises ValueError where the wishes contradict each other."""
    model = mechanics(geometry)
    target = wishes.target_clamp_force_kn or _TARGET_SHARE_OF_YIELD * model.yield_force_kn
    if wishes.snug_force_kn is not None:
        snug = wishes.snug_force_kn
    elif wishes.snug_torque_nm is not None:
        snug = wishes.snug_torque_nm / model.nm_per_kn
    else:
        snug = model.force_kn(sum(_SNUG_MPA) / 2)
    if snug >= target:
        raise ValueError(
            f"the snug force, {number(snug)} kN, is not below the target, {number(target)} kN; "
            "lower the snug torque or raise the target"
        )
    # A gasket gets its warning, and the figures are those of the joint without it.
    joint = Joint(kn_per_deg=measured_kn_per_deg, geometry=geometry.model_copy(update={"gasket": False}))
    coefficient, angle = joint.coefficient_kn_per_deg, joint.angle_between_deg(snug, target)
    assert coefficient is not None
    assert angle is not None
    springs = model.springs
    figures = {
        "pitch_mm": model.thread.pitch_mm,
        "stress_area_mm2": model.thread.stress_area_mm2,
        "engaged_thread_resilience_mm_per_n": springs.engaged_thread,
        "free_thread_resilience_mm_per_n": springs.free_thread,
        "shank_resilience_mm_per_n": springs.shank,
        "head_resilience_mm_per_n": springs.head,
        "bolt_resilience_mm_per_n": springs.bolt,
        "plate_resilience_mm_per_n": springs.plates,
        "kn_per_deg": model.kn_per_deg,
        **({"measured_kn_per_deg": measured_kn_per_deg} if measured_kn_per_deg else {}),
        "snug_torque_nm": wishes.snug_torque_nm or snug * model.nm_per_kn,
        "snug_force_kn": snug,
        "snug_stress_mpa": model.stress_mpa(snug),
        "target_clamp_force_kn": target,
        "target_stress_mpa": model.stress_mpa(target),
        "target_torque_nm": target * model.nm_per_kn,
        "tolerance_percent": wishes.tolerance_percent,
        "required_angle_deg": angle,
        "interface_angle_deg": 0.0 if measured_kn_per_deg else model.flattening_deg(snug, target),
        "yield_force_kn": model.yield_force_kn,
        "margin_to_yield_percent": 100 * (model.yield_force_kn / target - 1),
        "margin_to_yield_deg": (model.yield_force_kn - target) / coefficient,
    }
    return Design(figures, dict([*_load_warnings(figures, model), *_joint_warnings(figures, geometry, model)]))


def _load_warnings(figures: dict[str, float], model: Mechanics) -> Iterator[tuple[str, str]]:
    said = {name: number(value) for name, value in figures.items()}
    if figures["target_stress_mpa"] < _LEAST_TARGET_MPA:
        yield "target_stress", (
            f"the target stress is {said['target_stress_mpa']} MPa; angle control suits {_LEAST_TARGET_MPA} MPa "
            f"or more, which is {number(model.force_kn(_LEAST_TARGET_MPA))} kN on this bolt"
        )  # fmt: skip
    if not _SNUG_MPA[0] <= figures["snug_stress_mpa"] <= _SNUG_MPA[1]:
        low, high = (number(model.force_kn(stress) * model.nm_per_kn) for stress in _SNUG_MPA)
        yield "snug_stress", (
            f"the snug stress is {said['snug_stress_mpa']} MPa, outside {_SNUG_MPA[0]} to {_SNUG_MPA[1]}; "
            f"use a snug torque of {low} to {high} Nm"
        )  # fmt: skip
    if figures["margin_to_yield_percent"] < figures["tolerance_percent"]:
        yield "yield", (
            f"the bolt may yield from {said['yield_force_kn']} kN, and the target is {said['target_clamp_force_kn']} "
            f"kN plus {said['tolerance_percent']} %; lower the target or use a stronger bolt"
        )  # fmt: skip
    if figures["required_angle_deg"] < _LEAST_ANGLE_DEG:
        per_degree = 100 * figures.get("measured_kn_per_deg", model.kn_per_deg) / figures["target_clamp_force_kn"]
        yield "stiffness", (
            f"the required angle is only {said['required_angle_deg']} deg, so each degree of error is "
            f"{number(per_degree, 2)} % of the force; angle control suits a softer joint"
        )  # fmt: skip


def _joint_warnings(figures: dict[str, float], geometry: Geometry, model: Mechanics) -> Iterator[tuple[str, str]]:
    diameters = geometry.grip_mm / model.thread.diameter_mm
    if diameters < _LEAST_GRIP_DIAMETERS:
        yield "grip_length", (
            f"the grip is only {number(diameters, 2)} bolt diameters; angle control suits {_LEAST_GRIP_DIAMETERS} or "
            "more, so use a longer bolt with a spacer"
        )  # fmt: skip
    if model.thread.coarse:
        yield "pitch", f"{geometry.thread} is a coarse thread; a fine one gives more degrees for the same force"
    has_terms = bool(model.fixed_flattening_mm or model.power_laws)
    share = figures["interface_angle_deg"] / figures["required_angle_deg"]
    if share > _MOST_FLATTENING_SHARE:
        yield "roughness", (
            f"flattening takes {number(100 * share, 2)} % of the angle, and it scatters; use smoother surfaces"
        )  # fmt: skip
    elif (geometry.roughness_rz_um or 0) > _MOST_RZ_UM:
        remedy = "" if has_terms or "measured_kn_per_deg" in figures else ", or give the interface terms"
        yield "roughness", (
            f"Rz is {geometry.roughness_rz_um:g} um, and rough surfaces flatten at the cost of force; "
            f"use {_MOST_RZ_UM} um or less{remedy}"
        )  # fmt: skip
    if has_terms and "measured_kn_per_deg" in figures:
        yield "interfaces", "the interface terms are not used, because the measured kn_per_deg includes them"
    if geometry.gasket:
        yield "gasket", (
            "angle control does not suit a gasket, whose stiffness is unknown; the calculated figures leave it out, "
            "and the checks give a force only with a measured kn_per_deg"
        )  # fmt: skip
