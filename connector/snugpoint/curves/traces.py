"""A curve from the angle trace and the torque trace of one tightening."""

import numpy as np

from snugpoint.curves.curve import Curve
from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import parse_message
from snugpoint.openprotocol.traces import Trace, read_trace


def curve_from_frames(angle_raw: bytes, torque_raw: bytes, byte_order: str = "big") -> Curve:
    """Takes two whole MID 0900 messages. Raises ValueError with a reason for the operator."""
    angle, torque = _read(angle_raw, "angle", byte_order), _read(torque_raw, "torque", byte_order)
    torque_times = torque.time_s
    if len(angle.values) == len(torque.values) and (
        angle.intervals == torque.intervals or not (angle.intervals and torque.intervals)
    ):
        return Curve(angle.values, torque.values, angle.time_s if torque_times is None else torque_times)
    angle_times = angle.time_s
    if angle_times is None or torque_times is None:
        raise ValueError(
            f"the angle trace has {len(angle.values)} samples and the torque trace {len(torque.values)}, "
            "with no sample times to match them by"
        )
    # Thinning can cost a trace its last interval. With more missing, nothing says which end it is missing from.
    last_interval = max(angle.intervals[-1][1], torque.intervals[-1][1])
    if abs(angle_times[-1] - torque_times[-1]) > 1.001 * last_interval:
        raise ValueError(
            f"the angle trace lasts {angle_times[-1]:.3f} s and the torque trace {torque_times[-1]:.3f} s, "
            "so they cannot be matched"
        )
    # The angle is the smoother of the two, and interpolating the torque would shave its peak.
    return Curve(np.interp(torque_times, angle_times, angle.values), torque.values, torque_times)


def _read(raw: bytes, kind: str, byte_order: str) -> Trace:
    try:
        trace = read_trace(parse_message(raw), byte_order)
    except RemoteProtocolError as error:
        raise ValueError(f"the {kind} trace is unreadable: {error}") from None
    if trace.head.kind != kind:
        raise ValueError(f"a trace of {trace.head.kind} came in place of the {kind} trace")
    if len(trace.values) < 2:
        raise ValueError(f"the {kind} trace has {'only one sample' if len(trace.values) else 'no samples'}")
    return trace
