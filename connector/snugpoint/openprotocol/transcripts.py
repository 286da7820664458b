"""Captures that were saved as text, turned back into the bytes that were on the wire."""

import re

from snugpoint.openprotocol.framing import HEADER, HEADER_SIZE

_OFFSET = re.compile(rb"\s*[0-9a-f]{4,8}(?::\s+|\s\s+)(?=[0-9a-f]{2})", re.IGNORECASE)
# Up to 16 bytes, with a wider gap only after the eighth. What follows repeats them as text.
_ROW = re.compile(rb"(?:[0-9a-f]{2} ?){8} ?(?:[0-9a-f]{2} ?){0,8}|(?:[0-9a-f]{2} ?){1,7}", re.IGNORECASE)
_LOGGED_HEADER = re.compile(rb"(?<!\d)" + HEADER.pattern)
_WRITTEN_NUL = re.compile(rb"(?:\\0|\\x00|<?NUL>?|\^@)?['\"]?\s*")


def wire_bytes(content: bytes) -> bytes:
    """Takes a hex dump or a log with one message a line. Anything else is returned as it is."""
    if b"\0" in content:
        return content
    lines = content.removeprefix(b"\xef\xbb\xbf").splitlines()
    return _from_hex(lines) or _from_log(lines) or content


def _from_hex(lines: list[bytes]) -> bytes:
    """Bare hex, or the output of xxd, hexdump -C or Wireshark."""
    rows = []
    for line in lines:
        offset = _OFFSET.match(line)
        if offset and (row := _ROW.match(line, offset.end())):
            rows.append(row[0])
        elif not (rows and re.fullmatch(rb"0[0-9a-f]{7}", line)):  # hexdump ends with an offset alone
            rows.append(line.replace(b":", b""))
    try:
        dumped = bytes.fromhex(b"".join(rows).decode("ascii"))
    except ValueError:
        return b""
    return dumped if HEADER.search(dumped) else b""


def _from_log(lines: list[bytes]) -> bytes:
    """Each message must fill the rest of its line. A line that holds none is passed over."""
    frames = []
    for line in lines:
        # Loggers and editors strip the blanks that end a header.
        padded = line.ljust(len(line) + HEADER_SIZE)
        headers = list(_LOGGED_HEADER.finditer(padded))
        spans = [(header.start(), header.start() + int(header[1])) for header in headers]
        whole = [(start, end) for start, end in spans if _fills(line, start, end)]
        if whole:
            frames.append(padded[slice(*whole[0])] + b"\0")
        elif spans:  # kept, so that it is reported as damaged
            frames.append(line[spans[0][0] :] + b"\n")
    return b"".join(frames)


def _fills(line: bytes, start: int, end: int) -> bool:
    if end > len(line):
        return end - start == HEADER_SIZE
    return end - start >= HEADER_SIZE and _WRITTEN_NUL.fullmatch(line, end) is not None
