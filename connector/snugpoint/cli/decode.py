"""`snugpoint decode`: show the messages in a capture."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from snugpoint.cli.terminal import JsonFlag, complain, print_json
from snugpoint.errors import InputError
from snugpoint.openprotocol import messages
from snugpoint.openprotocol.capture import Damage, read_capture
from snugpoint.openprotocol.errors import error_text, link_error_text
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.layouts import name_of
from snugpoint.openprotocol.transcripts import wire_bytes
from snugpoint.text import printable

_MAX_MEGABYTES = 256
_MAX_COMPLAINTS = 20
_ERROR_TEXTS = {4: error_text, 9998: link_error_text}
_TRACE_UNITS = {"angle": " deg", "torque": " Nm"}


class ByteOrder(StrEnum):
    big = "big"
    little = "little"


def decode(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Raw bytes, a hex dump or a log with a message a line; - for stdin.")
    ],
    as_json: JsonFlag = False,
    byte_order: Annotated[ByteOrder, typer.Option(help="Of trace samples: little for MT Focus.")] = ByteOrder.big,
) -> None:
    """Show the Open Protocol messages in a capture. Damage is named and skipped, and makes the exit status 2."""
    content = _read(file)
    capture = wire_bytes(content)
    place = "byte {}" if capture is content else "byte {} of the frames in the text"
    shown = faults = 0
    for offset, found in read_capture(capture):
        if isinstance(found, Damage):
            problem = found.reason
        else:
            fields = messages.decode(found, byte_order.value).fields
            (_print_record if as_json else _print_text)(offset, found, fields)
            shown += 1
            problem = f"the trace is unreadable: {fields['error']}" if "error" in fields else ""
        faults += bool(problem)
        if problem and faults <= _MAX_COMPLAINTS:
            complain(f"{file}, {place.format(offset)}: {problem}")
    if not shown:
        hint = "; from a packet capture, save the TCP stream as raw bytes" if faults else ""
        raise InputError(f"{file} holds no Open Protocol message{hint}")
    if faults:
        raise InputError(f"{file} is damaged in {faults} {'place' if faults == 1 else 'places'}")


def _read(file: Path) -> bytes:
    limit = _MAX_MEGABYTES << 20
    try:
        with sys.stdin.buffer if str(file) == "-" else file.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    if len(content) > limit:
        raise InputError(f"{file} is larger than {_MAX_MEGABYTES} MB; split it")
    return content


def _print_record(offset: int, frame: Frame, fields: dict[str, Any]) -> None:
    header = {"mid": frame.mid, "revision": frame.revision, "name": name_of(frame.mid), "sequence": frame.sequence}
    print_json({**header, "offset": offset, "fields": fields})


def _print_text(offset: int, frame: Frame, fields: dict[str, Any]) -> None:
    sequence = f", sequence number {frame.sequence}" if frame.sequence else ""
    print(f"MID {frame.mid:04} {name_of(frame.mid)} (revision {frame.revision}{sequence}, at byte {offset})")
    width = max(map(len, fields), default=0)
    for name, value in fields.items():
        if name == "values":
            unit = _TRACE_UNITS.get(fields["trace_type"], "")
            lines = [f"from {min(value):g} to {max(value):g}{unit}" if value else "none"]
        elif name == "error_code":
            lines = [f"{_shown(value)} ({_ERROR_TEXTS[frame.mid](value)})"]
        elif isinstance(value, list):
            lines = [", ".join(f"{key} {_shown(item)}" for key, item in group.items()) for group in value] or ["none"]
        else:
            lines = [_shown(value)]
        for number, line in enumerate(lines):
            print(f"  {'' if number else name:{width}}  {line}".rstrip())


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else printable(f"{value:g}" if isinstance(value, float) else str(value))
