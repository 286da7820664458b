"""The goals for yield, on synthetic curves. tests/benchmarks/accuracy.py measures them on many more."""

import numpy as np

from snugpoint import PreparedCurve
from tests.curves.population import ENDINGS, case


def test_good_joints_are_rarely_called_yielded_or_undecided():
    rng = np.random.default_rng(7)
    curves = [PreparedCurve(case(rng).curve) for _ in range(1000)]
    assert sum(curve.elastic is None or curve.yield_point is not None for curve in curves) <= 5


def test_joints_that_yield_or_shear_are_found():
    rng = np.random.default_rng(7)
    assert np.mean([PreparedCurve(case(rng, ending).curve).yield_point is not None for ending in ENDINGS * 150]) >= 0.95
