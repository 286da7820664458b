"""A simulated controller without its sockets. Give `connect` anything that takes bytes."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from snugpoint.curves.curve import Curve
from snugpoint.openprotocol.fields import Fields
from snugpoint.openprotocol.framing import Frame
from snugpoint.result import ResultKind
from snugpoint.simulator.connection import Connection
from snugpoint.simulator.habits import Habits
from snugpoint.simulator.link import Clock, Push, Wire
from snugpoint.simulator.recording import Recording
from snugpoint.simulator.reports import Bolt, Run
from snugpoint.simulator.station import Command, Station

Entry = TypeVar("Entry")


class ToolLocked(RuntimeError):
    """The trigger was pulled on a locked tool."""


class Machine(Station):
    def __init__(self, name: str, habits: Habits, clock: Clock, *, first_id: int = 1, keep: int = 10_000) -> None:
        """`keep` bounds the results held for MID 0064. Each log holds at least that many entries."""
        super().__init__()
        self.name, self.habits, self.clock = name, habits, clock
        self.next_id = first_id
        self._keep = keep
        self.connections: list[Connection] = []
        self.runs: dict[int, Run] = {}
        self.last_run: Run | None = None
        self.alarm: Fields | None = None

        self.requests: list[Frame] = []
        """All that clients sent, but for acknowledgements."""
        self.commands: list[Command] = []
        self.pushes: list[Push] = []
        self.faults: list[str] = []
        """What clients did wrong."""

        self.on_subscribed: list[Callable[[], object]] = []
        self.on_command: list[Callable[[Command], object]] = []
        self.on_acknowledged: list[Callable[[Push], object]] = []
        self.on_fault: list[Callable[[str], object]] = []

    @property
    def subscribed(self) -> bool:
        return any(connection.subscribed for connection in self.connections)

    @property
    def settled(self) -> bool:
        """Whether nothing waits for an acknowledgement."""
        return all(connection.link.settled for connection in self.connections)

    def change(self, **habits: Any) -> None:
        """Takes effect at once, also on open connections."""
        self.habits = replace(self.habits, **habits)

    def connect(self, wire: Wire) -> Connection:
        self.connections.append(connection := Connection(self, wire))
        return connection

    def drop(self) -> None:
        """Cut every connection. What was not yet sent is lost, but results can still be fetched."""
        for connection in list(self.connections):
            connection.abort()

    def tighten(
        self,
        curve: Curve | Recording | Sequence[Curve | Recording],
        ok: bool | Sequence[bool] = True,
        order: str = "RAT",
        program: int = 1,
        part_id: str = "",
        kind: ResultKind = "tightening",
        *,
        torque_nm: float | None = None,
        stamp: str | None = None,
    ) -> int:
        """Run one bolt, or several at once for a list of curves, and return the tightening id.

        `order` names what is pushed: the result (R), the angle trace (A) and the torque trace (T).
        `torque_nm` and `stamp` replace the curve's peak and the clock's time in what is reported.
        """
        _check_order(order)
        if (self.lock == "tool" and kind != "batch") or (self.lock == "tightening" and kind == "tightening"):
            raise ToolLocked(f"{self.name} is locked")
        curves = curve if isinstance(curve, Sequence) else [curve]
        recordings = [each if isinstance(each, Recording) else Recording(each) for each in curves]
        bolts = tuple(
            Bolt(recording, good, recording.torque_nm if torque_nm is None else torque_nm)
            for recording, good in zip(recordings, ok if isinstance(ok, Sequence) else [ok] * len(curves), strict=True)
        )
        if self.batch_size and kind == "tightening":
            self.batch_counter = self.batch_counter % self.batch_size + all(bolt.ok for bolt in bolts)
        if self.habits.ids_restart_after and self.next_id > self.habits.ids_restart_after:
            self.restart_ids()
        self.green_light, self.text = False, []
        run = Run(
            self.next_id, stamp or self._stamp(), kind, program, part_id, self.batch_size, self.batch_counter, bolts
        )
        self.next_id += 1
        self.last_run = self.runs[run.tightening_id] = run
        if len(self.runs) > self._keep:
            del self.runs[next(iter(self.runs))]
        self.push(run.tightening_id, order)
        return run.tightening_id

    def push(self, tightening_id: int, order: str = "RAT") -> None:
        """Send parts of an earlier tightening, again or late."""
        _check_order(order)
        for connection in list(self.connections):
            connection.push_run(self.runs[tightening_id], order)

    def send_bytes(self, data: bytes) -> None:
        """Put anything on the wire, past the controller's own rules."""
        for connection in list(self.connections):
            connection.link.wire.write(data)

    def restart_ids(self, first_id: int = 1) -> None:
        """As after a reset, which also empties the store of results."""
        self.next_id, self.last_run = first_id, None
        self.runs.clear()

    def raise_alarm(self, code: str = "E404", text: str = "Simulated alarm") -> None:
        self.alarm = {"active": True, "alarm_code": code, "text": text, "time": self._stamp()}
        self.alarm |= {"controller_ready": True, "tool_ready": False}
        for connection in list(self.connections):
            connection.push_alarm(71, self.alarm)

    def clear_alarm(self) -> None:
        alarm, self.alarm = self.alarm, None
        if alarm:
            for connection in list(self.connections):
                connection.push_alarm(74, alarm)

    def _stamp(self) -> str:
        return time.strftime("%Y-%m-%d:%H:%M:%S", time.localtime(self.clock.seconds()))

    # What follows is for `Connection`. Listeners are copied because one may remove itself.

    def forget(self, connection: Connection) -> None:
        self.connections.remove(connection)
        if not self.habits.lock_survives_link:
            self.unlock(connection)

    def note(self, log: list[Entry], entry: Entry) -> None:
        log.append(entry)
        if len(log) > 2 * self._keep:
            del log[: -self._keep]

    def note_subscribed(self) -> None:
        for listener in list(self.on_subscribed):
            listener()

    def note_acknowledged(self, push: Push) -> None:
        for listener in list(self.on_acknowledged):
            listener(push)

    def note_command(self, mid: int, fields: Fields, error_code: int | None) -> None:
        after_id = self.last_run.tightening_id if self.last_run else None
        self.note(self.commands, command := Command(mid, fields, error_code, self.clock.seconds(), after_id))
        for listener in list(self.on_command):
            listener(command)

    def note_fault(self, fault: str) -> None:
        self.note(self.faults, fault)
        for listener in list(self.on_fault):
            listener(fault)


def _check_order(order: Sequence[str]) -> None:
    if not set(order) <= set("RAT"):
        raise ValueError(f"order {order!r} may hold only R (result), A (angle trace) and T (torque trace)")
