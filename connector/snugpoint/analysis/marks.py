"""What a check draws on the plot. Angles are on the input's own axis."""

from collections.abc import Sequence
from dataclasses import dataclass

from snugpoint.curves.curve import Samples

Series = Sequence[float] | Samples


@dataclass(frozen=True)
class Point:
    """One place on the curve."""

    label: str
    angle_deg: float
    torque_nm: float


@dataclass(frozen=True)
class Line:
    """A fit, or another curve to compare with."""

    label: str
    angle_deg: Series
    torque_nm: Series


@dataclass(frozen=True)
class Span:
    """A stretch of angle."""

    label: str
    from_deg: float
    to_deg: float


@dataclass(frozen=True)
class Band:
    """The area in which the curve is expected."""

    label: str
    angle_deg: Series
    low_nm: Series
    high_nm: Series


Mark = Point | Line | Span | Band
