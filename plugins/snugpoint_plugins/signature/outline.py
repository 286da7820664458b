"""Reduces a curve to what can be compared between tightenings of one joint.

Rundowns differ in length, and friction scales the rise, so the curve is cut at its seating point and each part is
mapped to a fixed number of cells, with torque measured from the curve's own level. Stored models depend on every
definition here: a change to one needs a new model version.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from snugpoint import PreparedCurve

Array = NDArray[np.float64]

FEWEST_SAMPLES = 6
RUNDOWN_CELLS = 28
RISE_CELLS = 32
CELLS = RUNDOWN_CELLS + RISE_CELLS
_RUNDOWN_SLICES = 16  # to a cell, so that a narrow burr is not averaged away
_RISE_SLICES = 4
_RUNDOWN_STEPS = np.linspace(0, 1, RUNDOWN_CELLS * _RUNDOWN_SLICES + 1)
_RISE_STEPS = np.linspace(0, 1, RISE_CELLS * _RISE_SLICES + 1)
_FOOT = 0.2  # the rise's cells start this share of its angle early, to take in the alignment zone
_LEAST_NM = 1e-6
_SMOOTHING = np.full(9, 1 / 9)
_FIRST_HALF = np.linspace(0, 0.5, 65)
_LOOK_BACK = np.linspace(2, 4, 9)


@dataclass(frozen=True)
class Path:
    """A curve's forward path and its landmarks, with angles counted from its first sample."""

    angle: Array
    torque: Array
    seat_deg: float
    seat_nm: float
    peak_deg: float
    peak_nm: float

    @property
    def foot_deg(self) -> float:
        """Where the rundown's cells end and those of the rise begin."""
        return self.seat_deg - _FOOT * (float(self.angle[-1]) - self.seat_deg)

    @property
    def rundown_deg(self) -> float:
        return max(self.foot_deg, 0.0)


@dataclass(frozen=True)
class Outline:
    """Torque in a cell is `offset + unit * top` at most, and `offset + unit * bottom` at least."""

    angle: Array
    offset: Array
    unit: Array
    top: Array
    bottom: Array
    top_deg: Array
    bottom_deg: Array
    measures: dict[str, float]
    places: dict[str, float]
    """The angle at which a measure shows most, for those that have one."""


def find_path(curve: PreparedCurve) -> Path | None:
    """None where there is no tightening to speak of."""
    torque = curve.torque_nm
    if len(torque) < FEWEST_SAMPLES or torque.max() < _LEAST_NM:
        return None
    angle = curve.angle_deg - curve.angle_deg[0]
    top = int(np.argmax(torque))
    peak, end = float(torque[top]), float(angle[-1])
    climb = angle[: top + 1], torque[: top + 1]
    early = _median(np.interp(end * _FIRST_HALF, angle, torque))
    halfway = _crossing(*climb, (early + peak) / 2)
    base = _median(np.interp(halfway - (angle[top] - halfway) * _LOOK_BACK, angle, torque))
    # Not the elastic fit: a faulty curve may have no straight part, and it is the faulty ones that must line up.
    low, middle = (_crossing(*climb, base + share * (peak - base)) for share in (0.2, 0.5))
    seat = max(low - (middle - low) * 2 / 3, 0.0)
    return Path(angle, torque, seat, base, float(angle[top]), peak)


def outline(path: Path, usual_rundown_deg: float, usual_peak_nm: float) -> Outline:
    end, foot = float(path.angle[-1]), path.foot_deg
    least = 1e-3 * end
    length = max(path.rundown_deg, least)
    # What happens near the start or the seat keeps its distance from it, so only the middle is stretched.
    rigid = min(length, max(usual_rundown_deg, least))
    knots = [foot - length, foot - length + 0.15 * rigid, foot - 0.6 * rigid, foot]
    rundown_edges = np.interp(_RUNDOWN_STEPS, [0, 0.15, 0.4, 1], knots)
    rise_edges = foot + max(end - foot, least) * _RISE_STEPS
    slices = _means(path, np.concatenate([rundown_edges[:-1], rise_edges]))
    rundown, rise = slices[: len(rundown_edges) - 1], slices[len(rundown_edges) - 1 :]

    level = _median(rundown)
    rundown_unit = abs(level) + 0.1 * path.peak_nm
    rise_unit = max(path.peak_nm - path.seat_nm, 0.1 * path.peak_nm)
    rundown_cells = ((rundown - level) / rundown_unit).reshape(RUNDOWN_CELLS, -1)
    rise_cells = ((rise - path.seat_nm) / rise_unit).reshape(RISE_CELLS, -1).mean(axis=1)
    edges = np.concatenate([rundown_edges[:-1:_RUNDOWN_SLICES], rise_edges[::_RISE_SLICES]])
    rundown_top, rundown_bottom = rundown_cells.max(axis=1), rundown_cells.min(axis=1)
    margin = len(_SMOOTHING) // 2
    ripple = np.abs(rise[margin:-margin] - np.convolve(rise, _SMOOTHING, "valid"))
    reached = np.maximum.accumulate(rise)
    # Under load only: where the tool changes speed before the seat, torque dips on good joints too.
    drop = (1 - rise / np.maximum(reached, _LEAST_NM)) * (reached > path.seat_nm + 0.25 * rise_unit)
    rough = np.convolve(ripple, _SMOOTHING, "same")
    middles, slice_deg = (edges[:-1] + edges[1:]) / 2, (rundown_edges[:-1] + rundown_edges[1:]) / 2
    firsts = np.arange(0, len(rundown), _RUNDOWN_SLICES)
    return Outline(
        angle=middles,
        offset=np.repeat([level, path.seat_nm], [RUNDOWN_CELLS, RISE_CELLS]),
        unit=np.repeat([rundown_unit, rise_unit], [RUNDOWN_CELLS, RISE_CELLS]),
        top=np.concatenate([rundown_top, rise_cells]),
        bottom=np.concatenate([rundown_bottom, rise_cells]),
        top_deg=np.concatenate([slice_deg[firsts + rundown_cells.argmax(axis=1)], middles[RUNDOWN_CELLS:]]),
        bottom_deg=np.concatenate([slice_deg[firsts + rundown_cells.argmin(axis=1)], middles[RUNDOWN_CELLS:]]),
        measures={
            "total_angle_deg": end,
            "angle_to_torque_deg": _crossing(path.angle, path.torque, 0.9 * min(path.peak_nm, usual_peak_nm)),
            "angle_after_seating_deg": end - path.seat_deg,
            "angle_after_peak_deg": end - path.peak_deg,
            "peak_torque_nm": path.peak_nm,
            "rundown_torque_nm": level,
            "rundown_ripple_nm": float((rundown_top - rundown_bottom).mean()) * rundown_unit / 2,
            "rise_ripple_percent": 100 * float(ripple.mean()) / rise_unit,
            "largest_drop_percent": 100 * float(drop.max()),
        },
        places={
            "angle_after_peak_deg": path.peak_deg,
            "rise_ripple_percent": float(rise_edges[margin + rough.argmax()]),
            "largest_drop_percent": float(rise_edges[drop.argmax()]),
        },
    )


def _median(values: Array) -> float:
    """numpy's own takes ten times as long on so few."""
    return float(np.sort(values)[len(values) // 2])


def _areas(angle: Array, torque: Array) -> Array:
    """The area under the curve up to each sample."""
    return np.concatenate([[0.0], np.cumsum((angle[1:] - angle[:-1]) * (torque[1:] + torque[:-1]) / 2)])


def _crossing(angle: Array, torque: Array, level: float) -> float:
    """The upward crossing after which the most area lies above the level, so not that of a burr or a pause."""
    ups = np.flatnonzero((torque[:-1] < level) & (torque[1:] >= level))
    if not len(ups):
        return 0.0
    at = ups[np.argmin(_areas(angle, torque - level)[ups])]
    return float(np.interp(level, torque[at : at + 2], angle[at : at + 2]))


def _means(path: Path, edges: Array) -> Array:
    """Mean torque between the edges, by angle, so that the sampling rate does not count."""
    inside = edges.clip(0.0, path.angle[-1])
    at = np.searchsorted(path.angle, inside, side="right") - 1
    torque = np.interp(inside, path.angle, path.torque)
    area = _areas(path.angle, path.torque)[at] + (inside - path.angle[at]) * (path.torque[at] + torque) / 2
    return np.asarray(np.diff(area + (edges - inside) * torque) / np.diff(edges))
