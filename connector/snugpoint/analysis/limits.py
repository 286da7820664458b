"""The user's limits on any value of any check."""

from typing import Self

from pydantic import model_validator

from snugpoint.analysis.check import Value, Verdict
from snugpoint.settings import Settings
from snugpoint.units import describe, label_and_unit, number


class Limit(Settings):
    """Both ends are allowed."""

    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both, as in { min = 42, max = 58 }")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min {self.min:g} is above max {self.max:g}; swap them")
        return self

    def breach(self, name: str, value: Value) -> tuple[Verdict, str] | None:
        """The verdict and its reason, or None where the value is within the limit."""
        if value is None or isinstance(value, str):
            return "undecided", f"{label_and_unit(name)[0]} could not be measured"
        if self.min is not None and value < self.min:
            side, bound = "below", self.min
        elif self.max is not None and value > self.max:
            side, bound = "above", self.max
        else:
            return None
        # More digits where rounding would read as "42 kN, below 42".
        digits = next((n for n in range(3, 17) if (float(number(value, n)) - bound) * (value - bound) > 0), 17)
        return "fail", f"{describe(name, value, digits)}, {side} {bound:.12g}"
