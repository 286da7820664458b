"""Messages from a recording of a link, which may be damaged."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import HEADER, HEADER_SIZE, Frame, Linker, frame_at
from snugpoint.openprotocol.layouts import MESSAGES
from snugpoint.openprotocol.traces import read_trace_head

_PAST_FILLER = re.compile(rb"[^\0\r\n]")
# A header that does not follow a digit, or that names a known MID.
_CANDIDATE = re.compile(rb"(?:(?<!\d)|(?=\d{4}(?:%b)))" % b"|".join(b"%04d" % mid for mid in MESSAGES) + HEADER.pattern)


class Damage(NamedTuple):
    """Bytes that are not a whole message, and why not."""

    reason: str


def read_capture(capture: bytes) -> Iterator[tuple[int, Frame | Damage]]:
    """Each whole message or fault with its byte offset. After a fault, reading goes on at the next whole frame."""
    linker, message_start, start = Linker(), 0, 0
    while found := _PAST_FILLER.search(capture, start):
        start = found.start()
        try:
            frame = _whole_frame(capture, start)
        except RemoteProtocolError as error:
            resume = _next_frame(capture, start + 1)
            yield start, Damage(f"{error}; {resume - start} bytes skipped")
            start = resume
            continue
        try:
            whole = linker.add(frame)
        except RemoteProtocolError as error:
            yield start, Damage(str(error))
            whole = linker.add(frame) if frame.part == 1 else None
        if frame.parts > 1 and frame.part == 1:
            message_start = start
        if whole:
            yield message_start if frame.parts > 1 else start, whole
        start += len(frame.raw)
    if linker.pending_parts:
        yield message_start, Damage(f"a linked message ends after part {linker.pending_parts}")


def _whole_frame(capture: bytes, start: int) -> Frame:
    frame = frame_at(capture, start)
    if frame is None:
        # A file with one message often lacks the closing NUL.
        frame = frame_at(capture[start:] + b"\0", 0)
        if frame is None or len(frame.data) + HEADER_SIZE > len(capture) - start:
            raise RemoteProtocolError("the frame is cut short")
    return frame


def _next_frame(capture: bytes, start: int) -> int:
    """Data is mostly digits and so looks like a header. A frame is believed only if the rest of it fits too."""
    while candidate := _CANDIDATE.search(capture, start):
        start = candidate.start()
        with suppress(RemoteProtocolError):
            frame = _whole_frame(capture, start)
            if frame.mid == 900 and (frame.part <= 1 or capture[start - 1 : start].isdigit()):
                read_trace_head(frame)
            if frame.mid == 900 or b"\0" not in frame.data:
                return start
        start += 1
    return len(capture)
