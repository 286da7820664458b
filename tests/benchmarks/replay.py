"""Times `snugpoint replay` on stores of synthetic curves: python -m tests.benchmarks.replay [COUNT ...]"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from snugpoint.store.database import transaction
from snugpoint.testing import tightening
from tests.benchmarks.load_plant import JOINT
from tests.benchmarks.watching import watch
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
    figures = watch(["replay", "--json", config], printed)
    tally = json.loads(printed.read_text().splitlines()[-1])
    if tally["replayed"] != count:
        sys.exit(f"{tally['replayed']} of {count} were replayed")
    print(f"{count:>7,} records, {tally['changed']:,} changed: {figures}", flush=True)


def main(counts):
    with tempfile.TemporaryDirectory() as scratch, new_store(Path(scratch, "data")) as database:
        line = Recorder(database, write_config(Path(scratch), TABLES))
        tighter = write_config(Path(scratch), TABLES.replace("min = 42", "min = 45"))
        for had, count in zip([0, *counts], counts, strict=False):
            grow(line, count - had)
            measure(tighter, count)


if __name__ == "__main__":
    main(sorted(map(int, sys.argv[1:] or (10_000, 30_000))))
