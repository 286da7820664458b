"""What the controller's own result adds to the checks. The service and a replay go by the same rules."""

from collections.abc import Callable, Sequence

import numpy as np

from snugpoint.analysis.check import Peer
from snugpoint.analysis.judge import Judgement, Plan, judge, undecided
from snugpoint.curves.curve import Curve, Samples
from snugpoint.result import Result
from snugpoint.units import number

TOO_LATE = "came within"
"""Stands in the reason wherever a message missed its deadline. Stored records hold it, so it cannot change."""
# Wide enough for thinned samples, and narrow enough to show ft-lbf taken for Nm (a factor of 1.36) either way.
_HONEST_RATIO = 1.3
_MOST_SWEEPS = 10
_LAST_SHARE = 0.1
_CREEP_DEG = 1.0  # the angle can creep on while the tool lets go


def judge_reported(
    curve: Curve,
    plan: Plan | None,
    result: Result | None,
    *,
    peers: Callable[[], Sequence[Peer]] = tuple,
    excuse: Callable[[str], str | None] = lambda name: None,
) -> Judgement:
    """Judge a curve that came from a controller. `plan` is None where the program has no joint."""
    if result is None:
        return undecided("the traces came without a result")
    if plan is None:
        program = "a result with no program number" if result.program is None else f"program {result.program}"
        return without_curve(result, f"no joint is configured for {program}")
    if problem := _contradiction(curve, result):
        return without_curve(result, problem)
    return _with_own_verdict(judge(curve, plan, result, peers=peers, excuse=excuse), result)


def without_curve(result: Result | None, reason: str) -> Judgement:
    """The judgement where no check can run, for the given reason."""
    return _with_own_verdict(undecided(reason), result) if result else undecided(reason)


def _with_own_verdict(judgement: Judgement, result: Result) -> Judgement:
    if result.ok is False:
        also = f"; {judgement['reason']}" if judgement["verdict"] == "fail" else ""
        return {**judgement, "verdict": "fail", "reason": f"NOK by the controller itself{also}"}
    if result.ok is None and judgement["verdict"] == "pass":
        return {**judgement, "verdict": "undecided", "reason": "the controller's own OK or NOK is unreadable"}
    return judgement


def _contradiction(curve: Curve, result: Result) -> str | None:
    """How a wrong unit, byte order or pairing shows."""
    if len(curve) < 2:
        return None
    angle, torque = curve.angle_deg, np.abs(curve.torque_nm)
    travel = np.abs(angle - angle[0])
    turned, top = float(travel.max()), int(torque.argmax())
    # Swapped bytes can leave the peak about right, but they turn the angle into noise.
    if np.abs(angle[1:] - angle[:-1]).sum() > _MOST_SWEEPS * turned > 0 and _is_noise(curve):
        return "the angle trace is noise: check the controller's byte_order or profile"
    if result.torque_nm is None:
        return None
    peak, reported = float(torque[top]), abs(result.torque_nm)
    if reported <= peak * _HONEST_RATIO and (
        peak <= reported * _HONEST_RATIO or _least_honest(travel, torque, top) <= reported * _HONEST_RATIO
    ):
        return None
    hint = "check the torque unit, byte_order and pair_by" if reported else "the controller may lack a licence"
    return f"the trace peaks at {number(peak)} Nm but the result says {number(reported)} Nm: {hint}"


def _is_noise(curve: Curve) -> bool:
    """Unlike a tool that ratchets or pulses, noise jumps by much of its range in most steps."""
    return bool(np.quantile(np.abs(np.diff(curve.angle_deg)), 0.75) > 0.1 * np.ptp(curve.angle_deg))


def _least_honest(travel: Samples, torque: Samples, top: int) -> float:
    """The least that a controller could report: the torque after it has fallen, less the prevailing torque."""
    end = int(np.argmax(travel >= travel.max() - _CREEP_DEG))
    final = float(torque[top : max(top, end) + 1].min())
    seated = int(np.argmax(torque > 0.9 * torque[top]))
    rundown = torque[: seated + 1][travel[: seated + 1] < (1 - _LAST_SHARE) * travel[seated]]
    prevailing = float(np.median(rundown)) if len(rundown) else 0.0
    # A trace that starts at the seating has no level stretch, and so no prevailing torque to subtract.
    level = len(rundown) and np.mean(np.abs(rundown - prevailing) <= 0.3 * prevailing) > 0.5
    return final - prevailing if level else final
