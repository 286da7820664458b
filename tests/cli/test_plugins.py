import json

import pytest

from tests.joints.support import command

PLUGIN = '''
from typing import Literal
from pydantic import Field, PositiveFloat, SecretStr
from snugpoint import Check, ConfigPath, Output, Reader, Settings, hookimpl

class Options(Settings):
    side: Literal["left", "right"] = "left"
    """Which [bold]side."""
    model: ConfigPath
    gap_mm: PositiveFloat | None = None
    password: SecretStr = SecretStr("hunter2")
    token: str = Field(default_factory=lambda: "hunter2")

@hookimpl
def snugpoint_checks():
    return [Check("gap", print, settings=Options, values={"gap_mm": "The gap.\\x1b[2J"})]

@hookimpl
def snugpoint_outputs():
    return [Output("printer", print)]

@hookimpl
def snugpoint_readers():
    return [Reader("tape", print, print)]
'''


@pytest.fixture
def config(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (config := tmp_path / "line.toml").write_text('[service]\nplugin_files = ["mine.py"]')
    return config


def listed(*arguments):
    return {
        each["plugin"]: each for each in map(json.loads, command("plugins", "--json", *arguments).stdout.splitlines())
    }


def test_the_built_in_plugins_are_listed_without_a_config():
    plugins = listed()
    assert "required_angle_deg" in plugins["angle_control"]["checks"]["angle_control"]["values"]
    assert "host" in plugins["mqtt"]["outputs"]["mqtt"]["settings"]
    assert plugins["readers"]["readers"]


def test_a_config_adds_its_plugin_files(config):
    mine = listed(config)["mine.py"]
    settings = mine["checks"]["gap"]["settings"]
    assert mine["version"].startswith("sha256:")
    assert settings["side"] == {
        "type": '"left" or "right"',
        "required": False,
        "default": "left",
        "help": "Which [bold]side.",
    }
    assert (settings["model"]["type"], settings["model"]["required"]) == ("path", True)
    assert settings["gap_mm"]["type"] == "number"
    assert (mine["outputs"], mine["readers"]) == ({"printer": {"settings": {}}}, ["tape"])


def test_the_page_keeps_text_as_text_and_shows_no_secret(config):
    page = command("plugins", config).stdout
    assert all(words in page for words in ("Which [bold]side.", "(path; required)", "output printer", "readers: tape"))
    assert "\x1b" not in page
    assert "hunter2" not in page
