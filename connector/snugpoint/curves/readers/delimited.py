"""Delimited text."""

import io
from collections.abc import Iterator

import numpy as np

from snugpoint.curves.curve import Curve
from snugpoint.curves.readers.reader import FileCurve, ReadOptions


def recognises(content: bytes) -> bool:
    return content.startswith(b"angle_deg,torque_nm")


def read(content: bytes, options: ReadOptions) -> Iterator[FileCurve]:
    table = np.genfromtxt(io.BytesIO(content), delimiter=",", names=True)
    yield FileCurve(Curve(**{name: table[name] for name in table.dtype.names or ()}))
