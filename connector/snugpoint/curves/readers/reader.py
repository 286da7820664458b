"""What a curve reader takes and gives."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from snugpoint.curves.curve import Curve
from snugpoint.result import Result


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user said about a file that does not say it itself."""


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
