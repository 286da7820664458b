"""From the rows of good curves to a model's band and limits."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from snugpoint_plugins.signature.model import Edge, Model, Range
from snugpoint_plugins.signature.outline import CELLS, RISE_CELLS, RUNDOWN_CELLS
from snugpoint_plugins.signature.path import Array
from snugpoint_plugins.signature.tails import stands_out, strays, upper_limit
from snugpoint_plugins.signature.traits import TRAITS

_FOLDS = 10
# The band has four zones, each with one width to learn: above and below, in the rundown and on the rise.
_ZONE_CELLS = [RUNDOWN_CELLS, RISE_CELLS] * 2
_ZONE_STARTS = np.cumsum([0, *_ZONE_CELLS[:-1]])
_ZONES = len(_ZONE_CELLS)
_LEAST_SPREAD = np.repeat([0.008, 0.004] * 2, _ZONE_CELLS)
_ZONE_RESOLUTION = 0.05
_WEIGHTS = np.array([1.0] * _ZONES + [trait.weight for trait in TRAITS])
_LEAST_RESOLUTION = 1e-6


@dataclass(frozen=True)
class _Profile:
    """Where good curves lie in each cell, and how far the outermost few lie beyond that."""

    usual: Array
    spread: Array

    def extremes(self, rows: Array) -> Array:
        """For each curve: how far out it gets in each zone, then its traits."""
        distance = (rows[:, : 2 * CELLS] - self.usual) / self.spread
        return np.hstack([np.maximum.reduceat(distance, _ZONE_STARTS, axis=1), rows[:, 2 * CELLS :]])


def folds(count: int) -> list[NDArray[np.bool_]]:
    """Runs of neighbours, because curves from one part or one hour are more alike than those that will come."""
    fold = np.arange(count) * _FOLDS // count
    return [fold == number for number in np.unique(fold)]


def fit(rows: Array, rate: float, usual_rundown_deg: float, usual_peak_nm: float) -> tuple[Model, NDArray[np.bool_]]:
    """The model, and which rows it was learned from."""
    resolutions = _resolutions(rows)
    kept = _belonging(rows, resolutions)
    rows = rows[kept]
    # A curve fits a band that it helped to draw better than a new one will.
    extremes = np.vstack([_profile(rows[~held]).extremes(rows[held]) for held in folds(len(rows))])
    rates = rate * _WEIGHTS / _WEIGHTS.sum()
    limits = np.array([upper_limit(*each) for each in zip(extremes.T, rates, strict=True)]) + resolutions
    limits = np.maximum(limits, _nearest_limits(extremes))

    profile = _profile(rows)
    band = profile.usual + profile.spread * np.repeat(limits[:_ZONES], _ZONE_CELLS)
    ranges: dict[str, dict[str, float]] = {}
    for trait, values, limit in zip(TRAITS, extremes.T[_ZONES:], limits[_ZONES:], strict=True):
        ranges.setdefault(trait.measure, {"usual": trait.sign * np.median(values)})[trait.side] = trait.sign * limit
    model = Model(
        curves=len(rows),
        false_reject_rate=rate,
        usual_rundown_deg=usual_rundown_deg,
        usual_peak_nm=usual_peak_nm,
        ranges={measure: Range(**sides) for measure, sides in ranges.items()},
        top=Edge(usual=_plain(profile.usual[:CELLS]), limit=_plain(band[:CELLS])),
        bottom=Edge(usual=_plain(-profile.usual[CELLS:]), limit=_plain(-band[CELLS:])),
    )
    return model, kept


def _belonging(rows: Array, resolutions: Array) -> NDArray[np.bool_]:
    extremes = _profile(rows, wary=True).extremes(rows)
    lengths = [False] * _ZONES + [trait.is_length for trait in TRAITS]
    kept = np.ones(len(rows), dtype=bool)
    suspicions = np.zeros(len(rows))
    for values, resolution, nearest, is_length in zip(
        extremes.T, resolutions, _nearest_limits(extremes), lengths, strict=True
    ):
        apart = strays(values, resolution, trailing=is_length)
        kept[apart[values[apart] > nearest]] = False
        suspicions[values.argmax()] += values.max() > nearest and stands_out(values, resolution)
    return kept & (suspicions < 2)


def _profile(rows: Array, *, wary: bool = False) -> _Profile:
    """A `wary` one ignores the outermost tenth, where bad curves may still be."""
    cells = np.sort(rows[:, : 2 * CELLS], axis=0)
    count = len(cells)
    usual = cells[count // 2]
    outer = cells[-max(3, count // 10 + 1)] if wary else cells[-max(3, round(0.03 * count)) :].mean(axis=0)
    # A cell that is narrow between wide ones is so by chance.
    zones = [np.concatenate([zone[:1], zone, zone[-1:]]) for zone in np.split(outer - usual, _ZONE_STARTS[1:])]
    evened = np.concatenate([np.maximum(zone[1:-1], (zone[:-2] + zone[1:-1] + zone[2:]) / 3) for zone in zones])
    return _Profile(usual, np.maximum(evened, _LEAST_SPREAD))


def _resolutions(rows: Array) -> Array:
    usual = dict(zip((trait.measure for trait in TRAITS), np.median(rows[:, 2 * CELLS :], axis=0), strict=True))
    traits = [trait.resolution * (abs(usual[trait.of]) if trait.of else 1) for trait in TRAITS]
    return np.maximum([_ZONE_RESOLUTION] * _ZONES + traits, _LEAST_RESOLUTION)


def _nearest_limits(extremes: Array) -> Array:
    usual = np.median(extremes[:, _ZONES:], axis=0)
    return np.concatenate([np.ones(_ZONES), usual + np.abs(usual) * [trait.least_room for trait in TRAITS]])


def _plain(cells: Array) -> list[float]:
    return [round(float(cell), 5) for cell in cells]
