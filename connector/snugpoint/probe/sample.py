"""Watches one tightening, to settle what no subscription shows: the byte order, the units and how traces pair."""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from snugpoint.openprotocol import requests
from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.results import read_operation, read_result
from snugpoint.openprotocol.traces import Trace, read_trace
from snugpoint.probe.client import Client
from snugpoint.probe.survey import Survey
from snugpoint.result import Result

_REPLAY_S = 0.5
_REST_WITHIN_S = 3.0


@dataclass
class Sample:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


def watch_one(client: Client, survey: Survey, wait_s: float) -> Sample:
    if revisions := [revision for revision in survey.results.revisions if revision <= 10] or survey.results.revisions:
        client.ask(requests.subscribe_results(max(revisions)))
    elif survey.operations.revisions:
        client.ask(requests.subscribe_operations(max(survey.operations.revisions)))
    if survey.traces.revisions:
        client.ask(requests.subscribe_traces(min(survey.traces.revisions)))
    _listen(client, _REPLAY_S, until=1000)
    client.pushes.clear()
    _listen(client, wait_s, until=1)
    if not client.pushes:
        return Sample(warnings=[f"no tightening came in {wait_s:g} s"])
    _listen(client, _REST_WITHIN_S, until=3 if survey.results.revisions else 4)
    return describe(list(client.pushes))


def _listen(client: Client, seconds: float, until: int) -> None:
    end = time.monotonic() + seconds
    while len(client.pushes) < until and (left := end - time.monotonic()) > 0:
        client.listen(left)


def describe(frames: list[Frame]) -> Sample:
    sample, result = Sample(), _result(frames)
    if result is None:
        sample.warnings.append("a trace came, but no result")
    else:
        verdict = {True: "OK", False: "NOK", None: "unreadable status"}[result.ok]
        torque = "unreadable torque" if result.torque_nm is None else f"{result.torque_nm:.4g} Nm"
        sample.notes.append(f"result {result.tightening_id}: program {result.program}, {torque}, {verdict}")
        if not (result.torque_nm or result.angle_deg):
            sample.warnings.append("the result has no torque and no angle, as is seen where a licence is missing")
    try:
        by_order = {order: _traces(frames, order) for order in ("big", "little")}
    except RemoteProtocolError as error:
        sample.warnings.append(f"NO TIGHTENING CAN PASS: a trace is unreadable: {error}")
        return sample
    # With its bytes swapped, a curve looks like noise.
    order = min(by_order, key=lambda order: sum(map(_roughness, by_order[order].values())))
    traces = by_order[order]
    for kind, unit in (("angle", "deg"), ("torque", "Nm")):
        if trace := traces.get(kind):
            peak = f"{len(trace.values)} samples, peak {_peak(trace):.4g} {unit}"
            sample.notes.append(f"{kind} trace {trace.head.result_id}: {peak}")
        else:
            sample.warnings.append(f"NO TIGHTENING CAN PASS: no {kind} trace came")
    if any(map(_peak, traces.values())):
        sample.settings["byte_order"] = order
    if result and "torque" in traces:
        _compare(result, traces["torque"], sample)
    return sample


def _result(frames: list[Frame]) -> Result | None:
    for frame in frames:
        if frame.mid == 61:
            return read_result(frame)
        if frame.mid == 1201:
            return read_operation(frame, [other for other in frames if other.mid == 1202])[0]
    return None


def _traces(frames: list[Frame], order: str) -> dict[str, Trace]:
    """The first of each kind."""
    traces = [read_trace(frame, order) for frame in reversed(frames) if frame.mid == 900]
    return {trace.head.kind: trace for trace in traces}


def _peak(trace: Trace) -> float:
    return float(np.abs(trace.values).max(initial=0))


def _roughness(trace: Trace) -> float:
    return float(np.abs(np.diff(trace.values)).sum()) / (_peak(trace) or 1)


def _compare(result: Result, torque: Trace, sample: Sample) -> None:
    if torque.head.result_id != result.tightening_id:
        if torque.head.time == result.time:
            sample.settings["pair_by"] = "time"
        else:
            sample.warnings.append("NO TIGHTENING CAN PASS: the traces share neither id nor time with the result")
    if result.torque_nm and not 0.8 < _peak(torque) / abs(result.torque_nm) < 1.25:
        sample.warnings.append(
            f"the trace peaks at {_peak(torque):.4g} Nm but the result says {result.torque_nm:.4g} Nm; "
            "if the controller shows another unit and its results are of revision 1 or 2, set result_torque_unit"
        )
