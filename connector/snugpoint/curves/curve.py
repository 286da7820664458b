"""A tightening's samples, as they were measured."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float64]


@dataclass(frozen=True, eq=False, init=False)
class Curve:
    """Angle and torque in the order of measuring. The arrays are read-only, because checks share them."""

    angle_deg: Samples
    torque_nm: Samples
    time_s: Samples | None
    force_kn: Samples | None
    """Measured clamp force, which only a test bench has."""

    def __init__(
        self,
        angle_deg: ArrayLike,
        torque_nm: ArrayLike,
        time_s: ArrayLike | None = None,
        force_kn: ArrayLike | None = None,
    ) -> None:
        columns = {"angle_deg": angle_deg, "torque_nm": torque_nm, "time_s": time_s, "force_kn": force_kn}
        for name, column in columns.items():
            samples = None if column is None else _samples(name, column)
            object.__setattr__(self, name, samples)
            if samples is not None and len(samples) != len(self):
                raise ValueError(f"{name} has {len(samples)} samples, but angle_deg has {len(self)}")

    def __len__(self) -> int:
        return len(self.angle_deg)


def _samples(name: str, column: ArrayLike) -> Samples:
    samples = np.array(column, dtype=np.float64)
    if samples.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers")
    finite = np.isfinite(samples)
    if not finite.all():
        raise ValueError(f"{name} is not a finite number at sample {int(np.argmin(finite)) + 1}")
    samples.flags.writeable = False
    return samples
