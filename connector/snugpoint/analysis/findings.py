"""Turns what a plugin returned into plain data, and refuses nonsense."""

import math
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from snugpoint.analysis.check import Finding, Value, Verdict
from snugpoint.analysis.marks import Band, Line, Point, Span

MOST_MARKS = 200
MOST_POINTS = 2000
MOST_CHARACTERS = 500
_VERDICTS = get_args(Verdict)
_KINDS = {Point: "point", Line: "line", Span: "span", Band: "band"}


class Nonsense(Exception):
    """A finding that cannot be trusted or stored."""


def plain_finding(finding: object, declared: Mapping[str, str]) -> dict[str, Any]:
    """The finding as JSON can hold it."""
    if not isinstance(finding, Finding):
        raise Nonsense(f"a {type(finding).__name__} in place of a Finding")
    if finding.verdict not in _VERDICTS:
        raise Nonsense(f"the unknown verdict {finding.verdict!r}")
    if not isinstance(finding.reason, str) or (finding.verdict != "pass" and not finding.reason):
        raise Nonsense(f"the verdict {finding.verdict} without a reason")
    if len(finding.marks) > MOST_MARKS:
        raise Nonsense(f"more than {MOST_MARKS} marks")
    values = {}
    for name, value in finding.values.items():
        if name not in declared:
            raise Nonsense(f"the value {name!r}, which its Check does not declare")
        values[name] = _plain_value(name, value)
    marks = [_plain_mark(mark) for mark in finding.marks]
    return {"verdict": finding.verdict, "reason": plain_text(finding.reason), "values": values, "marks": marks}


def plain_text(text: str) -> str:
    """Cut to size, and without the NULs and lone surrogates that databases refuse."""
    return text[:MOST_CHARACTERS].replace("\0", " ").encode(errors="replace").decode()


def _plain_value(name: str, value: object) -> Value:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return plain_text(value)
    if value is not None and not isinstance(value, int | float):
        raise Nonsense(f"a {type(value).__name__} for {name}")
    if value is not None and not math.isfinite(value):
        raise Nonsense(f"{value} for {name}")
    return value


def _plain_mark(mark: Any) -> dict[str, Any]:
    kind = _KINDS.get(type(mark))
    if kind is None:
        raise Nonsense(f"a {type(mark).__name__} in place of a mark")
    plain: dict[str, Any] = {"kind": kind, "label": plain_text(str(mark.label))}
    for name, place in vars(mark).items():
        if name == "label":
            continue
        if kind in ("point", "span"):
            plain[name] = _coordinate(mark, place)
        elif len(place) == len(mark.angle_deg) <= MOST_POINTS:
            plain[name] = [_coordinate(mark, each) for each in place]
        else:
            raise Nonsense(f"the mark {mark.label!r} with unequal lists or more than {MOST_POINTS} points")
    return plain


def _coordinate(mark: Any, place: float) -> float:
    if not math.isfinite(place):
        raise Nonsense(f"{place} in the mark {mark.label!r}")
    return round(float(place), 4)
