import json
import tomllib

import numpy as np
import pytest

from snugpoint.errors import InputError
from snugpoint.testing import run_check, tightening
from tests.joints.support import B2, command, geometry_toml

ANGLE_CONTROL = "[joints.j.checks.angle_control]\n"


@pytest.fixture
def design(tmp_path):
    def design(text, *flags):
        (config := tmp_path / "line.toml").write_text(text)
        return command("design", "--config", config, "--joint", "j", *flags)

    return design


def test_json_holds_the_five_springs_and_the_warnings(design):
    ran = design(geometry_toml(), "--json")
    figures = json.loads(ran.stdout)
    springs = [figures[f"{name}_resilience_mm_per_n"] for name in ("engaged_thread", "free_thread", "shank", "head")]
    assert sum(springs) == pytest.approx(figures["bolt_resilience_mm_per_n"])
    assert figures["kn_per_deg"] == pytest.approx(1.834, rel=0.005)
    assert ran.stderr == f"snugpoint: warning: {figures['warnings']['pitch']}\n"


def test_the_printed_lines_pass_a_joint_that_is_tightened_as_designed(design):
    figures = json.loads(design(geometry_toml(), "--json").stdout)
    table = tomllib.loads(design(geometry_toml()).stdout.split("\n\n")[-1])
    built = tightening(
        np.random.default_rng(1),
        clamp_force_kn=figures["target_clamp_force_kn"],
        kn_per_deg=figures["kn_per_deg"],
        nm_per_kn=figures["target_torque_nm"] / figures["target_clamp_force_kn"],
    )
    outcome = run_check("angle_control", built.curve, settings=table, joint={"geometry": B2})
    assert outcome.verdict == "pass"
    assert outcome.values["angle_from_snug_deg"] == pytest.approx(figures["required_angle_deg"], abs=1)


def test_flags_outrank_the_config_which_outranks_the_proposal(design):
    text = geometry_toml() + ANGLE_CONTROL + "target_clamp_force_kn = 90\nsnug_torque_nm = 25\nsnug_force_kn = 9\n"
    configured = json.loads(design(text, "--json").stdout)
    flagged = json.loads(design(text, "--json", "--target-kn", 80, "--snug-torque-nm", 35).stdout)
    assert (configured["target_clamp_force_kn"], configured["snug_force_kn"]) == (90, 9)
    assert (flagged["target_clamp_force_kn"], flagged["snug_force_kn"]) == pytest.approx((80, 13.85), abs=0.01)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("[joints.j]\nkn_per_deg = 1", [], "add a table"),
        ("[joints.k]", [], "no table"),
        (geometry_toml() + ANGLE_CONTROL + "target_clamp_force = 90", [], "did you mean target_clamp_force_kn"),
        (geometry_toml(), ["--target-kn", "nan"], "--target-kn must be"),
        (geometry_toml(), ["--target-kn", 5], "not below the target"),
    ],
)
def test_bad_input(design, text, flags, words):
    with pytest.raises(InputError, match=words):
        design(text, *flags)
