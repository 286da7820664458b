"""Times `snugpoint analyze` on folders of synthetic curves: python -m tests.benchmarks.analyze [COUNT ...]"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from snugpoint.testing import tightening

JOINT = """
[joints.j]
kn_per_deg = 0.6
[joints.j.checks.m_alpha]
limits.clamp_force_kn = { min = 42, max = 58 }
[joints.j.checks.yield]
[joints.j.checks.angle_control]
snug_torque_nm = 20
snug_force_kn = 9
target_clamp_force_kn = 51
tolerance_percent = 15
"""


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
        command = [sys.executable, "-m", "snugpoint", "analyze", "--json", "--config", config, curves]
        cpu_s, peak_bytes, start = {}, 0, time.perf_counter()
        with records.open("w") as output:
            process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
            while process.poll() is None:
                with suppress(psutil.Error):  # a process may end at any moment
                    family = [process, *process.children(recursive=True)]
                    peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
                    cpu_s |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
                time.sleep(0.1)
        wall_s, busy_s = time.perf_counter() - start, sum(cpu_s.values())
        with records.open() as lines:
            if (judged := sum(1 for _ in lines)) != count:
                sys.exit(f"{judged} records for {count} curves")
    shares = " + ".join(f"{each:.1f}" for each in cpu_s.values() if each >= 0.1)
    print(
        f"{count:>7,} curves of 768 samples: {wall_s:5.1f} s, {count / wall_s:5.0f} a second, {shares} s of CPU, "
        f"{busy_s / wall_s:.2f} cores, peak {peak_bytes / 1e6:.0f} MB over all processes"
    )


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or (10_000, 30_000)):
        measure(count)
