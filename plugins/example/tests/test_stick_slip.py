"""The check is named, never imported, so these pass only if snugpoint finds the installed package."""

import numpy as np
import pytest

from snugpoint import Curve
from snugpoint.testing import run_check, tightening

pytest_plugins = ["snugpoint.testing.fixtures"]

LIMITS = {"slips": {"max": 2}}


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


def test_stick_slip_is_counted_and_marked(rng):
    outcome = run_check("stick_slip", tightening(rng, fault="stick_slip").curve, limits=LIMITS)
    slips = outcome.values["slips"]
    assert slips in (5, 6)  # the last of the six is so near the end that it can pass for the shut-off
    assert (outcome.verdict, outcome.reason) == ("fail", f"slips {slips}, above 2")
    assert [mark["label"] for mark in outcome.marks] == ["slip"] * slips
    assert 10 < outcome.values["largest_drop_nm"] < 20


@pytest.mark.parametrize("fault", [None, "burr", "yield", "stripped"])
def test_pauses_and_other_faults_are_not_slips(rng, fault):
    curve = tightening(rng, fault=fault, pauses=[0.3, 0.5], release=True).curve
    assert run_check("stick_slip", curve).values == {"slips": 0, "largest_drop_nm": 0}


def test_one_slip_of_the_socket_is_allowed(rng):
    outcome = run_check("stick_slip", tightening(rng, fault="slip").curve, limits=LIMITS)
    assert (outcome.verdict, outcome.values["slips"]) == ("pass", 1)


def test_drops_below_the_setting_do_not_count(rng):
    curve = tightening(rng, fault="stick_slip").curve
    assert run_check("stick_slip", curve, settings={"drop_percent": 25}).values["slips"] == 0


def test_marks_follow_a_left_hand_thread(rng):
    curve = tightening(rng, fault="stick_slip").curve
    marks = run_check("stick_slip", Curve(-curve.angle_deg, -curve.torque_nm)).marks
    assert len(marks) == len(run_check("stick_slip", curve).marks) > 0
    assert all(mark["angle_deg"] < 0 and mark["torque_nm"] < 0 for mark in marks)


def test_an_unloaded_joint_is_undecided():
    assert run_check("stick_slip", Curve(range(100), [0.0] * 100)).verdict == "undecided"


def test_stick_slip_locks_the_tool(simulated_line):
    rng = np.random.default_rng(1)
    line = simulated_line("[joints.flange.checks.stick_slip]\nlimits.slips = { max = 2 }")
    assert line.tighten(tightening(rng).curve)["verdict"] == "pass"
    assert not line.locked
    assert line.tighten(tightening(rng, fault="stick_slip").curve)["verdict"] == "fail"
    assert line.locked
