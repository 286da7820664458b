"""A message that is part of a tightening, with just enough read from it to pair it."""

from dataclasses import dataclass, replace
from typing import Literal

from snugpoint.config.profiles import Habits
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.results import object_id, operation_id, operation_size, read_operation, read_result
from snugpoint.openprotocol.traces import read_trace_head
from snugpoint.openprotocol.units import NM_PER_RESULT_UNIT
from snugpoint.result import Result
from snugpoint.store.entries import Origin

_WITHOUT_UNIT = (1, 2, 999)
_UNIT_CODES = {"nm": 1, "ft_lbf": 2, "in_lbf": 3}


@dataclass(slots=True)
class Part:
    frame: Frame
    role: Literal["report", "object", "angle", "torque"]
    """A report is a MID 0061, 0065 or 1201, and an object is a MID 1202."""
    id: int | None
    time: str = ""
    spindle: int | None = None
    result: Result | None = None
    objects: int = 0
    """How many objects follow this report."""
    frame_id: int = 0
    received_at: float = 0.0
    origin: Origin = "live"
    slowly_stored: bool = False
    """The controller waited long for its acknowledgement, and may have more queued up behind it."""


def part_of(frame: Frame, habits: Habits) -> Part | None:
    """None for any other message. An unreadable trace raises RemoteProtocolError."""
    if frame.mid == 900:
        head = read_trace_head(frame)
        if head.kind in ("angle", "torque"):
            return Part(frame, "angle" if head.kind == "angle" else "torque", head.result_id, head.time, head.spindle)
    elif frame.mid in (61, 65):
        result = read_result(frame)
        if frame.revision in _WITHOUT_UNIT and habits.result_torque_unit != "nm" and result.torque_nm:
            factor = NM_PER_RESULT_UNIT[_UNIT_CODES[habits.result_torque_unit]]
            result = replace(result, torque_nm=result.torque_nm * factor)
        return Part(frame, "report", result.tightening_id, result.time, result=result)
    elif frame.mid == 1201:
        time = read_operation(frame, ())[0].time
        return Part(frame, "report", operation_id(frame), time, objects=operation_size(frame))
    elif frame.mid == 1202:
        return Part(frame, "object", operation_id(frame), spindle=object_id(frame))
    return None
