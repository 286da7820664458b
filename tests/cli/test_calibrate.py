import json
from pathlib import Path

import numpy as np
import pytest

from snugpoint.config.load import parse_config
from snugpoint.errors import InputError
from snugpoint.testing import tightening
from tests.joints.support import command


def bench(folder, *, count=12, stiffness=0.0, friction=15.0, column=True):
    """Writes curves, and returns each file's force."""
    rng, forces = np.random.default_rng(1), {}
    for number in range(count):
        knobs = {"kn_per_deg": 0.6 * rng.normal(1, stiffness), "scatter_percent": friction, "samples": 200}
        built = tightening(rng, clamp_force_kn=rng.uniform(40, 60), force_column=True, **knobs)
        names = ["angle_deg", "torque_nm", "force_kn"][: 2 + column]
        table = np.column_stack([getattr(built.curve, name) for name in names])
        np.savetxt(folder / f"bolt{number}.csv", table, "%.4f", ",", header=",".join(names), comments="")
        forces[f"bolt{number}.csv"] = built.clamp_force_kn
    return forces


def write_table(path, forces):
    path.write_text("file,force\n" + "".join(f"{name},{force}\n" for name, force in forces.items()))
    return path


def test_the_printed_lines_load_as_a_config(tmp_path):
    bench(tmp_path, stiffness=0.02)
    ran = command("calibrate", tmp_path, "--joint", "rear axle")
    joint = parse_config(ran.stdout.split("\n\n")[-1], Path("line.toml")).tables.joints["rear axle"]
    assert joint.coefficient_kn_per_deg == pytest.approx(0.6, rel=0.02)
    assert 2 < joint.coefficient_uncertainty_percent < 7
    assert "torque alone" in ran.stdout
    assert ran.stderr == ""


def test_it_says_when_torque_alone_does_better(tmp_path):
    bench(tmp_path, stiffness=0.15, friction=2)
    ran = command("calibrate", tmp_path, "--json")
    report = json.loads(ran.stdout)
    assert report["torque_does_better"] is True
    assert report["torque_error_percent"] < 4 < 8 < report["angle_error_percent"]
    assert "torque alone does better" in ran.stderr


def test_one_figure_a_curve_from_a_table_among_the_curves(tmp_path):
    forces = bench(tmp_path, column=False)
    del forces["bolt3.csv"]
    ran = command("calibrate", tmp_path, "--forces", write_table(tmp_path / "forces.csv", forces), "--json")
    report = json.loads(ran.stdout)
    assert report["kn_per_deg"] == pytest.approx(0.6, rel=0.005)
    assert report["torque_does_better"] is False
    assert list(report["left_out"]) == [str(tmp_path / "bolt3.csv")]
    assert "gives no force for it" in ran.stderr


def test_a_mistyped_force_is_named(tmp_path):
    forces = bench(tmp_path, column=False)
    forces["bolt3.csv"] *= 0.7
    ran = command("calibrate", tmp_path, "--forces", write_table(tmp_path / "forces.csv", forces))
    assert [line for line in ran.stderr.splitlines() if "off the others" in line and "bolt3.csv" in line]


def test_newtons_taken_for_kilonewtons_are_refused(tmp_path):
    forces = {name: 1000 * force for name, force in bench(tmp_path, column=False).items()}
    arguments = ["calibrate", tmp_path, "--forces", write_table(tmp_path / "forces.csv", forces), "--json"]
    with pytest.raises(InputError, match="--force-unit"):
        command(*arguments)
    assert json.loads(command(*arguments, "--force-unit", "N").stdout)["kn_per_deg"] == pytest.approx(0.6, rel=0.005)


def test_one_curve_gives_a_coefficient_and_no_error(tmp_path):
    bench(tmp_path, count=1)
    ran = command("calibrate", tmp_path)
    assert "uncertainty" not in ran.stdout
    assert "the error is unknown" in ran.stderr


def test_curves_without_any_force(tmp_path):
    bench(tmp_path, count=2, column=False)
    with pytest.raises(InputError, match="no curve can be used"):
        command("calibrate", tmp_path)


def test_an_unreadable_file_stops_it(tmp_path):
    bench(tmp_path, count=3)
    (tmp_path / "bolt9.csv").write_text("")
    with pytest.raises(InputError, match="1 file could not be read"):
        command("calibrate", tmp_path)
