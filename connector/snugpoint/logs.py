"""Structured logs that neither block their caller nor grow without bound."""

import atexit
import collections
import contextlib
import logging
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TextIO

import structlog
from structlog.typing import EventDict

from snugpoint.text import printable

_WINDOW_S = 60.0
_MOST_A_WINDOW = {"debug": 600, "info": 120}
_MOST_WARNINGS_A_WINDOW = 10
_MOST_WAITING = 10_000
_FLUSH_S = 0.2


class Throttle:
    """Lets each controller repeat each event only so often, and then says how many were left out."""

    def __init__(self, now: Callable[[], float] = time.monotonic) -> None:
        self._now = now
        self._windows: dict[tuple[object, object], tuple[float, int]] = {}

    def __call__(self, _: object, level: str, event: EventDict) -> EventDict:
        key, now = (event.get("controller"), event.get("event")), self._now()
        most = _MOST_A_WINDOW.get(level, _MOST_WARNINGS_A_WINDOW)
        began, count = self._windows.get(key, (now, 0))
        if now - began >= _WINDOW_S:
            if count > most:
                event["left_out"] = count - most
            began, count = now, 0
        self._windows[key] = (began, count + 1)
        if count >= most:
            raise structlog.DropEvent
        return event


class _Spool:
    """Writes from a thread, because a full pipe or a slow disk must not hold up a verdict."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._lines: collections.deque[str] = collections.deque(maxlen=_MOST_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._write, name="logs", daemon=True)
        self._thread.start()
        atexit.register(self._close)

    def msg(self, line: str) -> None:
        self._lines.append(line)

    debug = info = warning = error = critical = exception = msg

    def _write(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(_FLUSH_S)
            if lines := [self._lines.popleft() + "\n" for _ in range(len(self._lines))]:
                with contextlib.suppress(OSError, ValueError):
                    self._stream.write("".join(lines))
                    self._stream.flush()

    def _close(self) -> None:
        self._closing.set()
        self._thread.join(2)


class _FromLibraries(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        structlog.get_logger().log(record.levelno, record.name, text=record.getMessage(), exc_info=record.exc_info)


def configure_logs(log_format: str, level: str) -> None:
    """Once in each process."""
    spool = _Spool(sys.stderr)
    structlog.configure(
        processors=[
            Throttle(),
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso", utc=True),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer() if log_format == "json" else _as_text,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(logging.getLevelNamesMapping()[level.upper()]),
        logger_factory=lambda *_: spool,
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(handlers=[_FromLibraries()], level=logging.WARNING, force=True)
    logging.getLogger("snugpoint").setLevel(level.upper())


def log_twisted_failures() -> None:
    from twisted.logger import LogLevel, formatEvent, globalLogBeginner

    def observe(event: dict[str, Any]) -> None:
        if event["log_level"] in (LogLevel.error, LogLevel.critical):
            failure = event.get("log_failure")
            problem = failure and (failure.type, failure.value, failure.tb)
            structlog.get_logger().error("internal error", text=formatEvent(event), exc_info=problem)

    globalLogBeginner.beginLoggingTo([observe], redirectStandardIO=False)  # type: ignore[list-item]


def _as_text(_: object, __: str, event: EventDict) -> str:
    head = f"{event.pop('timestamp')[:23]}Z {event.pop('level'):7} {event.pop('event')}"
    traceback = "".join(f"\n    {printable(line)}" for line in event.pop("exception", "").splitlines())
    pairs = [f"{key}={value!r}" for key, value in event.items() if key != "exc_info"]
    return " ".join([printable(head), *pairs]) + traceback
