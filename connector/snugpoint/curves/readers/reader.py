"""What a curve reader takes and gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from snugpoint.curves.curve import Curve
from snugpoint.result import Result


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user said about a file that does not say it itself. None leaves it to the file."""

    angle_column: str | None = None
    """A heading, or a number from 1."""
    torque_column: str | None = None
    force_column: str | None = None
    angle_unit: str | None = None
    torque_unit: str | None = None
    force_unit: str | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    byte_order: Literal["big", "little"] | None = None
    """Of the samples in captured frames."""


@dataclass(frozen=True)
class FileCurve:
    """One curve from a file."""

    curve: Curve
    label: str = ""
    """Tells the curves of one file apart."""
    result: Result | None = None


@dataclass(frozen=True)
class Reader:
    """A file format. `read` raises CurveFileError with the cause and the place."""

    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes, ReadOptions], Iterable[FileCurve]]
