"""Example B2 of VDI 2230, as a table and as a config file."""

import json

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
