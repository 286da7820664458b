"""The one way from a curve and a joint to a verdict, for live curves, files and replays alike."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from snugpoint.analysis.check import Check, Peer, Tightening, Value, Verdict
from snugpoint.analysis.findings import Nonsense, plain_finding, plain_text
from snugpoint.analysis.limits import Limit
from snugpoint.curves.curve import Curve
from snugpoint.curves.prepared import PreparedCurve
from snugpoint.joints.joint import Joint
from snugpoint.result import Result
from snugpoint.settings import Settings

# Tracebacks for plugin authors. The reason already tells everyone else.
_log = logging.getLogger(__name__)


class CheckOutcome(TypedDict):
    verdict: Verdict
    reason: str
    values: dict[str, Value]
    marks: list[dict[str, Any]]


class Judgement(TypedDict):
    verdict: Verdict
    reason: str
    checks: dict[str, CheckOutcome]


@dataclass(frozen=True)
class Step:
    """A check with one joint's settings and limits."""

    check: Check
    settings: Settings
    limits: Mapping[str, Limit]


@dataclass(frozen=True)
class Plan:
    """How one joint is judged."""

    joint: Joint
    steps: Sequence[Step]
    provenance: Mapping[str, Any]
    """The settings, limits and plugin versions as plain data, to be stored with each verdict."""


def judge(
    curve: Curve,
    plan: Plan,
    result: Result | None = None,
    *,
    peers: Callable[[], Sequence[Peer]] = tuple,
    excuse: Callable[[str], str | None] = lambda name: None,
) -> Judgement:
    """Run every check of the plan. `excuse` is asked before each, and may give a reason to leave it undecided."""
    tightening = Tightening(PreparedCurve(curve), plan.joint, result, peers)
    checks = {}
    for step in plan.steps:
        reason = excuse(step.check.name)
        checks[step.check.name] = _unanswered(reason) if reason else _run(step, tightening)
    if not checks:
        return undecided("the joint has no checks")
    verdict, reason = _worst((outcome["verdict"], outcome["reason"]) for outcome in checks.values())
    return {"verdict": verdict, "reason": reason or "all checks passed", "checks": checks}


def undecided(reason: str) -> Judgement:
    """The judgement where no check could run."""
    return {"verdict": "undecided", "reason": reason, "checks": {}}


def _run(step: Step, tightening: Tightening) -> CheckOutcome:
    name = step.check.name
    try:
        finding = plain_finding(step.check.run(tightening, step.settings), step.check.values)
    except Nonsense as nonsense:
        return _unanswered(f"check {name} returned {nonsense}")
    except (Exception, SystemExit) as error:
        _log.debug("check %s raised", name, exc_info=True)
        return _unanswered(f"check {name} raised {type(error).__name__}: {error}")
    values = finding["values"]
    opinions = [(finding["verdict"], finding["reason"])]
    for value, limit in step.limits.items():
        breach = limit.breach(value, values.get(value))
        # A check that did not pass has already said why a value is missing.
        if breach and (breach[0] == "fail" or finding["verdict"] == "pass"):
            opinions.append(breach)
    verdict, reason = _worst(opinions)
    reason = reason or finding["reason"] or ("within limits" if step.limits else "measured, with no limits set")
    return {"verdict": verdict, "reason": reason, "values": values, "marks": finding["marks"]}


def _unanswered(reason: str) -> CheckOutcome:
    return {"verdict": "undecided", "reason": plain_text(reason), "values": {}, "marks": []}


def _worst(opinions: Iterable[tuple[Verdict, str]]) -> tuple[Verdict, str]:
    """A fail outranks an undecided. A pass comes back without a reason."""
    opinions = list(opinions)
    for verdict in ("fail", "undecided"):
        if reasons := dict.fromkeys(reason for said, reason in opinions if said == verdict):
            return verdict, "; ".join(reasons)
    return "pass", ""
