"""A station's incoming messages: each is stored, then acknowledged, and meanwhile paired."""

import sqlite3
from collections.abc import Callable
from typing import Any

from snugpoint.config.controller import ControllerConfig
from snugpoint.line.board import Board
from snugpoint.line.context import Context
from snugpoint.line.link import Link
from snugpoint.line.pairing import Cycle, Pairer
from snugpoint.line.parts import Part, part_of
from snugpoint.openprotocol.errors import RemoteProtocolError
from snugpoint.openprotocol.framing import Frame, parse_message
from snugpoint.openprotocol.messages import decode
from snugpoint.store.entries import Origin, add_frame, add_to_inbox
from snugpoint.store.recovery import InboxFrame

_REMEMBERED = 48
_REPLAY_WITHIN_S = 2.0
_SLOW_S = 0.25
_MOST_REPEATS_HELD = 16
_ALARM, _ALARM_ACKNOWLEDGED, _ALARM_STATUS = 71, 74, 76


class Intake:
    def __init__(
        self,
        context: Context,
        config: ControllerConfig,
        board: Board,
        on_part: Callable[[Part], None],
        on_cycle: Callable[[Cycle], None],
        on_progress: Callable[[], None],
    ) -> None:
        self._context, self.config, self._board = context, config, board
        self._on_part, self._on_cycle, self._on_progress = on_part, on_cycle, on_progress
        self.pairer = Pairer(config.pair_by)
        self.unstored = 0
        self.held_back = False
        """While the link is not being read, a trace is not late."""
        self._seen: dict[int, None] = {}
        self._replay_until = 0.0
        self._timer: Any = None

    @property
    def busy(self) -> bool:
        return bool(self.unstored) or self.pairer.awaits_traces

    def subscribed(self) -> None:
        self._replay_until = self._context.clock.seconds() + _REPLAY_WITHIN_S

    def pushed(self, link: Link, frame: Frame) -> None:
        now = self._context.clock.seconds()
        origin: Origin = "fetched" if frame.mid == 65 else "live"  # an answer that we had given up on
        if frame.mid in (61, 1201):
            origin, self._replay_until = "replayed" if now < self._replay_until else "live", 0.0
        is_status = frame.mid in (_ALARM_ACKNOWLEDGED, _ALARM_STATUS)
        is_resend = not is_status and self._is_resend(frame)
        if (is_status or is_resend) and self._context.journal.failing and self.unstored >= _MOST_REPEATS_HELD:
            return  # these come again on every link, and must not make us deaf to the loss of one
        if is_resend:
            link.session.count_useless(now)
            self._store(lambda database: None, link, frame, None, hurry=True)  # its first copy may not be on disk yet
        else:
            self._take(frame, origin, link)

    def fetched(self, frame: Frame) -> None:
        self._take(frame, "fetched", None)

    def recover(self, stored: InboxFrame) -> None:
        frame = parse_message(stored.raw)
        self._is_resend(frame)
        if part := part_of(frame, self.config):
            part.frame_id, part.received_at = stored.id, stored.received_at
            part.origin = "recovered" if stored.origin == "live" else stored.origin
            self._pass_on(self._pair(part))

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _is_resend(self, frame: Frame) -> bool:
        """Only the quick case. The store catches the resends that are older, or from before a restart."""
        key = hash(frame.data)
        if key in self._seen:
            return True
        self._seen[key] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        return False

    def _take(self, frame: Frame, origin: Origin, link: Link | None) -> None:
        name, frame_id, now = self.config.name, next(self._context.frame_ids), self._context.clock.seconds()
        part, cycles = self._read(frame), []
        if part:
            part.frame_id, part.received_at, part.origin = frame_id, now, origin
            self._on_part(part)
            cycles = self._pair(part)

        def write(database: sqlite3.Connection) -> None:
            add_frame(database, frame_id, name, now, frame.raw)
            if part:
                add_to_inbox(database, frame_id, origin)

        # The frame that completes a tightening is hurried by whoever takes the cycle.
        self._store(write, link, frame, part, hurry=not cycles)
        self._pass_on(cycles)

    def _store(
        self,
        write: Callable[[sqlite3.Connection], None],
        link: Link | None,
        frame: Frame,
        part: Part | None,
        hurry: bool,
    ) -> None:
        def stored(_: None) -> None:
            self.unstored -= 1
            now = self._context.clock.seconds()
            if part and now - part.received_at > _SLOW_S:
                part.slowly_stored = True
                self.pairer.postpone(now + self.config.trace_timeout_s)  # the rest could not be sent until now
            if link:
                link.session.acknowledge(frame)
            self._on_progress()

        self.unstored += 1
        self._context.journal.write(write, stored, hurry=hurry)
        self._on_progress()

    def _read(self, frame: Frame) -> Part | None:
        if frame.mid in (_ALARM, _ALARM_ACKNOWLEDGED, _ALARM_STATUS):
            self._note_alarm(frame)
            return None
        try:
            part = part_of(frame, self.config)
        except RemoteProtocolError as error:
            self._board.raise_alarm("unreadable", f"a trace cannot be read: {error}")
            return None
        if part and part.role == "torque":
            self._board.clear_alarm("unreadable")
            self._board.clear_alarm("controller")
        return part

    def _note_alarm(self, frame: Frame) -> None:
        fields = decode(frame).fields
        self._board.clear_alarm("controller")
        if frame.mid == _ALARM or (frame.mid == _ALARM_STATUS and fields.get("active")):
            text = " ".join(filter(None, ["controller alarm", fields.get("alarm_code"), fields.get("text")]))
            self._board.raise_alarm("controller", text, "controller_alarm")

    def _pair(self, part: Part) -> list[Cycle]:
        cycles = self.pairer.add(part, self._context.clock.seconds() + self.config.trace_timeout_s)
        self._arm()
        return cycles

    def _pass_on(self, cycles: list[Cycle]) -> None:
        for cycle in cycles:
            self._on_cycle(cycle)

    def _arm(self) -> None:
        """A timer that fires early only sets itself again, which is cheaper than moving it for every message."""
        deadline = self.pairer.deadline
        if deadline is not None and self._timer is None:
            wait_s = max(deadline - self._context.clock.seconds(), 0)
            self._timer = self._context.clock.callLater(wait_s, self._expire)

    def _expire(self) -> None:
        self._timer = None
        now = self._context.clock.seconds()
        if (self.held_back or self.unstored) and not self._context.journal.failing:
            self.pairer.postpone(now + self.config.trace_timeout_s)
        cycles = self.pairer.expire(now)
        self._arm()
        self._pass_on(cycles)
