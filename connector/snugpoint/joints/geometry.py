"""A `[joints.NAME.geometry]` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from snugpoint.joints.strength import PROPERTY_CLASSES
from snugpoint.joints.threads import parse_thread
from snugpoint.settings import Settings

Length = Annotated[float, Field(ge=0.1, le=10_000)]
# The lower bound refuses a figure in GPa, and the upper one a figure in Pa or psi.
Modulus = Annotated[float, Field(ge=500, le=700_000)]
Friction = Annotated[float, Field(ge=0.01, le=0.6)]


class Interface(Settings):
    """How far a rough contact flattens: a fixed z, or z = c p^m with the contact pressure p in MPa."""

    z_um: float | None = Field(None, ge=0, le=1000)
    """What is added between the snug force and the target force."""
    c_um: float | None = Field(None, gt=0, le=1000)
    m: float | None = Field(None, gt=0, le=1)
    area_mm2: float | None = Field(None, ge=0.01)
    """The area that bears the pressure, where it is not the one that the geometry gives."""

    @model_validator(mode="after")
    def _is_one_of_two_forms(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"z_um"}, {"c_um", "m"}, {"c_um", "m", "area_mm2"}):
            raise ValueError("give either z_um alone, or both c_um and m")
        return self


class Interfaces(Settings):
    """A contact that is left out counts as smooth."""

    thread: Interface | None = None
    nut: Interface | None = None
    head: Interface | None = None
    parts: Interface | None = None


class Geometry(Settings):
    """One bolt through the middle of the clamped parts."""

    thread: str
    property_class: str | None = None
    yield_strength_mpa: float | None = Field(None, ge=10, le=3000)
    """In place of a property class."""
    head: Literal["hex", "socket"]
    engagement: Literal["nut", "tapped"]
    grip_mm: Length
    shank_mm: float = Field(ge=0)
    """The unthreaded length within the grip."""
    bearing_diameter_mm: Length
    hole_mm: Length
    plate_diameter_mm: Length
    bolt_modulus_mpa: Modulus = 205_000
    plate_modulus_mpa: Modulus
    friction: Friction = 0.12
    head_friction: Friction | None = None
    """Under the turned head or nut, where it differs from the thread's."""
    roughness_rz_um: float | None = Field(None, ge=0, le=1000)
    gasket: bool = False
    interfaces: Interfaces = Interfaces()

    @field_validator("thread")
    @classmethod
    def _is_a_thread(cls, designation: str) -> str:
        parse_thread(designation)
        return designation

    @field_validator("property_class")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in PROPERTY_CLASSES:
            known = ", ".join(f'"{each}"' for each in PROPERTY_CLASSES)
            raise ValueError(f"unknown class {name!r}; use one of {known}, or give yield_strength_mpa in its place")
        return name

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        diameter = parse_thread(self.thread).diameter_mm
        if (self.property_class is None) == (self.yield_strength_mpa is None):
            raise ValueError('give one of property_class and yield_strength_mpa, as in property_class = "10.9"')
        if self.shank_mm > self.grip_mm:
            raise ValueError(
                f"shank_mm {self.shank_mm:g} is more than grip_mm {self.grip_mm:g}; "
                "give only the unthreaded length within the grip"
            )
        if self.hole_mm < round(diameter, 2):
            raise ValueError(
                f"hole_mm {self.hole_mm:g} is too small for a bolt of {diameter:g} mm; give the clearance hole"
            )
        for name in ("bearing_diameter_mm", "plate_diameter_mm"):
            if getattr(self, name) <= self.hole_mm:
                raise ValueError(f"{name} {getattr(self, name):g} must be more than hole_mm {self.hole_mm:g}")
        if self.engagement == "tapped" and self.interfaces.nut:
            raise ValueError("a tapped joint has no nut face; remove interfaces.nut")
        return self
