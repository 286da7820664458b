"""Example B2 of VDI 2230, and a way to run the commands about joints."""

import json

from typer.testing import CliRunner

from snugpoint.cli.main import application

B2 = {
    "thread": "M16x2",
    "property_class": "10.9",
    "head": "hex",
    "engagement": "nut",
    "grip_mm": 60,
    "shank_mm": 42,
    "bearing_diameter_mm": 22.5,
    "hole_mm": 17,
    "plate_diameter_mm": 99,
    "bolt_modulus_mpa": 205000,
    "plate_modulus_mpa": 110000,
}


def geometry_toml(**changes):
    table = {key: value for key, value in (B2 | changes).items() if value is not None}
    return "[joints.j.geometry]\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in table.items())


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value)


def command(*arguments):
    """Runs it in this process. Bad input comes out as its InputError."""
    arguments = list(map(str, arguments))
    return CliRunner().invoke(application(arguments[0]), arguments, catch_exceptions=False)
