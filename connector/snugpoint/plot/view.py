"""Which part of a curve to show first, and which samples to draw."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snugpoint.curves.curve import Curve, Samples

Range = list[float]


def ending(curve: Curve, marks: Sequence[Mapping[str, Any]]) -> Range:
    """The angles from a little before the final rise to the end, widened to take in the points and spans."""
    angle, torque = curve.angle_deg, np.abs(curve.torque_nm)
    peak = int(np.argmax(torque))
    # Measured from the rundown's own level, which in plastic can be half of the peak.
    level = float(np.quantile(torque[: peak + 1], 0.25))
    low = np.flatnonzero(torque[: peak + 1] <= level + 0.15 * (torque[peak] - level))
    rise = angle[low[-1] :]
    places = [rise.min(), rise.max()]
    for mark in marks:
        if mark["kind"] == "point":
            places.append(mark["angle_deg"])
        elif mark["kind"] == "span":
            places += [mark["from_deg"], mark["to_deg"]]
    first, last = float(min(places)), float(max(places))
    lead_in = 0.35 * (last - first)
    if angle[peak] >= angle[0]:
        first = min(first, max(first - lead_in, float(angle.min())))
    else:
        last = max(last, min(last + lead_in, float(angle.max())))
    return padded(first, last, 0.04)


def torque_range(series: Iterable[tuple[Samples, Samples]], angles: Range) -> Range:
    """Zero and every torque between the angles."""
    low = high = 0.0
    for angle, torque in series:
        shown = torque[(angle >= angles[0]) & (angle <= angles[1])]
        low, high = float(shown.min(initial=low)), float(shown.max(initial=high))
    return padded(low, high, 0.08)


def padded(low: float, high: float, share: float) -> Range:
    room = share * (high - low) or 1.0
    return [low - room, high + room]


def thinned(curve: Curve, focus: Range, most: int) -> NDArray[np.intp]:
    """Places of about `most` samples, half of them in the focus. Each stretch keeps its extremes, so a spike stays."""
    everything = np.arange(len(curve))
    if len(curve) <= most:
        return everything
    inside = (curve.angle_deg >= focus[0]) & (curve.angle_deg <= focus[1])
    kept = [everything[[0, -1]]]
    for places in (everything[inside], everything[~inside]):
        if len(places):
            width = -(-len(places) // (most // 4))
            stretches = np.pad(places, (0, -len(places) % width), mode="edge").reshape(-1, width)
            rows, torque = np.arange(len(stretches)), curve.torque_nm[stretches]
            kept += [stretches[rows, torque.argmin(axis=1)], stretches[rows, torque.argmax(axis=1)]]
    return np.unique(np.concatenate(kept))
