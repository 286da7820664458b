import pytest

from snugpoint.joints.design import Wishes, design_joint
from snugpoint.joints.geometry import Geometry
from tests.joints.support import B2

SUITABLE = B2 | {"thread": "M16x1.5"}


def design(measured=None, wishes=None, **changes):
    return design_joint(Geometry(**SUITABLE | changes), measured, Wishes(**wishes or {}))


def test_the_proposal_for_a_suitable_joint_keeps_every_guideline():
    proposed = design()
    assert proposed.warnings == {}
    assert proposed.figures["snug_stress_mpa"] == pytest.approx(75)
    assert proposed.figures["margin_to_yield_percent"] == pytest.approx(100 / 3)


@pytest.mark.parametrize(
    ("guideline", "changes"),
    [
        ("target_stress", {"wishes": {"target_clamp_force_kn": 48}, "grip_mm": 120}),
        ("snug_stress", {"wishes": {"snug_torque_nm": 15}}),
        ("snug_stress", {"wishes": {"snug_torque_nm": 20, "snug_force_kn": 18}}),
        ("yield", {"wishes": {"target_clamp_force_kn": 135}}),
        ("stiffness", {"measured": 4.0}),
        ("grip_length", {"grip_mm": 30, "shank_mm": 10}),
        ("pitch", {"thread": "M16"}),
        ("roughness", {"roughness_rz_um": 25}),
        ("roughness", {"interfaces": {"parts": {"z_um": 40}}}),
        ("interfaces", {"measured": 1.4, "interfaces": {"parts": {"z_um": 4}}}),
        ("gasket", {"gasket": True}),
    ],
)
def test_each_guideline_warns_alone(guideline, changes):
    assert list(design(**changes).warnings) == [guideline]


def test_a_measured_coefficient_sets_the_angle():
    figures = design(1.0, {"snug_force_kn": 10, "target_clamp_force_kn": 90}).figures
    assert figures["required_angle_deg"] == 80
    assert figures["kn_per_deg"] == design().figures["kn_per_deg"]


def test_a_snug_force_above_the_target_is_refused():
    with pytest.raises(ValueError, match="not below the target"):
        design(wishes={"snug_torque_nm": 300})
