from pathlib import Path

import pytest

from snugpoint.config.load import parse_config
from snugpoint.errors import ConfigError
from tests.joints.support import geometry_toml


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"thread": "M16x80"}, "geometry.thread: the pitch of M16 is 2 at most"),
        ({"property_class": 10.9}, "geometry.property_class: must be text, in quotes"),
        ({"property_class": "A2-70"}, "or give yield_strength_mpa"),
        ({"property_class": None}, "give one of property_class and yield_strength_mpa"),
        ({"yield_strength_mpa": 900}, "give one of property_class and yield_strength_mpa"),
        ({"shank_mm": 61}, "shank_mm 61 is more than grip_mm 60"),
        ({"hole_mm": 14}, "too small for a bolt of 16 mm"),
        ({"bearing_diameter_mm": 17}, "bearing_diameter_mm 17 must be more than hole_mm"),
        ({"plate_diameter_mm": 10}, "plate_diameter_mm 10 must be more than hole_mm"),
        ({"plate_modulus_mpa": 110}, "geometry.plate_modulus_mpa: must be greater than or equal to 500"),
        ({"friction": 12}, "geometry.friction: must be less than"),
        ({"grip": 60}, "did you mean grip_mm"),
        ({"interfaces": {"head": {"c_um": 1}}}, "interfaces.head: give either z_um alone, or both c_um and m"),
        ({"interfaces": {"head": {"z_um": 1, "m": 0.5}}}, "give either z_um alone"),
        ({"engagement": "tapped", "interfaces": {"nut": {"z_um": 1}}}, "no nut face"),
    ],
)
def test_a_mistake_names_the_key_and_the_fix(changes, message):
    with pytest.raises(ConfigError, match=r"^line\.toml: joints\.j\.geometry") as raised:
        parse_config(geometry_toml(**changes), Path("line.toml"))
    assert message in str(raised.value)
