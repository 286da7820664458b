"""Connects to a controller, and says why when it cannot."""

from collections.abc import Callable
from typing import Any

from twisted.internet.abstract import isIPAddress
from twisted.internet.defer import Deferred
from twisted.internet.endpoints import HostnameEndpoint, TCP4ClientEndpoint
from twisted.python.failure import Failure

_TIMEOUT_S = 5


class Endpoint:
    def __init__(self, reactor: Any, host: str, port: int, on_failure: Callable[[str], None]) -> None:
        # Only a name needs the resolver's threads.
        kind: Any = TCP4ClientEndpoint if isIPAddress(host) else HostnameEndpoint
        self._endpoint = kind(reactor, host, port, timeout=_TIMEOUT_S)
        self._address, self._on_failure = f"{host}:{port}", on_failure

    def connect(self, factory: Any) -> Deferred[Any]:
        connecting: Deferred[Any] = self._endpoint.connect(factory)
        return connecting.addErrback(self._failed)

    def _failed(self, failure: Failure) -> Failure:
        self._on_failure(f"cannot connect to {self._address}: {failure.getErrorMessage()}")
        return failure
