"""A simulated controller on a TCP port."""

from typing import Any, Self, cast

from twisted.internet.defer import Deferred, maybeDeferred, succeed
from twisted.internet.protocol import Factory, Protocol, connectionDone
from twisted.python.failure import Failure

from snugpoint.simulator.habits import Habits
from snugpoint.simulator.link import Clock
from snugpoint.simulator.machine import Machine
from snugpoint.simulator.station import Command


def _reactor() -> Any:
    from twisted.internet import reactor  # importing it installs one, which is the application's choice

    return reactor


class SimulatedController(Machine):
    """`clock` drives time stamps, resends and timeouts. The sockets always use the reactor."""

    def __init__(
        self,
        name: str = "simulator",
        habits: Habits | None = None,
        clock: Clock | None = None,
        *,
        first_id: int = 1,
        keep: int = 10_000,
    ) -> None:
        super().__init__(name, habits or Habits(), clock or _reactor(), first_id=first_id, keep=keep)
        self.port = 0
        self._listening: Any = None

    def listen(self, port: int = 0, host: str = "127.0.0.1") -> Self:
        """Port 0 takes any free one; `self.port` says which."""
        listening = _reactor().listenTCP(port, _Factory(self), interface=host)
        self._listening, self.port = listening, listening.getHost().port
        return self

    def close(self) -> Deferred[Any]:
        """Switch off. `listen(self.port)` switches on again, with the results still held."""
        self.drop()
        listening, self._listening = self._listening, None
        return maybeDeferred(listening.stopListening) if listening else succeed(None)

    def when_subscribed(self) -> Deferred[None]:
        """Fires once a client takes results and traces."""
        return succeed(None) if self.subscribed else _once(self.on_subscribed)

    def next_command(self) -> Deferred[Command]:
        """Fires with the first command that arrives after this call."""
        return _once(self.on_command)


def _once(listeners: list[Any]) -> Deferred[Any]:
    def fire(value: object = None) -> None:
        listeners.remove(fire)
        fired.callback(value)

    fired: Deferred[Any] = Deferred(lambda _: listeners.remove(fire))
    listeners.append(fire)
    return fired


class _Socket(Protocol):
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._unsent = bytearray()
        self._closing = False

    def connectionMade(self) -> None:
        self._tcp = cast(Any, self.transport)
        self._tcp.setTcpNoDelay(True)
        self._connection = self._machine.connect(self)

    def dataReceived(self, data: bytes) -> None:
        self._connection.receive(data)

    def connectionLost(self, reason: Failure = connectionDone) -> None:
        self._unsent.clear()
        self._connection.lost()

    def write(self, data: bytes) -> None:
        if self._unsent:
            self._unsent += data
        elif self._machine.habits.segment_size:
            self._unsent += data
            self._trickle()
        else:
            self._tcp.write(data)

    def close(self) -> None:
        self._closing = True
        if not self._unsent:
            self._tcp.loseConnection()

    def abort(self) -> None:
        self._unsent.clear()
        self._tcp.abortConnection()

    def _trickle(self) -> None:
        """One segment a turn of the reactor, which would otherwise join them again."""
        size = self._machine.habits.segment_size or len(self._unsent)
        self._tcp.write(bytes(self._unsent[:size]))
        del self._unsent[:size]
        if self._unsent:
            _reactor().callLater(0, self._trickle)
        elif self._closing:
            self._tcp.loseConnection()


class _Factory(Factory):
    noisy = False

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def buildProtocol(self, addr: object) -> Protocol:
        return _Socket(self._machine)
