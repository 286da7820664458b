import subprocess
import sys

import numpy as np
import psutil
import pytest

from snugpoint.testing import SimulatedLine, tightening

JOINT = """
[joints.flange]
kn_per_deg = 0.6
[joints.flange.checks.m_alpha]
limits.clamp_force_kn = { min = 42, max = 58 }
"""


def test_a_pass_a_reject_its_lock_and_the_release(tmp_path):
    rng = np.random.default_rng(1)
    before = set(psutil.Process().children(recursive=True))
    with SimulatedLine(tmp_path, JOINT) as line:
        good = line.tighten(tightening(rng).curve, part_id="A7")
        assert (good["verdict"], good["part_id"], line.locked) == ("pass", "A7", False)
        assert line.tighten(tightening(rng).curve, ok=False)["actions"] == []

        bad = line.tighten(tightening(rng, fault="high_friction").curve)
        assert [(each["action"], each["state"]) for each in bad["actions"]] == [
            ("lock", "accepted"),
            ("text", "accepted"),
        ]
        with pytest.raises(RuntimeError, match="call release"):
            line.tighten(tightening(rng).curve)

        line.release()
        assert not line.locked
        assert line.tighten(tightening(rng).curve)["verdict"] == "pass"
        started = set(psutil.Process().children(recursive=True)) - before
    assert started
    _, left = psutil.wait_procs(started, timeout=10)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left)


def test_a_service_that_does_not_start_says_why(tmp_path):
    (broken := tmp_path / "broken.py").write_text("import no_such_module")
    with pytest.raises(RuntimeError, match=r"(?s)status 2.*broken\.py.*no_such_module"):
        SimulatedLine(tmp_path, JOINT, plugins=[broken])


@pytest.mark.parametrize("tables", ["", JOINT + "[joints.other]", JOINT + "[service]", "joints = 1"])
def test_the_tables_must_hold_one_joint(tmp_path, tables):
    with pytest.raises(ValueError, match="joint"):
        SimulatedLine(tmp_path, tables)


def test_importing_it_brings_neither_pytest_nor_a_reactor():
    code = "import sys, snugpoint.testing; print({'pytest', 'twisted.internet.reactor'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
