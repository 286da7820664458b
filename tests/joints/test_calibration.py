import numpy as np
import pytest

from snugpoint import Curve
from snugpoint.joints.calibration import Measurement, Unusable, calibrate, measure
from snugpoint.testing import tightening


def bench(force=lambda column: column, **knobs):
    curve = tightening(np.random.default_rng(1), force_column=True, **knobs).curve
    return Curve(curve.angle_deg, curve.torque_nm, force_kn=force(curve.force_kn))


def test_each_curve_is_predicted_from_the_others_alone():
    found = calibrate([Measurement(100, 100, 40), Measurement(100, 125, 50), Measurement(100, 150, 60)])
    assert (found.kn_per_deg, found.kn_per_nm) == pytest.approx((0.5, 0.4))
    assert found.by_angle.percent == pytest.approx([37.5, 0, -25])
    assert found.by_torque.worst_percent == pytest.approx(0)


def test_two_curves_give_no_error():
    assert calibrate([Measurement(100, 100, 40), Measurement(100, 100, 50)]).by_angle is None


@pytest.mark.parametrize("count", [3, 5, 20])
def test_the_bound_holds_for_19_new_joints_in_20(count):
    held = []
    for *forces, new in np.random.default_rng(1).normal(50, 2, (2000, count + 1)):
        found = calibrate([Measurement(100, 100, force) for force in forces])
        held.append(abs(100 * found.kn_per_deg / new - 1) * 100 <= found.by_angle.bound_percent)
    assert 0.93 < np.mean(held) < 0.97


@pytest.mark.parametrize(
    "curve",
    [
        bench(),
        bench(pauses=[0.5], release=True),
        bench(after_yield_deg=60),
        bench(lambda force: -force),
        bench(lambda force: np.minimum(force, 35)),
        bench(lambda force: force.round(1), release=True),
    ],
    ids=["plain", "released", "yielded", "compression", "clipped", "coarse"],
)
def test_a_force_column_gives_the_coefficient(curve):
    found = measure(curve)
    assert found.force_kn / found.elastic_angle_deg == pytest.approx(0.6, rel=0.01)


@pytest.mark.parametrize(
    ("curve", "figure", "reason"),
    [
        (bench(after_yield_deg=60), 52, "it yielded"),
        (bench(lambda force: None), None, "no force column"),
        (bench(lambda force: 0 * force), None, "does not rise"),
        (bench(lambda force: force + 4), None, "zero the gauge"),
        (Curve(range(50), np.zeros(50)), 52, "no load"),
    ],
)
def test_a_curve_that_would_mislead_is_refused(curve, figure, reason):
    with pytest.raises(Unusable, match=reason):
        measure(curve, figure)
