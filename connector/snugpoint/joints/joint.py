"""A joint as the config describes it."""

from pydantic import Field, PositiveFloat

from snugpoint.settings import Settings

# On measured bolts that bend before yield, force per degree varied by about this much either way.
_UNMEASURED_UNCERTAINTY_PERCENT = 20.0


class Joint(Settings):
    """What is known about one kind of bolted joint."""

    kn_per_deg: PositiveFloat | None = None
    """The measured angle-tension coefficient."""
    kn_per_deg_uncertainty_percent: float | None = Field(None, ge=0, le=100)
    """How far one joint's coefficient may be from it, about 19 times in 20. `snugpoint calibrate` measures this."""

    @property
    def coefficient_kn_per_deg(self) -> float | None:
        """Clamp force per degree: as measured, else from the geometry, else None."""
        return self.kn_per_deg

    @property
    def coefficient_uncertainty_percent(self) -> float:
        """How far one joint's coefficient may be off, about 19 times in 20: as measured, else 20."""
        given = self.kn_per_deg_uncertainty_percent
        return _UNMEASURED_UNCERTAINTY_PERCENT if given is None else given
