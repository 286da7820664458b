import subprocess
import sys
import tomllib

import pytest

from snugpoint.errors import InputError
from tests.joints.support import command


def test_the_new_package_passes_its_own_tests(tmp_path):
    command("new-plugin", "peak-torque", "--in", tmp_path)
    folder = tmp_path / "peak-torque"
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"snugpoint": {"peak_torque": "snugpoint_peak_torque"}}
    flags = ["-p", "no:twisted"]  # the tutorial's test runs the same fixture with pytest-twisted
    ran = subprocess.run([sys.executable, "-m", "pytest", "-q", *flags], cwd=folder, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "4 passed" in ran.stdout


@pytest.mark.parametrize(
    "name", ["", "Peak", "2nd", "a b", "../up", "a__b", "x_", "x" * 41, "nul", "plugins", "m_alpha"]
)
def test_a_bad_name_writes_nothing(tmp_path, name):
    with pytest.raises(InputError, match=r"cannot name|reserved|installed already"):
        command("new-plugin", name, "--in", tmp_path / "inner")
    assert not list(tmp_path.iterdir())


def test_an_existing_folder_is_left_alone(tmp_path):
    (tmp_path / "mine").mkdir()
    (work := tmp_path / "mine" / "README.md").write_text("my work")
    with pytest.raises(InputError, match="exists already"):
        command("new-plugin", "mine", "--in", tmp_path)
    assert list(work.parent.iterdir()) == [work]
    assert work.read_text() == "my work"
