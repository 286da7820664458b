"""Frames to named fields and back, for either end of a link."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from snugpoint.openprotocol.errors import LocalProtocolError, RemoteProtocolError
from snugpoint.openprotocol.fields import Fields, read_sections, write_sections
from snugpoint.openprotocol.framing import Frame, build_frame
from snugpoint.openprotocol.layouts import layout_of
from snugpoint.openprotocol.results import read_result
from snugpoint.openprotocol.traces import SAMPLE_TYPES, TRACE_KINDS, read_trace

_TRACE = 900
_TRACE_CODES = {kind: code for code, kind in TRACE_KINDS.items()}


@dataclass(frozen=True, slots=True)
class Message:
    mid: int
    revision: int
    fields: Fields
    """Plain JSON data. Bytes that no table describes are under `raw`, one character a byte."""


def decode(frame: Frame, byte_order: str = "big") -> Message:
    """Never raises: an odd field is None, and a trace whose samples cannot be read says why under `error`."""
    fields: Fields = {}
    layout = layout_of(frame.mid, frame.revision)
    if layout is None:
        return Message(frame.mid, frame.revision, {"raw": frame.data.decode("latin-1")})
    end = read_sections(layout.sections, frame.data, 0, fields)
    if frame.mid == _TRACE:
        fields["trace_type"] = TRACE_KINDS.get(fields["trace_type"], fields["trace_type"])
        try:
            fields["values"] = read_trace(frame, byte_order).values.tolist()
        except RemoteProtocolError as error:
            fields["error"] = str(error)
    elif rest := frame.data[end:].rstrip(b"\0"):
        fields["raw"] = rest.decode("latin-1")
    if frame.mid in (61, 65):
        result = read_result(frame)
        fields |= {"torque_nm": result.torque_nm, "angle_deg": result.angle_deg}
    return Message(frame.mid, frame.revision, fields)


def encode(
    mid: int, fields: Mapping[str, Any] | None = None, revision: int = 1, *, sequence: int = 0, byte_order: str = "big"
) -> bytes:
    """A whole message as it goes on the wire."""
    return build_frame(mid, encode_data(mid, fields, revision, byte_order), revision, sequence=sequence)


def encode_data(mid: int, fields: Mapping[str, Any] | None = None, revision: int = 1, byte_order: str = "big") -> bytes:
    """A message without its header. Fields that the revision lacks are left out, so one dict serves all revisions.

    A trace takes its 16-bit integers under `samples`.
    """
    fields = fields or {}
    layout = layout_of(mid, revision)
    if layout is None and "raw" not in fields:
        raise LocalProtocolError(f"MID {mid:04} revision {revision} has no field table")
    if layout is None or mid != _TRACE:
        rest: bytes = fields.get("raw", "").encode("latin-1")
        return write_sections(layout.sections if layout else (), fields) + rest
    samples = np.asarray(fields.get("samples", ()))
    if samples.size and not -32768 <= samples.min() <= samples.max() <= 32767:
        raise LocalProtocolError("a trace's samples must fit in 16 bits")
    kind = fields.get("trace_type", 0)
    text = write_sections(
        layout.sections, {**fields, "trace_type": _TRACE_CODES.get(kind, kind), "sample_count": len(samples)}
    )
    return text + b"\0" + samples.astype(SAMPLE_TYPES[byte_order]).tobytes()
