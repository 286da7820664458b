"""Writes to a socket at once. Twisted would wait for its next turn, which costs two more system calls each time."""

import contextlib
from typing import Any


class Sender:
    def __init__(self, transport: Any) -> None:
        transport.setTcpNoDelay(True)
        self._transport = transport
        self._socket = transport.getHandle()

    def send(self, data: bytes) -> None:
        if self._socket:
            with contextlib.suppress(OSError):  # full, or broken: Twisted deals with both
                data = data[self._socket.send(data) :]
        if data:
            self._socket = None  # for good, or later bytes could overtake these
            self._transport.write(data)
