"""Starts a child process and watches it, on any platform and without ever blocking the reactor."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from snugpoint.config.load import Config

_READ_EVERY_S = 0.05
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Child:
    """`on_exit` gets how it ended, and the last line that it wrote to its parent."""

    def __init__(
        self, reactor: Any, role: str, config: Config, on_exit: Callable[[str, str], None], **orders: object
    ) -> None:
        self._reactor, self._on_exit = reactor, on_exit
        self._process: subprocess.Popen[bytes] | None = None
        self._killed = False
        message = json.dumps({"path": str(config.path), "text": config.text, **orders})
        threading.Thread(target=self._watch, args=(role, message), name=role, daemon=True).start()

    def kill(self) -> None:
        self._killed = True
        if self._process is None or self._process.returncode is not None:
            return
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)  # with whatever a plugin started

    def _watch(self, role: str, message: str) -> None:
        try:
            process = self._process = _start(role)
        except OSError as error:
            self._reactor.callFromThread(self._on_exit, f"could not be started: {error}", "")
            return
        assert process.stdin
        assert process.stdout
        if self._killed:
            self.kill()
        tail = b""
        with contextlib.suppress(OSError), process:
            # Its standard input stays open: the end of it tells the child that the service is gone.
            process.stdin.write(message.encode() + b"\n")
            process.stdin.flush()
            while chunk := os.read(process.stdout.fileno(), 65536):
                tail = (tail + chunk)[-16384:]
                time.sleep(_READ_EVERY_S)  # reading each line as it comes would take time from the reactor
            process.wait()
        last_line = tail.decode(errors="replace").rstrip().rpartition("\n")[2]
        self._reactor.callFromThread(self._on_exit, _ending(process.wait()), last_line)


def _start(role: str) -> subprocess.Popen[bytes]:
    # A group of its own, so that Ctrl-C reaches the service alone and it can finish its verdicts.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "snugpoint.processes.entry", role],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=_ONE_THREAD | dict(os.environ),
        process_group=0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _ending(status: int) -> str:
    return f"died of signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status}"
