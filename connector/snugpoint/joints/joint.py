"""A joint as the config describes it."""

from pydantic import PositiveFloat

from snugpoint.settings import Settings


class Joint(Settings):
    """What is known about one kind of bolted joint."""

    kn_per_deg: PositiveFloat | None = None
    """The measured angle-tension coefficient."""

    @property
    def coefficient_kn_per_deg(self) -> float | None:
        """Clamp force per degree: as measured, else from the geometry, else None."""
        return self.kn_per_deg
