"""Times the decoding of a trace beside bare numpy: python -m tests.benchmarks.decoding [FRAME_FILE]"""

import sys
import timeit
from pathlib import Path

import numpy as np

from snugpoint.openprotocol.framing import parse_message
from snugpoint.openprotocol.traces import read_trace
from snugpoint.simulator import physics
from tests.simulator.support import Client, machine_with


def simulated_trace():
    client = Client(machine := machine_with()).subscribe()
    machine.tighten(physics.tightening(np.random.default_rng(1), samples=510).curve, order="A")
    return client.take()[0].raw


def best_us(work):
    return min(timeit.repeat(work, number=2000, repeat=20)) / 2000 * 1e6


if __name__ == "__main__":
    raw = Path(sys.argv[1]).read_bytes() if sys.argv[1:] else simulated_trace()
    count = len(read_trace(parse_message(raw)).values)
    decoding = best_us(lambda: read_trace(parse_message(raw)))
    bare = best_us(lambda: np.frombuffer(raw, ">i2", count, len(raw) - 2 * count) * 0.001)
    print(f"{count} samples: {decoding:.1f} us, {decoding / bare:.1f} times the {bare:.2f} us of bare numpy")
