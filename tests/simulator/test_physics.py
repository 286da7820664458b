import numpy as np
import pytest

from snugpoint.testing import FAULTS, audit, tightening

CLEAN = {"noise_percent": 0, "ripple_percent": 0}


def built(**knobs):
    return tightening(np.random.default_rng(1), **knobs)


def test_a_straight_line_through_the_rise_gives_the_stated_truth():
    good = built(**CLEAN, clamp_force_kn=40, kn_per_deg=0.8, prevailing_torque_nm=5)
    rise = good.curve.torque_nm > 30
    rate, intercept = np.polyfit(good.curve.angle_deg[rise], good.curve.torque_nm[rise], 1)
    assert rate == pytest.approx(good.torque_rate_nm_per_deg)
    assert (5 - intercept) / rate == pytest.approx(good.elastic_origin_deg)
    assert good.clamp_force_kn == pytest.approx(40)
    assert good.curve.angle_deg[-1] - good.elastic_origin_deg == pytest.approx(40 / 0.8)


@pytest.mark.parametrize("fault", [None, *FAULTS])
@pytest.mark.parametrize("samples", [2, 20, 768])
def test_samples_are_even_in_time_and_repeat_with_the_seed(fault, samples):
    curve = built(fault=fault, samples=samples).curve
    assert len(curve) == samples
    assert np.diff(curve.time_s) == pytest.approx(curve.time_s[1])
    assert np.array_equal(curve.torque_nm, built(fault=fault, samples=samples).curve.torque_nm)


@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_shows_in_the_curve(fault):
    good, bad = built(**CLEAN).curve, built(**CLEAN, fault=fault).curve
    assert np.abs(np.interp(bad.angle_deg, good.angle_deg, good.torque_nm) - bad.torque_nm).max() > 3


def test_high_friction_reaches_the_same_torque_with_too_little_force():
    good, bad = built(), built(fault="high_friction")
    assert bad.final_torque_nm == pytest.approx(good.final_torque_nm)
    assert bad.clamp_force_kn < 0.7 * good.clamp_force_kn


def test_the_slope_collapses_at_the_stated_yield_angle():
    yielded = built(**CLEAN, after_yield_deg=40)
    before, at, after = np.interp(
        yielded.yield_angle_deg + np.array([-10, 0, 10]),
        yielded.curve.angle_deg,
        np.gradient(yielded.curve.torque_nm, yielded.curve.angle_deg) / yielded.torque_rate_nm_per_deg,
    )
    assert (before, at, after) == pytest.approx((1, 0.53, 0.06), abs=0.01)
    assert yielded.final_angle_deg - yielded.yield_angle_deg == pytest.approx(40)


def test_pauses_and_the_release_unload_the_tool_and_leave_the_force():
    paused = built(pauses=[0.4, 0.7], release=True, force_column=True)
    falls_back = np.diff(paused.curve.angle_deg) < 0
    assert np.count_nonzero(np.diff(falls_back.astype(int)) == 1) == 3
    assert paused.curve.angle_deg.max() == pytest.approx(paused.final_angle_deg)
    assert paused.curve.force_kn[-1] == pytest.approx(50)


def test_an_audit_continues_the_elastic_line():
    turned = audit(np.random.default_rng(1), noise_percent=0)
    angle, torque = turned.curve.angle_deg, turned.curve.torque_nm
    assert torque[-1] == pytest.approx(turned.torque_rate_nm_per_deg * (angle[-1] - turned.elastic_origin_deg))
    assert torque[angle < 3].max() > 1.05 * turned.residual_torque_nm


@pytest.mark.parametrize("knobs", [{"fault": "rust"}, {"samples": 1}, {"kn_per_deg": 0}, {"pauses": [30]}])
def test_an_impossible_knob_is_refused(knobs):
    with pytest.raises(ValueError, match=next(iter(knobs))[:5]):
        built(**knobs)
