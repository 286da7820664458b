"""Synthetic curves of known truth.

Clamp force follows the bolt's angle, and torque follows force through friction. The tool runs down fast, slows at the
seat and samples evenly in time. The defaults are near an M12 bolt on a soft joint.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from snugpoint.curves.curve import Curve, Samples

Fault = Literal[
    "high_friction", "yield", "stripped", "burr", "stick_slip", "slip", "early_seat", "re_hit", "wrong_length"
]
FAULTS: tuple[Fault, ...] = get_args(Fault)

_RUNDOWN_DEG_PER_S = 720.0
_AUDIT_DEG_PER_S = 10.0
_HIGH_FRICTION = 1.55
_HARDENING = 0.06  # the share of the elastic slope that is left after yield
_RIPPLE_PERIOD_DEG = 15.0
_STICK_SLIPS = 6
_RUNDOWN_FACTORS: dict[str | None, float] = {"early_seat": 0.55, "wrong_length": 1.5}


@dataclass(frozen=True, kw_only=True)
class Built:
    """A curve and the truth about it. Angles are on the curve's own axis, and torques are free of noise."""

    curve: Curve
    clamp_force_kn: float
    """At the end of a tightening, or before an audit."""
    final_torque_nm: float
    final_angle_deg: float
    elastic_origin_deg: float
    torque_rate_nm_per_deg: float
    prevailing_torque_nm: float
    yield_angle_deg: float | None = None
    """Where the elastic line meets the plastic one, or where the thread gives way."""
    yield_torque_nm: float | None = None
    residual_torque_nm: float | None = None
    """For an audit."""
    fault: Fault | None = None


def tightening(
    rng: np.random.Generator,
    *,
    clamp_force_kn: float = 50.0,
    kn_per_deg: float = 0.6,
    fault: Fault | None = None,
    samples: int = 768,
    nm_per_kn: float = 2.0,
    prevailing_torque_nm: float = 1.5,
    rundown_deg: float = 1080.0,
    alignment_deg: float | None = None,
    after_yield_deg: float | None = None,
    scatter_percent: float = 3.0,
    noise_percent: float = 0.15,
    ripple_percent: float = 0.2,
    pauses: Sequence[float] = (),
    release: bool = False,
    force_column: bool = False,
) -> Built:
    """An installation curve. A fault changes the force that is reached; `Built.clamp_force_kn` is the truth."""
    if fault is not None and fault not in FAULTS:
        raise ValueError(f"no fault {fault!r}; use one of: {', '.join(FAULTS)}")
    _require_positive(samples, clamp_force_kn=clamp_force_kn, kn_per_deg=kn_per_deg, nm_per_kn=nm_per_kn)
    if not all(0 < share < 1 for share in pauses):
        raise ValueError("each pause is a share of the angle after seating, between 0 and 1")
    nm_per_kn *= _scatter(rng, scatter_percent)
    if fault == "re_hit":
        return _re_hit(rng, clamp_force_kn, kn_per_deg, nm_per_kn, prevailing_torque_nm, samples, noise_percent)
    nominal_nm = nm_per_kn * clamp_force_kn
    if fault == "high_friction":
        nm_per_kn, clamp_force_kn = nm_per_kn * _HIGH_FRICTION, clamp_force_kn / _HIGH_FRICTION
    elastic_deg = clamp_force_kn / kn_per_deg
    if alignment_deg is None:
        alignment_deg = 0.25 * elastic_deg
    seat = rundown_deg * _RUNDOWN_FACTORS.get(fault, 1.0) * _scatter(rng, scatter_percent / 2)
    origin = seat + alignment_deg / 2
    if fault == "stripped":
        elastic_deg *= 0.75
    if after_yield_deg is None and fault in ("yield", "stripped"):
        after_yield_deg = elastic_deg * rng.uniform(0.6, 0.9)
    knee = origin + elastic_deg
    slipped_deg = 0.1 * elastic_deg if fault == "slip" else 0.0
    end = knee + (after_yield_deg or 0.0) + slipped_deg

    time, turned, load = _motion(seat, end, pauses, release, samples)
    slip_at = origin + rng.uniform(0.45, 0.7) * elastic_deg
    # While the socket slips, the tool turns and the bolt does not.
    bolt = turned - np.clip(turned - slip_at, 0.0, slipped_deg)
    # Contact spreads as the parts align, so stiffness builds up gradually.
    force = kn_per_deg * _ramp(bolt - origin, alignment_deg)
    if after_yield_deg and fault == "stripped":
        force = np.minimum(force, kn_per_deg * elastic_deg) * np.exp(-2 * np.maximum(bolt - knee, 0) / after_yield_deg)
    elif after_yield_deg:
        force -= (1 - _HARDENING) * kn_per_deg * _ramp(bolt - knee, min(0.15 * elastic_deg, after_yield_deg))

    torque = prevailing_torque_nm * np.minimum(turned / (0.05 * seat + 1e-9), 1.0) + nm_per_kn * force
    if fault == "burr":
        torque += 0.18 * nominal_nm * np.exp(-(((turned - seat * rng.uniform(0.35, 0.7)) / (0.03 * seat)) ** 2))
    elif fault == "stick_slip":
        torque *= 1 + 0.16 * _sawtooth((turned - origin - 0.4 * elastic_deg) / (0.57 * elastic_deg), _STICK_SLIPS)
    elif fault == "slip":
        torque *= np.where((turned > slip_at) & (turned < slip_at + slipped_deg), 0.55, 1.0)
    final_nm = float(torque[np.argmax(turned)])
    torque *= load * (1 + ripple_percent / 100 * np.sin(2 * np.pi * (turned / _RIPPLE_PERIOD_DEG + rng.random())))
    torque += rng.normal(0.0, noise_percent / 100 * nominal_nm, samples)
    # Off load, the tool's own wind-up springs back.
    angle = turned - (1 - load) * 0.03 * elastic_deg * torque.max() / nominal_nm
    return Built(
        curve=Curve(angle, torque, time, force if force_column else None),
        clamp_force_kn=float(force[-1]),
        final_torque_nm=final_nm,
        final_angle_deg=end,
        elastic_origin_deg=origin,
        torque_rate_nm_per_deg=nm_per_kn * kn_per_deg,
        prevailing_torque_nm=prevailing_torque_nm,
        yield_angle_deg=knee + slipped_deg if after_yield_deg else None,
        yield_torque_nm=float(torque[np.argmax(bolt >= knee)]) if after_yield_deg else None,
        fault=fault,
    )


def audit(
    rng: np.random.Generator,
    *,
    clamp_force_kn: float = 50.0,
    kn_per_deg: float = 0.6,
    samples: int = 768,
    nm_per_kn: float = 2.0,
    prevailing_torque_nm: float = 0.0,
    wind_up_deg: float = 2.0,
    turn_deg: float = 8.0,
    breakaway_percent: float = 8.0,
    scatter_percent: float = 3.0,
    noise_percent: float = 0.1,
) -> Built:
    """A tight joint turned on a little: the tool winds up, the bolt breaks away and follows its elastic slope."""
    _require_positive(
        samples,
        clamp_force_kn=clamp_force_kn,
        kn_per_deg=kn_per_deg,
        nm_per_kn=nm_per_kn,
        wind_up_deg=wind_up_deg,
        turn_deg=turn_deg,
    )
    nm_per_kn *= _scatter(rng, scatter_percent)
    residual = prevailing_torque_nm + nm_per_kn * clamp_force_kn
    # The tool goes on winding up while the bolt turns, so the measured slope is flatter than the joint's.
    rate = 1 / (1 / (nm_per_kn * kn_per_deg) + wind_up_deg / residual)
    angle = np.linspace(0.0, wind_up_deg + turn_deg, samples)
    moved = angle - wind_up_deg
    # Static friction holds the bolt while the torque climbs on, and has faded within a degree of moving.
    stuck = residual * angle / wind_up_deg
    overshoot = breakaway_percent / 100
    fading = np.exp(-np.maximum(moved - overshoot * wind_up_deg, 0.0) / 0.25)
    torque = np.minimum(stuck, residual + rate * moved + overshoot * residual * fading)
    torque = np.where(moved < 0, stuck, torque)
    return Built(
        curve=Curve(angle, torque + rng.normal(0.0, noise_percent / 100 * residual, samples), angle / _AUDIT_DEG_PER_S),
        clamp_force_kn=clamp_force_kn,
        final_torque_nm=float(torque[-1]),
        final_angle_deg=float(angle[-1]),
        elastic_origin_deg=wind_up_deg - (residual - prevailing_torque_nm) / rate,
        torque_rate_nm_per_deg=rate,
        prevailing_torque_nm=prevailing_torque_nm,
        residual_torque_nm=residual,
    )


def _re_hit(
    rng: np.random.Generator, force: float, kn_per_deg: float, nm_per_kn: float, prevailing: float, n: int, noise: float
) -> Built:
    """The tool reaches its torque on a bolt that is tight already, so all the angle is wind-up."""
    final_nm = prevailing + nm_per_kn * force
    angle = np.linspace(0.0, 0.05 * force / kn_per_deg, n)
    play = 0.4 * angle[-1]
    torque = final_nm * _ramp(angle - play, play) / (angle[-1] - play)
    return Built(
        curve=Curve(angle, torque + rng.normal(0.0, noise / 100 * final_nm, n), angle / _AUDIT_DEG_PER_S),
        clamp_force_kn=force,
        final_torque_nm=final_nm,
        final_angle_deg=float(angle[-1]),
        elastic_origin_deg=float(angle[-1]) - force / kn_per_deg,
        torque_rate_nm_per_deg=nm_per_kn * kn_per_deg,
        prevailing_torque_nm=prevailing,
        fault="re_hit",
    )


def _motion(
    seat: float, end: float, pauses: Sequence[float], release: bool, samples: int
) -> tuple[Samples, Samples, Samples]:
    """Time, the furthest angle so far, and the share of the joint's torque that the tool is holding."""
    rundown_s, final_s = seat / _RUNDOWN_DEG_PER_S, 1.2
    moments = [(0.0, 0.0, 1.0), (rundown_s, seat, 1.0)]
    for count, share in enumerate(sorted(pauses)):
        stop, angle = rundown_s + share * final_s + 0.2 * count, seat + share * (end - seat)
        moments += [(stop + wait, angle, load) for wait, load in ((0, 1), (0.04, 0), (0.16, 0), (0.2, 1))]
    finish = rundown_s + final_s + 0.2 * len(pauses)
    moments.append((finish, end, 1.0))
    if release:
        moments.append((finish + 0.08, end, 0.0))
    times, angles, loads = zip(*moments, strict=True)
    # The shut-off falls on a sample, as it does in a controller that triggers on one.
    last_driven = max(1, int((samples - 1) * finish / times[-1]))
    time: Samples = np.arange(samples, dtype=np.float64) * (finish / last_driven)
    return time, np.interp(time, times, angles), np.interp(time, times, loads)


def _ramp(x: Samples, blend: float) -> Samples:
    """max(x, 0) with its corner rounded over a width of `blend`, and exact outside that."""
    inside = np.clip(x + blend / 2, 0.0, blend)
    return inside**2 / (2 * blend or 1.0) + np.maximum(x - blend / 2, 0.0)


def _sawtooth(phase: Samples, teeth: int) -> Samples:
    """Builds up and lets go so many times as the phase goes from 0 to 1."""
    return np.where((phase > 0) & (phase < 1), phase * teeth % 1.0, 0.0)


def _scatter(rng: np.random.Generator, percent: float) -> float:
    return float(np.exp(percent / 100 * min(max(rng.standard_normal(), -3.0), 3.0)))


def _require_positive(samples: int, **knobs: float) -> None:
    if samples < 2:
        raise ValueError(f"samples must be 2 or more, not {samples}")
    for name, value in knobs.items():
        if not value > 0:
            raise ValueError(f"{name} must be above 0, not {value}")
