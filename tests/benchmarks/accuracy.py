"""Measures the analyses' accuracy: python -m tests.benchmarks.accuracy [--bench FOLDER] [--screws runs.npz]"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from snugpoint import Curve, PreparedCurve
from snugpoint.testing import run_check
from tests.curves.population import ENDINGS, audit_case, case

UNIT_COEFFICIENT = {"kn_per_deg": 1.0, "kn_per_deg_uncertainty_percent": 0}
DISTURBED = {"bend", "slip", "stick_slip", "speed_step", "restart_peak"}
SEAT_UNSEEN = {"no_rundown", "20_to_40_samples", "pre_tightened"}


def call(curve):
    prepared = PreparedCurve(curve)
    return "yielded" if prepared.yield_point else "elastic" if prepared.elastic else "undecided"


def report_calls(name, curves):
    calls = Counter(map(call, curves))
    shares = (f"{kind} {100 * calls[kind] / calls.total():6.2f} %" for kind in ("elastic", "yielded", "undecided"))
    print(f"{name:48}{calls.total():6}  " + "  ".join(shares))


def report_errors(name, cases, settings=None):
    found = [run_check("m_alpha", each.curve, joint=UNIT_COEFFICIENT, settings=settings).values for each in cases]
    measured = [(values, each) for values, each in zip(found, cases, strict=True) if values["clamp_force_kn"]]
    errors = np.array([abs(values["clamp_force_kn"] - each.elastic_deg) for values, each in measured])
    covered = np.mean(errors <= [values["clamp_force_uncertainty_kn"] for values, _ in measured])
    middle, most = np.quantile(100 * errors / [each.elastic_deg for _, each in measured], [0.5, 0.95])
    print(
        f"{name:48}{len(cases):6}  median {middle:4.1f} %  95th {most:4.1f} %  "
        f"within the uncertainty {100 * covered:3.0f} %  not measured {len(cases) - len(measured)}"
    )
    if settings:
        off = [abs(values["residual_torque_nm"] / each.torque_nm - 1) for values, each in measured]
        print(
            f"{'  residual torque':56}median {100 * np.median(off):4.1f} %  95th {100 * np.quantile(off, 0.95):4.1f} %"
        )


def synthetic(rng, count):
    good = [case(rng) for _ in range(count)]
    report_calls("synthetic, elastic", (each.curve for each in good))
    report_calls("  of those, 20 to 40 samples", (each.curve for each in good if "20_to_40_samples" in each.traits))
    for ending in ENDINGS:
        report_calls(f"synthetic, {ending}", (case(rng, ending).curve for _ in range(count // 8)))
    seen = [each for each in good if not each.traits & SEAT_UNSEEN]
    unseen = [each for each in good if each.traits & SEAT_UNSEEN]
    report_errors("elastic angle, straight rise", [each for each in seen if not each.traits & DISTURBED])
    report_errors("elastic angle, bent or disturbed rise", [each for each in seen if each.traits & DISTURBED])
    report_errors("little rundown, no prevailing torque", [each for each in unseen if "prevailing" not in each.traits])
    report_errors("little rundown, prevailing torque not set", [each for each in unseen if "prevailing" in each.traits])
    report_errors("audit, elastic angle", [audit_case(rng) for _ in range(count // 8)], {"curve": "audit"})


def degraded(rng, angle, torque):
    """As a controller might have stored it: from a trigger torque on, with 20 to 500 samples, in whole degrees."""
    start = int(np.argmax(torque >= rng.uniform(0.02, 0.2) * torque.max()))
    pick = np.linspace(start, len(angle) - 1, int(np.exp(rng.uniform(np.log(20), np.log(500))))).astype(int)
    return Curve(np.round(angle[pick]), torque[pick])


def bench(rng, folder):
    """Takes the bench's own files, whose fifth line holds the instrument's pick of the yield point."""
    before, past = [], {20: [], 40: [], 60: [], 120: []}
    for path in sorted(folder.glob("*.TXT")):
        _, _, picked_nm, _, _, picked_deg, _ = map(float, path.read_text().splitlines()[4].split(";"))
        torque, angle = np.genfromtxt(path, delimiter=";", skip_header=18, usecols=(1, 6), unpack=True)
        point = PreparedCurve(Curve(angle, torque)).yield_point
        print(f"{path.name}: {point.torque_nm:.1f} Nm at {point.angle_deg:.0f} deg; picked {picked_nm} at {picked_deg}")
        for _ in range(500):
            stop = np.argmax(torque >= rng.uniform(0.3, 0.9) * picked_nm)
            before.append(degraded(rng, angle[:stop], torque[:stop]))
        for further, curves in past.items():
            stop = np.argmax(angle >= picked_deg + further)
            curves += [degraded(rng, angle[:stop], torque[:stop]) for _ in range(100)]
    report_calls("bench, stopped at 30 to 90 % of yield, degraded", before)
    for further, curves in past.items():
        report_calls(f"bench, stopped {further} deg past yield, degraded", curves)


def screws(path):
    runs = np.load(path)
    angles, torques = (np.split(runs[name].astype(float), runs["ends"][:-1]) for name in ("angle_deg", "torque_nm"))
    good = [(angle, torque) for angle, torque, nok in zip(angles, torques, runs["nok"], strict=True) if not nok]
    report_calls("screws, controller's OK", (Curve(angle, torque) for angle, torque in good))
    report_calls("  in whole degrees", (Curve(np.round(angle), torque) for angle, torque in good))
    report_calls("  every third sample", (Curve(angle[::3], torque[::3]) for angle, torque in good))
    stops = [int(np.argmax(torque >= 1.1)) + 1 for _, torque in good]
    report_calls("  stopped at 1.1 Nm", (Curve(a[:stop], t[:stop]) for (a, t), stop in zip(good, stops, strict=True)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bench", type=Path, help="a folder of the test bench's .TXT files")
    parser.add_argument("--screws", type=Path, help="the plastic screws' runs.npz")
    parser.add_argument("--count", type=int, default=16000, help="synthetic elastic curves")
    parser.add_argument("--seed", type=int, default=2024)
    options = parser.parse_args()
    if options.count:
        synthetic(np.random.default_rng(options.seed), options.count)
    if options.bench:
        bench(np.random.default_rng(options.seed), options.bench)
    if options.screws:
        screws(options.screws)


if __name__ == "__main__":
    main()
