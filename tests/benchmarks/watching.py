"""Runs a command and says what it and its children took."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil


def watch(arguments, output_path):
    """`snugpoint` with these arguments. Returns its figures as text."""
    cpu_s, peak_bytes, start = {}, 0, time.perf_counter()
    with output_path.open("w") as output:
        command = [sys.executable, "-m", "snugpoint", *arguments]
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):  # a process may end at any moment
                family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
                cpu_s |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.1)
    wall_s = time.perf_counter() - start
    shares = " + ".join(f"{each:.1f}" for each in cpu_s.values() if each >= 0.1)
    return (
        f"{wall_s:.1f} s, {shares} s of CPU, {sum(cpu_s.values()) / wall_s:.2f} cores, "
        f"peak {peak_bytes / 1e6:.0f} MB over all processes"
    )
