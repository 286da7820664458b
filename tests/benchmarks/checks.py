"""Times the three standard checks through `judge`, preparation included: python -m tests.benchmarks.checks"""

import time
from pathlib import Path

import numpy as np

from snugpoint.analysis.judge import judge
from snugpoint.config.load import parse_config
from snugpoint.config.plans import load_plugins, plan
from snugpoint.testing import tightening

JOINT = """
[joints.bench]
kn_per_deg = 0.6
checks.m_alpha.limits.clamp_force_kn = { min = 42, max = 58 }
checks.yield.expect = "elastic"
checks.angle_control = { snug_torque_nm = 20, snug_force_kn = 9, target_clamp_force_kn = 51 }
"""
CURVES = 20
ROUNDS = 30


def milliseconds(curves, joint):
    """The median over the curves of each one's best time, which leaves out what other processes take."""
    best = [np.inf] * len(curves)
    for _ in range(ROUNDS):
        for place, curve in enumerate(curves):
            start = time.perf_counter()
            judge(curve, joint)
            best[place] = min(best[place], time.perf_counter() - start)
    return 1000 * float(np.median(best))


def main():
    joint = plan(parse_config(JOINT, Path("benchmark")), load_plugins(None), "bench")
    rng = np.random.default_rng(0)
    print(f"{'ms a curve':12}{'768':>8}{'7,680':>8}{'76,800':>8} samples")
    for fault in (None, "yield", "slip"):
        times = []
        for samples in (768, 7680, 76800):
            built = [tightening(rng, fault=fault, samples=samples, pauses=[0.5], release=True) for _ in range(CURVES)]
            times.append(milliseconds([each.curve for each in built], joint))
        print(f"{fault or 'good':12}" + "".join(f"{each:8.3f}" for each in times))


if __name__ == "__main__":
    main()
