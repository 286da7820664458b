"""A wide and awkward population of synthetic tightenings, of known truth.

It shares nothing with the simulator's physics, so that the analyses are not measured on the curves they ship with.
"""

from dataclasses import dataclass

import numpy as np

from snugpoint import Curve

ENDINGS = ("yield", "necking", "shear", "strip")
_STEPS = 3000


@dataclass(frozen=True)
class Case:
    curve: Curve
    traits: frozenset[str]
    elastic_deg: float
    """From the elastic origin to where the tool stopped driving, as the tool measures it."""
    torque_nm: float
    """Near the end of the elastic rise; for an audit, the residual torque."""


def case(rng: np.random.Generator, ending: str | None = None) -> Case:
    """A joint of 3 to 250 Nm over 10 to 360 degrees. It stays elastic unless given one of ENDINGS."""
    traits = {ending or "elastic"}

    def has(trait, chance):
        if rng.random() < chance:
            traits.add(trait)
        return trait in traits

    target, length = _log_uniform(rng, 3, 250), _log_uniform(rng, 10, 360)
    past = length * _log_uniform(rng, 0.2, 2) if ending else 0.0
    spin = rng.uniform(20, 360) if ending in ("shear", "strip") else 0.0
    rundown = rng.uniform(200, 3000) + length
    # From here on, 0 is the elastic origin and 1 is the end of the elastic rise, in angle and in load.
    x = np.concatenate(
        [
            np.linspace(-rundown / length, -0.5, _STEPS // 3, endpoint=False),
            np.linspace(-0.5, 1 + (past + spin) / length, _STEPS),
        ]
    )
    load = _load(rng, has, x, ending, past / length)
    prevailing = _prevailing(rng, has, x, length)
    torque = _friction(rng, has, x, load) + prevailing
    if has("ripple", 0.5):
        torque += rng.uniform(0.003, 0.025) * (0.3 + load) * np.sin(2 * np.pi * x * length / rng.uniform(3, 40))
    x, torque, time, crept = _drive(rng, has, x, torque, length)
    wind_up = min(rng.uniform(0.005, 0.03), 5 / length)
    angle = (x + wind_up * torque) * length + rundown
    angle, torque = _record(rng, has, time, x, angle, torque, length)
    scale = target / (1 + prevailing[-1])
    sign = -1 if has("left_hand", 0.05) else 1
    return Case(Curve(sign * angle, sign * scale * torque), frozenset(traits), length * (1 + crept + wind_up), target)


def audit_case(rng: np.random.Generator) -> Case:
    """A tight joint of 20 to 200 elastic degrees, turned on by 4 to 10 with a springy wrench."""
    residual, length = _log_uniform(rng, 3, 250), _log_uniform(rng, 20, 200)
    turn = np.linspace(0, rng.uniform(4, 10), 1000)
    overshoot = rng.choice([0, rng.uniform(0.02, 0.2)])
    moving = 1 + turn / length + overshoot * np.exp(-turn / rng.uniform(0.05, 0.3))
    torque = np.r_[np.zeros(100), np.linspace(0, moving[0], 700), moving, np.linspace(moving[-1], 0, 200)]
    turn = np.r_[np.linspace(-rng.uniform(0, 5), 0, 100), np.zeros(700), turn, np.full(200, turn[-1])]
    angle = turn + rng.uniform(0.5, 3) * torque
    pick = np.linspace(0, len(angle) - 1, int(_log_uniform(rng, 100, 2000))).astype(int)
    step = rng.choice([0.01, 0.1, 0.25])
    torque = torque[pick] + rng.normal(0, _log_uniform(rng, 0.0003, 0.002), len(pick))
    return Case(Curve(step * np.round(angle[pick] / step), residual * torque), frozenset({"audit"}), length, residual)


def _load(rng, has, x, ending, past):
    load = _rounded(x, rng.uniform(0.01, 0.09))
    if ending in ("yield", "necking") or (ending == "shear" and rng.random() < 0.7):
        hardening = rng.uniform(0, min(0.2, 0.25 / past))
        load = load - (1 - hardening) * _rounded(x - 1, rng.uniform(0.01, 0.06))
    if has("bend", 0.4):  # the gradient at the end is 60 to 150 % of that at the start
        bend = rng.uniform(-0.2, 0.25)
        elastic = np.minimum(load, 1)
        load = (load + bend * elastic**2) / (1 + bend)
    if ending == "necking":
        load = load * (1 - rng.uniform(0.1, 0.4) * np.clip((x - 1) / past, 0, 1) ** 3)
    elif ending == "shear":
        load = np.where(x < 1 + past * (load.max() < 1.3), load, 0.0)
    elif ending == "strip":
        left = rng.uniform(0.05, 0.6) * (1 + 0.3 * np.sin(x * rng.uniform(0.5, 4)))
        load = np.where(x < 1, load, left + (1 - left) * np.exp(-np.maximum(x - 1, 0) / past))
    return load


def _prevailing(rng, has, x, length):
    prevailing = np.full(len(x), rng.uniform(0, 0.02))
    before = np.minimum(x, 0) / -x[0]  # -1 at the start, 0 at the seat
    if has("prevailing", 0.4):
        level, onset = rng.uniform(0.05, 0.6), rng.uniform(0.5, 1)
        shape = np.clip((before + onset) / rng.uniform(0.02, onset), 0, 1)
        prevailing += level * shape * (1 + rng.uniform(0, 0.15) * np.sin(np.minimum(x, 0) * length / 57.3))
    if has("burr", 0.1):
        prevailing += rng.uniform(0.1, 0.45) * np.exp(-(((before + rng.uniform(0.5, 1)) / 0.02) ** 2))
    return prevailing


def _friction(rng, has, x, load):
    torque = load.copy()
    if has("stick_slip", 0.12):
        teeth = x / rng.uniform(0.03, 0.12) % 1
        torque *= 1 + rng.uniform(0.04, 0.2) * (teeth - 0.5) * (x > rng.uniform(0.2, 0.7))
    if has("slip", 0.12):
        since = x - rng.uniform(0.3, 0.92)
        torque *= 1 - rng.uniform(0.05, 0.35) * np.clip(1 - since / rng.uniform(0.03, 0.25), 0, 1) * (since > 0)
    if has("speed_step", 0.15):  # friction changes where the tool slows down
        torque *= 1 + rng.uniform(-0.08, 0.08) * (x > rng.uniform(0.3, 0.85))
    return torque


def _drive(rng, has, x, torque, length):
    """Adds time, the pauses between steps, and the shut-off."""
    slow = length / rng.uniform(0.2, 1.5)
    fast = max(slow, rng.uniform(500, 3000))
    speed = np.where(x < rng.uniform(-0.4, 0.3), fast, slow)
    lapse = np.diff(x, prepend=x[0]) * length / speed
    if has("pause", 0.45):
        for share in sorted(rng.uniform(0.2, 0.9, rng.integers(1, 3)), reverse=True):
            at = np.searchsorted(x, share)
            held = torque[at] * (1 - rng.uniform(0.2, 1) * np.minimum(2 * np.sin(np.linspace(0, np.pi, 60)), 1))
            creep = x[at] + rng.uniform(0, 0.02) * np.linspace(-1, 0, 60) * (rng.random() < 0.5)
            keep = np.searchsorted(x, creep[0])
            if has("restart_peak", 0.15):  # static friction
                torque = torque * (1 + rng.uniform(0.02, 0.12) * np.exp(-abs(x - x[at]) / 0.01) * (x >= x[at]))
            x, torque = np.r_[x[:keep], creep, x[at:]], np.r_[torque[:keep], held, torque[at:]]
            lapse = np.r_[lapse[:keep], np.full(60, rng.uniform(0.05, 0.3) / 60), lapse[at:]]
    if has("pre_tightened", 0.05):  # an earlier step, or another tool, left the bolt part-way up
        at = np.searchsorted(x, rng.uniform(0.3, 0.8))
        x, torque = np.r_[np.full(60, x[at]), x[at:]], np.r_[np.linspace(0, torque[at], 60), torque[at:]]
        lapse = np.r_[np.full(60, 0.002), lapse[at:]]
    ends, crept = [], 0.0
    if has("shut_off_dip", 0.25):  # the tool brakes, and the torque sags while it still creeps on
        crept = rng.uniform(0.005, 0.05)
        ends.append((crept, 1 - rng.uniform(0, 0.1), rng.uniform(0.02, 0.1)))
    if has("hold", 0.3):
        ends.append((0.0, 1 - rng.uniform(0, 0.03), rng.uniform(0.02, 0.2)))
    if has("release", 0.6):
        ends.append((rng.choice([0, 0, rng.uniform(0, 0.06)]), 0.0, rng.uniform(0.01, 0.1)))
    for further, share, seconds in ends:
        ramp = np.linspace(0, 1, 41)[1:]
        x, torque = np.r_[x, x[-1] + further * ramp], np.r_[torque, torque[-1] * (1 + (share - 1) * ramp)]
        lapse = np.r_[lapse, np.full(40, seconds / 40)]
    return x, torque, np.cumsum(lapse), crept


def _record(rng, has, time, x, angle, torque, length):
    """Samples the way controllers do: evenly in time or in angle, whole or only the end, finely or coarsely."""
    few = has("20_to_40_samples", 0.15)
    start = 0
    if few or has("no_rundown", 0.15):
        start = np.searchsorted(np.maximum.accumulate(x), rng.uniform(-0.6, 0.25))
    samples = rng.integers(20, 41) if few else int(_log_uniform(rng, 200, 2000))
    if not few and has("by_angle", 0.25):
        reached = np.maximum.accumulate(angle)
        step = min(rng.choice([0.5, 1, 2, 5]), length / 8)
        moments = np.r_[np.interp(np.arange(angle[start], reached[-1], step), reached, time), time[-1]]
    else:
        moments = np.linspace(time[start], time[-1], samples)
    angle, torque = np.interp(moments, time, angle), np.interp(moments, time, torque)
    torque = np.round(torque + rng.normal(0, _log_uniform(rng, 0.001, 0.012), len(torque)), 3)
    if has("whole_degrees", 0.4):
        step = 2 if length > 40 and rng.random() < 0.3 else 1
        angle = step * np.round(angle / step)
    if start == 0 and has("angle_restart", 0.05):  # the final step counts from zero again
        at = np.argmax(np.interp(moments, time, x) > rng.uniform(0, 0.5))
        angle[at:] -= angle[at - 1]
    return angle, torque


def _rounded(x, width):
    return width * np.logaddexp(0, x / width)


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
