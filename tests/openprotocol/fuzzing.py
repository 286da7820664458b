"""What must hold for any bytes. Seeded mutations call this in the tests, and a coverage-guided fuzzer can too."""

import json
from contextlib import suppress
from itertools import pairwise

import numpy as np

from snugpoint.curves.traces import curve_from_frames
from snugpoint.openprotocol.capture import read_capture
from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import Frame, FrameParser, Linker, parse_message
from snugpoint.openprotocol.messages import decode
from snugpoint.openprotocol.results import object_id, operation_size, read_operation, read_result
from snugpoint.openprotocol.traces import read_trace
from snugpoint.openprotocol.transcripts import wire_bytes


def check_stream(data, step):
    """However the bytes are cut up, the same messages come out, and each can be stored and read again."""
    whole = _messages([data])
    assert _messages(data[start : start + step] for start in range(0, len(data), step)) == whole
    assert [parse_message(frame.raw) for frame in whole] == whole
    found = list(read_capture(data))
    assert [frame for _, frame in found[: len(whole)]] == whole
    list(read_capture(wire_bytes(data.replace(b"\0", b"\n"))))
    for frame in whole:
        check_message(frame)
    for first, second in pairwise(whole):
        with suppress(ValueError):
            assert len(curve_from_frames(first.raw, second.raw)) >= 2


def _messages(chunks):
    parser, linker, messages = FrameParser(), Linker(), []
    with suppress(RemoteProtocolError):
        for chunk in chunks:
            for frame in parser.feed(chunk):
                messages += filter(None, [linker.add(frame)])
            assert parser.pending_bytes <= 9999
    return messages


def check_message(frame: Frame):
    json.dumps(decode(frame).fields, allow_nan=False)
    results = [read_result(frame)] if frame.mid in (61, 65) else []
    if frame.mid == 1201:
        assert 0 <= operation_size(frame) <= 999
        results = read_operation(frame, [])
        assert results
    if frame.mid == 1202:
        object_id(frame)
        results = read_operation(Frame(1201, 1, frame.data[:16]), [frame])
    for result in results:
        assert np.isfinite([result.torque_nm or 0, result.angle_deg or 0]).all()
    with suppress(RemoteProtocolError):
        trace = read_trace(frame)
        assert np.isfinite(trace.values).all()
        assert trace.time_s is None or (np.diff(trace.time_s) >= 0).all()
