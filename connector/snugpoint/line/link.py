"""One TCP connection to a controller: moves bytes between the socket and the session."""

from typing import Any, Protocol

from twisted.internet import protocol
from twisted.python.failure import Failure

from snugpoint.config.profiles import Habits
from snugpoint.line.errand import Errand
from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.session import Reply, Session
from snugpoint.processes.sender import Sender

_LAST_WORDS_S = 1.0
_READ_BYTES = 8192  # whatever is read is taken in, so this bounds what a link can add before it is paused


class Owner(Protocol):
    def link_made(self, link: "Link") -> None: ...
    def link_lost(self, why: str) -> None: ...
    def pushed(self, link: "Link", frame: Frame) -> None: ...
    def next_errand(self) -> Errand | None: ...


class Link(protocol.Protocol):
    transport: Any

    def __init__(self, owner: Owner, habits: Habits, clock: Any) -> None:
        self._owner, self._clock = owner, clock
        self.session = Session(clock.seconds(), habits.keep_alive_s, habits.reply_timeout_s)
        self._errand: Errand | None = None
        self._why_closing: str | None = None
        self._listening = True

    def connectionMade(self) -> None:
        self._sender = Sender(self.transport)
        self.transport.bufferSize = _READ_BYTES
        self.transport.registerProducer(self, streaming=True)
        self._owner.link_made(self)
        self._tick()

    def dataReceived(self, data: bytes) -> None:
        try:
            for event in self.session.receive(data, self._clock.seconds()):
                if self._why_closing:
                    return
                if isinstance(event, Reply):
                    self._finish_errand(event)
                else:
                    self._owner.pushed(self, event)
        except RemoteProtocolError as error:
            self.hang_up(str(error))
        self.work()

    def connectionLost(self, reason: Failure = protocol.connectionDone) -> None:
        if self._timer.active():
            self._timer.cancel()
        self._why_closing = self._why_closing or "the controller closed the connection, or it was lost"
        self._finish_errand(None)
        self._owner.link_lost(self._why_closing)

    def work(self) -> None:
        """Send whatever is due."""
        if self._why_closing:
            return
        if self._errand is None and (errand := self._owner.next_errand()):
            self._errand = errand
            self.session.ask(errand.request, self._clock.seconds())
        self._flush()

    def listen(self, wanted: bool) -> None:
        """Back-pressure: what is not read stays with the controller."""
        if wanted != self._listening and not self._why_closing:
            self._listening = wanted
            (self.transport.resumeProducing if wanted else self.transport.pauseProducing)()

    def hang_up(self, why: str) -> None:
        if self._why_closing is None:
            self._flush()
            self._why_closing = why
            self.transport.unregisterProducer()
            self.transport.loseConnection()
            if self._timer.active():
                self._timer.cancel()
            self._timer: Any = self._clock.callLater(_LAST_WORDS_S, self.transport.abortConnection)

    def abort(self, why: str) -> None:
        self._why_closing = self._why_closing or why
        self.transport.abortConnection()

    def pauseProducing(self) -> None:
        """Twisted's word that our own bytes are piling up."""
        self.abort("the controller sends but does not read")

    def resumeProducing(self) -> None:
        pass

    def stopProducing(self) -> None:
        pass

    def _finish_errand(self, reply: Reply | None) -> None:
        errand, self._errand = self._errand, None
        if errand:
            errand.answered(reply)

    def _flush(self) -> None:
        if data := self.session.outgoing(self._clock.seconds()):
            self._sender.send(data)

    def _tick(self) -> None:
        dispensable = self._errand and self._errand.optional and self._listening
        if dispensable and (refusal := self.session.give_up(self._clock.seconds())):
            self._finish_errand(refusal)
        try:
            wait_s = self.session.tick(self._clock.seconds(), listening=self._listening)
        except RemoteProtocolError as error:
            self.hang_up(str(error))
        else:
            self._timer = self._clock.callLater(wait_s, self._tick)
            self.work()
