"""Stores with records in them, written as the service writes them."""

import json
import subprocess
import sys
import time
import zlib

from snugpoint.result import Result
from snugpoint.store.entries import Entry, add_provenance, add_record

NOON = 1772366400.0  # 2026-03-01T12:00Z


def provenance(low=42, high=58):
    limits = {"clamp_force_kn": {"min": low, "max": high}}
    check = {"plugin": "m_alpha", "version": "0.1.0", "settings": {}, "limits": limits, "files": {}}
    return {"snugpoint": "0.1.0", "joint": {"kn_per_deg": 0.6}, "checks": {"m_alpha": check}}


def add(database, *, part_id="VIN1", tightening_id=1, values=None, judged_by=None, **fields):
    """A passed tightening, unless `fields` say otherwise. Returns its id."""
    content = json.dumps(judged_by or provenance())
    digest = f"{zlib.crc32(content.encode()):08x}"
    add_provenance(database, digest, content)
    values = {"clamp_force_kn": 50.5} if values is None else values
    checks = {"m_alpha": {"verdict": "pass", "reason": "within limits", "values": values, "marks": []}}
    result = Result(tightening_id=tightening_id, ok=True, program=1, torque_nm=110.25, angle_deg=84.0, part_id=part_id)
    usual = {
        "controller": "station-10",
        "received_at": NOON,
        "verdict": "pass",
        "reason": "all checks passed",
        "checks_json": json.dumps(checks),
        "result": result,
        "joint": "flange",
        "provenance": digest,
    }
    return add_record(database, Entry(**usual | fields))


def snugpoint(*arguments, **options):
    command = [sys.executable, "-m", "snugpoint", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, **options)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (met := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return met
