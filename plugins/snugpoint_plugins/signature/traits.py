"""The single figures that a curve is held to besides the band, and the words for them."""

from dataclasses import dataclass
from typing import Literal

MEASURES = {
    "total_angle_deg": "From the start of the trace to shut-off",
    "angle_to_torque_deg": "From the start to 90 % of the usual peak torque, or of its own peak if that is lower",
    "angle_after_seating_deg": "From seating to shut-off",
    "angle_after_peak_deg": "From the peak torque to shut-off",
    "peak_torque_nm": "The highest torque",
    "rundown_torque_nm": "The median torque before seating",
    "rundown_ripple_nm": "How far the torque swings before seating",
    "rise_ripple_percent": "The mean distance of the rise from its own smoothed course, as a share of its height",
    "largest_drop_percent": "The deepest fall of the torque under load, as a share of the torque before it",
}
_UNITS = {"deg": "degrees", "nm": "Nm", "percent": "%"}


@dataclass(frozen=True)
class Trait:
    """One side of one measure."""

    measure: str
    side: Literal["min", "max"]
    cause: str
    resolution: float
    """Smaller differences mean nothing. A share of the usual value of `of`, or without that in the measure's unit."""
    of: str | None = None
    weight: float = 1.0
    """Its share of the false rejects. A wrong length lies close to natural scatter, and a burr far from it."""
    least_room: float = 0.0
    """The limit is at least this share away from the usual value."""

    @property
    def sign(self) -> int:
        return 1 if self.side == "max" else -1

    @property
    def is_length(self) -> bool:
        return self.of == "total_angle_deg"

    def amount(self, value: float, digits: int = 3) -> str:
        return f"{figure(value, digits)} {_UNITS[self.measure.rpartition('_')[2]]}"

    @property
    def label(self) -> str:
        return self.measure.rpartition("_")[0].replace("_", " ")


_TOTAL, _RISE, _PEAK = "total_angle_deg", "angle_after_seating_deg", "peak_torque_nm"
_SHORT = "early seat, short fastener or re-hit"

TRAITS = (
    Trait("angle_to_torque_deg", "min", _SHORT, 0.0005, _TOTAL, weight=6),
    Trait(_TOTAL, "min", _SHORT, 0.0005, _TOTAL, weight=2),
    Trait(_TOTAL, "max", "late seat, long fastener or missing part", 0.0005, _TOTAL, weight=6),
    Trait("rise_ripple_percent", "max", "stick-slip or a slip", 0.02),
    Trait("largest_drop_percent", "max", "stick-slip or a slip", 2.0),
    Trait("angle_after_peak_deg", "max", "yield or a stripping thread", 0.01, _RISE),
    Trait(_RISE, "min", "re-hit, bottoming or high friction", 0.01, _RISE),
    Trait(_RISE, "max", "yield, a soft part or low friction", 0.01, _RISE),
    Trait(_PEAK, "min", "stopped short", 0.003, _PEAK, weight=2),
    # Good joints overshoot now and then, too seldom for a small sample to show it.
    Trait(_PEAK, "max", "overshoot", 0.003, _PEAK, weight=3, least_room=0.1),
    Trait("rundown_torque_nm", "min", "locking feature missing or worn", 0.002, _PEAK),
    Trait("rundown_torque_nm", "max", "tight or crossed thread", 0.002, _PEAK),
    Trait("rundown_ripple_nm", "max", "rough or damaged thread", 0.0005, _PEAK),
)


def figure(value: float, digits: int = 3) -> str:
    """So many significant digits, but the whole part in full."""
    return f"{value:.{max(digits, len(f'{abs(value):.0f}'))}g}"
