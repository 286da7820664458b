"""The service's end of one worker."""

import json
import pickle
import secrets
from collections.abc import Callable
from typing import Any

from twisted.internet.protocol import Factory
from twisted.protocols.basic import Int32StringReceiver

from snugpoint.config.load import Config
from snugpoint.processes.child import Child
from snugpoint.processes.jobs import Answer, Job
from snugpoint.processes.sender import Sender

_START_WITHIN_S = 60.0


class Worker:
    """It connects over loopback and not a pipe, because Twisted can wait on a socket on every platform."""

    def __init__(
        self,
        reactor: Any,
        clock: Any,
        config: Config,
        on_ready: Callable[["Worker", dict[str, str]], None],
        on_answers: Callable[["Worker", list[Answer]], None],
        on_death: Callable[["Worker", str, str | None], None],
    ) -> None:
        """`on_death` gets the cause, and the name of the check that was running, if any."""
        self.config, self.ready = config, False
        self._clock, self._on_ready, self._on_answers, self._on_death = clock, on_ready, on_answers, on_death
        self._token = secrets.token_hex(16).encode()
        self._wire: _Wire | None = None
        self._jobs = 0
        self._cause: str | None = None
        self._port = reactor.listenTCP(0, Factory.forProtocol(lambda: _Wire(self)), interface="127.0.0.1")
        port = self._port.getHost().port
        self._child = Child(reactor, "worker", config, self._exited, port=port, token=self._token.decode())
        self._deadline = clock.callLater(_START_WITHIN_S, self.kill, f"did not start in {_START_WITHIN_S:g} s")

    def run(self, job: Job) -> None:
        assert self._wire
        self._jobs += 1
        timeout_s = self.config.tables.service.check_timeout_s
        self._deadline = self._clock.callLater(timeout_s, self.kill, f"gave no answer in {timeout_s:g} s")
        self._wire.send(pickle.dumps(job, pickle.HIGHEST_PROTOCOL))

    def kill(self, cause: str = "was stopped") -> None:
        self._cause = self._cause or cause
        self._child.kill()

    @property
    def dying(self) -> bool:
        return self._cause is not None

    def received(self, wire: "_Wire", message: bytes) -> None:
        if self._wire is None and secrets.compare_digest(message, self._token):
            self._wire, wire.MAX_LENGTH = wire, 1 << 26
            self._port.stopListening()
        elif wire is not self._wire:
            wire.transport.abortConnection()
        elif not self.dying:
            self._deadline.cancel()
            if self.ready:
                self._on_answers(self, [Answer(*answer) for answer in json.loads(message)])
            else:
                self.ready = True
                self._on_ready(self, json.loads(message))

    def _exited(self, ending: str, last_line: str) -> None:
        if self._deadline.active():
            self._deadline.cancel()
        self._port.stopListening()
        if self._wire:
            self._wire.transport.abortConnection()
        self._cause = self._cause or ending
        if not self.ready:
            refusal = last_line.startswith('"') and json.loads(last_line)
            self._on_death(self, refusal or f"the process that loads the plugins {self._cause}", None)
        else:
            job, _, check = last_line.partition(" ")
            self._on_death(self, self._cause, check if job == str(self._jobs) else None)


class _Wire(Int32StringReceiver):
    MAX_LENGTH = 100  # until it has shown the token
    transport: Any

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def connectionMade(self) -> None:
        self._sender = Sender(self.transport)

    def send(self, message: bytes) -> None:
        self._sender.send(len(message).to_bytes(4) + message)

    def stringReceived(self, string: bytes) -> None:
        self._worker.received(self, string)
