import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from snugpoint import Joint
from snugpoint.joints.geometry import Geometry
from snugpoint.joints.mechanics import mechanics
from tests.joints.support import B2


def model(**changes):
    return mechanics(Geometry(**B2 | changes))


def test_example_b2_of_vdi_2230():
    assert model().springs.bolt == pytest.approx(2.249e-6, rel=0.005)
    assert model().springs.plates == pytest.approx(0.781e-6, rel=0.005)


@pytest.mark.parametrize(
    ("thread", "property_class", "friction", "bearing", "hole", "force_kn", "torque_nm"),
    [
        ("M8", "8.8", 0.12, 11.63, 9, 18.6, 24.6),
        ("M12", "10.9", 0.12, 16.63, 13.5, 63.2, 123),
        ("M16", "10.9", 0.14, 22.49, 17.5, 115.7, 338),
    ],
)
def test_table_a1_of_vdi_2230(thread, property_class, friction, bearing, hole, force_kn, torque_nm):
    bolt = model(
        thread=thread, property_class=property_class, friction=friction, bearing_diameter_mm=bearing, hole_mm=hole
    )
    assert 0.9 * bolt.yield_force_kn == pytest.approx(force_kn, rel=0.015)
    assert 0.9 * bolt.yield_force_kn * bolt.nm_per_kn == pytest.approx(torque_nm, rel=0.015)


def test_a_socket_head_in_a_tapped_hole():
    springs = model(head="socket", engagement="tapped").springs
    nominal, root = math.pi * 8**2, math.pi / 4 * (16 - 1.226869 * 2) ** 2
    assert springs.bolt == pytest.approx(((0.4 * 16 + 42 + 0.33 * 16) / nominal + (18 + 8) / root) / 205000)
    t = 0.348 + 0.013 * math.log(60 / 22.5) + 0.193 * math.log(99 / 22.5)
    cone = 2 * math.log(39.5 * 82 / (5.5 * 116)) / (2 * 17 * t)
    sleeve = 4 * (60 - 76.5 / (2 * t)) / (99**2 - 17**2)
    assert springs.plates == pytest.approx((cone + sleeve) / (110000 * math.pi))


def test_plates_get_stiffer_without_a_jump_from_sleeve_to_cone():
    resiliences = [model(plate_diameter_mm=tenths / 10).springs.plates for tenths in range(220, 1000)]
    assert resiliences[0] == pytest.approx(4 * 60 / (110000 * math.pi * (22**2 - 17**2)))
    assert all(0.97 < after / before < 1 for before, after in pairwise(resiliences))


def test_head_friction_changes_the_torque_and_not_the_yield_force():
    assert model(head_friction=0.2).nm_per_kn - model().nm_per_kn == pytest.approx(0.08 * 39.5 / 4)
    assert model(head_friction=0.2).yield_force_kn == model().yield_force_kn


def test_equation_1_for_smooth_surfaces():
    assert Joint(geometry=B2).angle_between_deg(10, 100) == pytest.approx(360 / 2 * 90e3 * 3.03e-6, rel=0.002)


def test_equation_2_adds_each_interface():
    interfaces = {name: {"z_um": z} for name, z in {"thread": 1, "nut": 2, "head": 3, "parts": 4}.items()}
    rough = Joint(geometry=B2 | {"interfaces": interfaces}).angle_between_deg(10, 100)
    assert rough - Joint(geometry=B2).angle_between_deg(10, 100) == pytest.approx(360 / 2 * 0.010)


@pytest.mark.parametrize(("own", "area"), [({}, math.pi / 4 * (22.5**2 - 17**2)), ({"area_mm2": 100}, 100)])
def test_a_power_law_counts_only_what_flattens_after_snug(own, area):
    rough = model(interfaces={"head": {"c_um": 0.6, "m": 0.5, **own}})
    micrometres = 0.6 * (math.sqrt(100e3 / area) - math.sqrt(10e3 / area))
    assert rough.flattening_deg(10, 100) == pytest.approx(180 * micrometres / 1000)


def test_a_measured_coefficient_outranks_the_geometry_and_its_interfaces():
    joint = Joint(kn_per_deg=1.5, geometry=B2 | {"interfaces": {"parts": {"z_um": 20}}})
    assert (joint.coefficient_kn_per_deg, joint.angle_between_deg(10, 100)) == (1.5, 60)


@pytest.mark.parametrize("joint", [Joint(), Joint(geometry=B2 | {"gasket": True})])
def test_no_coefficient_is_made_up(joint):
    assert joint.coefficient_kn_per_deg is None
    assert joint.angle_between_deg(10, 100) is None


def test_the_uncertainty_is_wide_until_it_is_measured():
    assert Joint(kn_per_deg=1).coefficient_uncertainty_percent == 20
    assert Joint(kn_per_deg=1, kn_per_deg_uncertainty_percent=4).coefficient_uncertainty_percent == 4


widths = st.floats(17.001, 10_000)


@settings(derandomize=True, max_examples=200)
@given(st.floats(0.1, 10_000), st.floats(0, 1), widths, widths, st.sampled_from(["nut", "tapped"]))
def test_every_valid_geometry_has_positive_springs(grip, shank_share, bearing, plate, engagement):
    sizes = {"grip_mm": grip, "shank_mm": grip * shank_share, "bearing_diameter_mm": bearing}
    bolt = model(**sizes, plate_diameter_mm=plate, engagement=engagement)
    assert 0 < bolt.springs.plates < math.inf
    assert 0 < bolt.kn_per_deg < math.inf
