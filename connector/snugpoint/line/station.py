"""One controller: keeps a link to it, and decides what is sent next."""

import random
from typing import Any

from twisted.application.internet import ClientService
from twisted.internet.protocol import Factory

from snugpoint.config.actions import Action
from snugpoint.config.controller import ControllerConfig
from snugpoint.line.board import Board
from snugpoint.line.commander import Commander
from snugpoint.line.context import Context
from snugpoint.line.endpoint import Endpoint
from snugpoint.line.errand import Errand
from snugpoint.line.gaps import Gaps
from snugpoint.line.handshake import Handshake
from snugpoint.line.intake import Intake
from snugpoint.line.link import Link
from snugpoint.line.pairing import Timing
from snugpoint.line.parts import Part
from snugpoint.line.verdicts import Verdicts
from snugpoint.openprotocol import requests
from snugpoint.openprotocol.framing import Frame
from snugpoint.store.recovery import Legacy

_MOST_UNSTORED = 32
_MOST_UNJUDGED, _MOST_UNJUDGED_WHEN_BEHIND = 8, 2
_BEHIND = 50  # tightenings that wait for a worker
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.2, 10.0
_STEADY_AFTER_S = 2.0


class Station:
    def __init__(self, context: Context, config: ControllerConfig, position: int, legacy: Legacy) -> None:
        self._context, self.config = context, config
        self._link: Link | None = None
        self._link_made_at = 0.0
        self._first_frame_of_link: int | None = None
        self._failures = 0
        self._leaving = self._left = False
        name, wake = config.name, self._wake
        self.board = board = Board(context, name, position, config.mode)
        self.commander = Commander(context, config, board, legacy.locks.get(name), wake)
        self.verdicts = Verdicts(context, config, board, self.commander, self._objection, wake)
        self.intake = Intake(context, config, board, self._saw, self.verdicts.add, wake)
        self._gaps = Gaps(context, config, board, legacy.sequences.get(name), self.intake.fetched)
        self._handshake = Handshake(context, config, board, self._accepted, wake)
        self._client: Any = None

    def connect(self, reactor: Any) -> None:
        clock = self._context.clock
        endpoint: Any = Endpoint(reactor, self.config.host, self.config.port, self._unreachable)
        factory: Any = Factory.forProtocol(lambda: Link(self, self.config, clock))
        self._client = ClientService(endpoint, factory, retryPolicy=self._wait_before_retry, clock=clock)
        self._client.startService()

    def reconfigure(self, config: ControllerConfig) -> None:
        self.config = self.verdicts.config = self.intake.config = config
        self.board.set_mode(config.mode)
        self.commander.reconfigure(config)
        self._wake()

    @property
    def in_session(self) -> bool:
        return self._handshake.started

    def leave(self) -> None:
        """End the session as soon as no verdict is under way, with the pass signals down."""
        self._leaving = True
        self._wake()

    async def close(self) -> None:
        self._leaving = self._left = True
        if self._link:
            self._link.abort("the service stopped")
        if self._client:
            await self._client.stopService()
        self.intake.stop()
        self.commander.stop()

    def link_made(self, link: Link) -> None:
        self._link, self._link_made_at, self._first_frame_of_link = link, self._context.clock.seconds(), None
        self._handshake.begin(link)

    def link_lost(self, why: str) -> None:
        steady = self.board.link == "up" and self._context.clock.seconds() - self._link_made_at > _STEADY_AFTER_S
        self._failures = 0 if steady else self._failures + (not self._handshake.making_progress)
        self._link = self._first_frame_of_link = None
        self._handshake.end()
        if self._leaving and self._client.running:
            self._client.stopService()
        self.board.set_link("down", why)
        self._wake()

    def pushed(self, link: Link, frame: Frame) -> None:
        self.intake.pushed(link, frame)

    def next_errand(self) -> Errand | None:
        """Locks go before subscriptions, because the tool may be free until they arrive."""
        if not self._handshake.started:
            return self._handshake.next()
        errand = self.commander.next()
        if errand is None and self._leaving:
            return self._farewell()
        return errand or self._handshake.next() or (None if self.intake.held_back else self._gaps.next())

    def _farewell(self) -> Errand | None:
        link = self._link
        if link is None or self.intake.busy or self.verdicts.waiting:
            return None
        if not self._left:
            self._left = True
            self.commander.drop_pass_signals()
        return self.commander.next() or Errand(requests.stop(), lambda _: link.hang_up("the service stopped"))

    def _accepted(self, step: str) -> None:
        if step == "the session":
            self.commander.link_started()
        elif step == "results":
            self.intake.subscribed()
            self._gaps.link_started()

    def _saw(self, part: Part) -> None:
        if part.origin == "fetched":
            return
        self._first_frame_of_link = self._first_frame_of_link or part.frame_id
        self.commander.tightening_began(surely=part.origin == "live" and part.role != "object")
        if part.role == "report":
            self._gaps.saw(part.id, part.time)

    def _objection(self, action: Action, is_pass: bool, cycle: Timing) -> str | None:
        """A late lock or text is still right. A late pass or decrement would count for another bolt."""
        if not is_pass and action.action != "batch_decrement":
            return None
        if self._left and is_pass:
            return "the service is stopping"
        if is_pass and cycle.recovered:
            return "not sent after the restart; it may have been sent before"
        if self._first_frame_of_link is None or cycle.first_frame < self._first_frame_of_link:
            return "the link was lost after the tightening"
        if not is_pass:
            return None
        if cycle.first_frame < self.intake.pairer.newest:
            return "the next tightening has already come"
        if self.intake.held_back:
            return "the service is behind, and a later tightening may be unread"
        if self.commander.keeper.lock:
            return "the tool is locked"
        age_s = self._context.clock.seconds() - cycle.last_received_at
        return f"it is {age_s:.0f} s late" if age_s > self.config.pass_within_s else None

    def _wake(self) -> None:
        self._context.journal.afterwards(self._work)

    def _work(self) -> None:
        waiting = self.verdicts.waiting
        # Fetched results come in bursts of our own making, and are no reason to stop reading.
        unjudged = sum(bool(cycle.first_frame) for cycle, _ in waiting) if len(waiting) > 1 else 0
        most = _MOST_UNJUDGED_WHEN_BEHIND if self._context.pool.backlog > _BEHIND else _MOST_UNJUDGED
        self.intake.held_back = self.intake.unstored >= _MOST_UNSTORED or unjudged >= most
        if self._link:
            self._link.listen(not self.intake.held_back)
            self._link.work()
        else:
            self.commander.link_down()

    def _unreachable(self, why: str) -> None:
        self._failures += 1
        if not self._leaving:
            self.board.set_link("down", why)

    def _wait_before_retry(self, _: int) -> float:
        """Twisted's own count starts again with each TCP connection, even one that the controller then refuses."""
        wait_s = min(_FIRST_WAIT_S * 1.5 ** min(self._failures, 20), _LONGEST_WAIT_S)
        return float(wait_s * random.uniform(0.8, 1.2))
