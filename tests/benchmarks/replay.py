"""Times `snugpoint replay` on stores of synthetic curves: python -m tests.benchmarks.replay [COUNT ...]"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from snugpoint.store.database import transaction
from snugpoint.testing import tightening
from tests.benchmarks.analyze import JOINT
from tests.cli.stored_curves import STATION, Recorder
from tests.outputs.support import new_store, write_config

TABLES = STATION.replace("flange", "j") + JOINT


def grow(line, count):
    rng = np.random.default_rng(count)
    curves = [tightening(rng, clamp_force_kn=rng.uniform(40, 60)).curve for _ in range(200)]
    with transaction(line.database):
        for number in range(count):
            line.tighten(curves[number % len(curves)], joint="j")


def measure(config, count):
    printed = config.with_name("printed.jsonl")
    with printed.open("w") as output:
        start, cpu_s, peak_mb = time.perf_counter(), {}, 0
        command = [sys.executable, "-m", "snugpoint", "replay", "--json", config]
        replay = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while replay.poll() is None:
            time.sleep(0.1)
            with suppress(psutil.Error):
                looks = {each.pid: (each.memory_info(), each.cpu_times()) for each in (replay, *replay.children())}
                cpu_s.update((pid, cpu.user + cpu.system) for pid, (_, cpu) in looks.items())
                peak_mb = max(peak_mb, sum(memory.rss for memory, _ in looks.values()) / 1e6)
        wall_s = time.perf_counter() - start
    tally = json.loads(printed.read_text().splitlines()[-1])
    if tally["replayed"] != count:
        sys.exit(f"{tally['replayed']} of {count} were replayed")
    shares = " + ".join(f"{seconds:.1f}" for seconds in cpu_s.values())
    print(
        f"{count:>7,} records, {tally['changed']:,} changed: {wall_s:.1f} s, CPU by process {shares} s, "
        f"{sum(cpu_s.values()) / wall_s:.2f} cores, peak {peak_mb:.0f} MB over all processes",
        flush=True,
    )


def main(counts):
    with tempfile.TemporaryDirectory() as scratch, new_store(Path(scratch, "data")) as database:
        line = Recorder(database, write_config(Path(scratch), TABLES))
        tighter = write_config(Path(scratch), TABLES.replace("min = 42", "min = 45"))
        for had, count in zip([0, *counts], counts, strict=False):
            grow(line, count - had)
            measure(tighter, count)


if __name__ == "__main__":
    main(sorted(map(int, sys.argv[1:] or (10_000, 30_000))))
