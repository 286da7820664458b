"""Times `snugpoint analyze` on folders of synthetic curves: python -m tests.benchmarks.analyze [COUNT ...]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from snugpoint.testing import tightening
from tests.benchmarks.load_plant import JOINT
from tests.benchmarks.watching import watch


def write_curves(folder, count):
    rng = np.random.default_rng(1)
    texts = []
    for _ in range(200):
        curve = tightening(rng, clamp_force_kn=rng.uniform(40, 60)).curve
        rows = (f"{angle:.3f},{torque:.3f}\n" for angle, torque in zip(curve.angle_deg, curve.torque_nm, strict=True))
        texts.append("angle_deg,torque_nm\n" + "".join(rows))
    folder.mkdir()
    for number in range(count):
        (folder / f"{number:06}.csv").write_text(texts[number % len(texts)])


def measure(count):
    with tempfile.TemporaryDirectory() as scratch:
        config, curves, records = (Path(scratch, name) for name in ("line.toml", "curves", "records"))
        config.write_text(JOINT)
        write_curves(curves, count)
        figures = watch(["analyze", "--json", "--config", config, curves], records)
        with records.open() as lines:
            if (judged := sum(1 for _ in lines)) != count:
                sys.exit(f"{judged} records for {count} curves")
    print(f"{count:>7,} curves of 768 samples: {figures}", flush=True)


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or (10_000, 30_000)):
        measure(count)
