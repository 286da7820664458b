"""What a sample says about its own upper tail: how far it may reach, and which values do not belong to it."""

import math

import numpy as np
from numpy.typing import NDArray

from snugpoint_plugins.signature.path import Array

_FEWEST = 10
# Generalised Pareto tails, from one that ends abruptly (-1) over the exponential (0) to a heavy one.
_SHAPES = np.arange(-0.975, 0.5, 0.05)[:, None, None]
_SCALES = np.geomspace(0.15, 8, 28)[None, :, None]
# A bell curve's tail, at the depth that is fitted here, has a shape near -0.2.
_LOG_PRIOR = -0.5 * ((_SHAPES[..., 0] + 0.2) / 0.25) ** 2
_REACHES = np.concatenate([[0.0], np.geomspace(0.1, 200, 80)])
_TINY = 1e-300


def upper_limit(values: Array, rate: float) -> float:
    """The value that a new one exceeds at this rate.

    Every tail that fits the highest values has a say, so a small sample gets a wide limit, a skewed one a far
    limit, and one with a sharp edge a limit close to that edge.
    """
    count = min(max(_depth(values), int(2 * rate * len(values))), len(values) // 2)
    top = np.sort(values)[-count - 1 :]
    scale = float((top[1:] - top[0]).mean())
    if scale <= 0:
        return float(top[-1])
    excess = (top[1:] - top[0]) / scale
    fit = ((1 + _SHAPES) * _log_survival(excess) - np.log(_SCALES)).sum(axis=2) + _LOG_PRIOR
    fit[(_SHAPES * excess[-1] <= -_SCALES)[..., 0]] = -np.inf  # would end before the highest value
    weights = np.exp(fit - fit.max())
    survival = np.tensordot(weights / weights.sum(), _SURVIVAL) * (count + 1) / (len(values) + 1)
    return float(top[0] + scale * np.interp(-math.log(rate), -np.log(survival + _TINY), _REACHES))


def strays(values: Array, resolution: float, *, trailing: bool) -> NDArray[np.intp]:
    """The places of the few highest values that a gap parts from the rest.

    With `trailing`, also of those that trail away from a sharp edge with no gap. That suits only a measure whose
    good values have no long tail of their own.
    """
    order = np.argsort(-values, kind="stable")
    falling, depth = values[order], _depth(values)
    counts = np.arange(1, max(2, len(values) // 16) + 1)
    scale_below = np.array([(falling[n : n + depth] - falling[n + depth]).mean() for n in counts]).clip(resolution)
    # In an exponential tail, the gap below the n highest values averages the scale over n.
    gaps = (falling[counts - 1] - falling[counts]) / scale_below
    count = int(counts[gaps > 5 + 4 / counts].max(initial=0))
    if trailing:
        spread = (falling[(counts + count) // 2] - falling[counts]) / scale_below
        count = int(next(iter(counts[(spread > 7) & (counts >= count + 4)]), count))
    return order[:count]


def stands_out(values: Array, resolution: float) -> bool:
    """Whether the highest value is suspect: too near the rest to be a stray, on this evidence alone."""
    highest, *rest = np.sort(values)[::-1][: _depth(values) + 2]
    return bool(highest - rest[0] > 4 * max(np.mean(rest[:-1]) - rest[-1], resolution))


def _depth(values: Array) -> int:
    return min(max(_FEWEST, round(math.sqrt(len(values)))), len(values) // 2)


def _log_survival(excess: Array) -> Array:
    return np.asarray(-np.log(np.maximum(1 + _SHAPES * excess / _SCALES, _TINY)) / _SHAPES)


_SURVIVAL = np.exp(_log_survival(_REACHES))
