"""How a simulated controller answers one client."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from snugpoint.openprotocol.errors import NOT_FOUND, UNKNOWN_MID, RemoteProtocolError
from snugpoint.openprotocol.fields import Fields
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.layouts import name_of
from snugpoint.openprotocol.messages import decode
from snugpoint.simulator import reports
from snugpoint.simulator.link import Link, Push, Wire
from snugpoint.simulator.reports import Report, Run, report
from snugpoint.simulator.station import COMMANDS

if TYPE_CHECKING:
    from snugpoint.simulator.machine import Machine

_RESULT, _ALARM, _TRACE, _OPERATION = 61, 71, 900, 1201
_TRACE_PARTS = {"A": ("angle", "001"), "T": ("torque", "002")}
_INVALID_DATA = 1


class _Refused(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


class Connection:
    def __init__(self, machine: "Machine", wire: Wire) -> None:
        self._machine = machine
        self.link = Link(wire, machine.clock, lambda: machine.habits, machine.note_acknowledged, self._give_up)
        self.started = False
        self._open = True
        self._revisions: dict[int, int] = {}  # by the MID subscribed to
        self._without_acks: set[int] = set()
        self._trace_types: set[str] = set()
        self._handlers: dict[int, Callable[[Frame, Fields], None]] = {
            1: self._start,
            3: self._stop,
            8: self._subscribe_by_mid_0008,
            9: lambda frame, fields: self._unsubscribe(frame, fields["wanted_mid"], error=72),
            60: lambda frame, _: self._subscribe(frame, _RESULT, frame.revision, twice_error=9),
            63: lambda frame, _: self._unsubscribe(frame, _RESULT, error=10),
            64: self._old_result,
            70: lambda frame, _: self._subscribe(frame, _ALARM, frame.revision, twice_error=11),
            73: lambda frame, _: self._unsubscribe(frame, _ALARM, error=12),
            78: self._clear_alarm,
            9999: lambda frame, _: self.link.send(Report(9999)),
            **dict.fromkeys(COMMANDS, self._command),
        }

    @property
    def subscribed(self) -> bool:
        """To results and, unless the controller refuses them, to both traces."""
        traces = {"001", "002"} <= self._trace_types or _TRACE in self._machine.habits.refusals
        return traces and (_RESULT in self._revisions or _OPERATION in self._revisions)

    def receive(self, data: bytes) -> None:
        try:
            for frame in self.link.receive(data if self._open else b""):
                if self._open:
                    self._answer(frame)
        except RemoteProtocolError as error:
            self._give_up(str(error))

    def lost(self) -> None:
        if self._open:
            self._open = False
            self.link.stop()
            self._machine.forget(self)

    def abort(self) -> None:
        self.lost()
        self.link.wire.abort()

    def push_run(self, run: Run, order: str) -> None:
        habits = self._machine.habits
        for part in order:
            if part == "R":
                self._push_result(run, self._revisions)
            elif run.kind != "batch" and _TRACE_PARTS[part][1] in self._trace_types:
                for spindle in range(1, len(run.bolts) + 1):
                    trace = reports.trace(self._revisions[_TRACE], run, spindle, _TRACE_PARTS[part][0], habits)
                    self._push(_TRACE, trace, run, part)
                if habits.system == "mt_focus" and part == order.rstrip("R")[-1]:
                    self._push(_TRACE, reports.plot_parameters(run, habits), run)

    def push_alarm(self, mid: int, fields: Fields) -> None:
        if revision := self._revisions.get(_ALARM):
            self._push(_ALARM, report(mid, min(revision, 2) if mid == 74 else revision, **fields))

    def _push_result(self, run: Run, subscriptions: Iterable[int]) -> None:
        machine = self._machine
        if _RESULT in subscriptions:
            result = reports.result(_RESULT, self._revisions[_RESULT], run, machine.name, machine.habits)
            self._push(_RESULT, result, run, "R")
        if _OPERATION in subscriptions:
            for message in reports.operation(self._revisions[_OPERATION], run, machine.habits):
                self._push(_OPERATION, message, run, "R")

    def _push(self, subscription: int, message: Report, run: Run | None = None, part: str = "") -> None:
        if self._open:
            push = Push(message.mid, run.tightening_id if run else None, part)
            self._machine.note(self._machine.pushes, push)
            wants_ack = self._machine.habits.wait_for_acks and subscription not in self._without_acks
            self.link.send(message, push, wants_ack=wants_ack)

    def _give_up(self, reason: str) -> None:
        if self._open:
            self._machine.note_fault(reason)
            self.abort()

    def _answer(self, frame: Frame) -> None:
        machine, habits = self._machine, self._machine.habits
        machine.note(machine.requests, frame)
        if not self.started and frame.mid != 1:
            machine.note_fault(f"MID {frame.mid:04} came before MID 0001")
            return
        fields = decode(frame).fields
        subject = fields.get("wanted_mid") or frame.mid
        if subject in habits.unanswered:
            return
        try:
            if subject in habits.refusals or frame.mid not in self._handlers:
                raise _Refused(habits.refusals.get(subject, UNKNOWN_MID))
            if None in fields.values() or "raw" in fields:
                machine.note_fault(f"MID {frame.mid:04} ({name_of(frame.mid)}) has bad data: {frame.data[:80]!r}")
                raise _Refused(_INVALID_DATA)
            self._handlers[frame.mid](frame, fields)
        except _Refused as refusal:
            self.link.send(report(4, refused_mid=self._named(frame), error_code=refusal.code))
            if frame.mid in COMMANDS:
                machine.note_command(frame.mid, fields, refusal.code)
            elif frame.mid == 1 and not self.started and habits.hang_up_on_refusal:
                self.lost()
                self.link.wire.close()

    def _named(self, frame: Frame) -> int:
        generic = frame.mid in (8, 9) and frame.data[:4].isdigit() and not self._machine.habits.reply_names_0008
        return int(frame.data[:4]) if generic else frame.mid

    def _accept(self, frame: Frame) -> None:
        self.link.send(report(5, accepted_mid=self._named(frame)))

    def _start(self, frame: Frame, _: Fields) -> None:
        machine, habits = self._machine, self._machine.habits
        if self.started:
            raise _Refused(96)
        if sum(connection.started for connection in machine.connections) >= habits.max_connections:
            raise _Refused(habits.busy_error)
        if frame.revision not in habits.start_revisions:
            raise _Refused(habits.revision_error)
        self.started = True
        if habits.sequence_numbers and frame.revision >= 6:
            self.link.start_numbering(frame)
        self.link.send(reports.identity(machine.name, frame.revision, habits))

    def _stop(self, frame: Frame, _: Fields) -> None:
        self._accept(frame)
        self.started = False
        self._revisions.clear()
        self._trace_types.clear()

    def _subscribe_by_mid_0008(self, frame: Frame, fields: Fields) -> None:
        mid, extra = fields["wanted_mid"], fields["extra"]
        if mid not in (_ALARM, _TRACE, _OPERATION):
            raise _Refused(73)
        types = {extra[start : start + 3] for start in range(32, len(extra), 3)}
        if (mid == _TRACE and extra[30:32] != f"{len(types):02}") or (mid == _OPERATION and len(extra) != 31):
            raise _Refused(_INVALID_DATA)
        if mid != _ALARM and (extra[0] != "0" or not types <= {"001", "002", "003"}):
            raise _Refused(78)
        self._subscribe(frame, mid, fields["wanted_revision"] or 1, twice_error=71, trace_types=types)

    def _subscribe(
        self, frame: Frame, mid: int, revision: int, twice_error: int, trace_types: set[str] | None = None
    ) -> None:
        machine, habits = self._machine, self._machine.habits
        offered = {
            _RESULT: habits.result_revisions,
            _ALARM: habits.alarm_revisions,
            _TRACE: habits.trace_revisions,
            _OPERATION: habits.operation_revisions,
        }
        if revision not in offered[mid]:
            raise _Refused(74 if frame.mid == 8 and habits.revision_error == 97 else habits.revision_error)
        new_types = (trace_types or set()) - self._trace_types
        if mid in self._revisions and not new_types:
            raise _Refused(twice_error)
        was_subscribed = self.subscribed
        self._revisions[mid] = revision
        self._trace_types |= new_types
        (self._without_acks.add if frame.no_ack else self._without_acks.discard)(mid)
        self._accept(frame)
        if mid == _ALARM:
            self.push_alarm(76, machine.alarm or {"active": False, "controller_ready": True, "tool_ready": True})
        elif machine.last_run and (mid == _OPERATION or (mid == _RESULT and habits.replay_last_result)):
            self._push_result(machine.last_run, [mid])
        elif mid == _OPERATION and habits.system == "mt_focus":
            # In place of a result to replay.
            self.link.send(report(4, refused_mid=self._named(frame), error_code=NOT_FOUND))
        if self.subscribed and not was_subscribed:
            machine.note_subscribed()

    def _unsubscribe(self, frame: Frame, mid: int, error: int) -> None:
        if self._revisions.pop(mid, None) is None:
            raise _Refused(error)
        if mid == _TRACE:
            self._trace_types.clear()
        self._accept(frame)

    def _old_result(self, frame: Frame, fields: Fields) -> None:
        machine = self._machine
        if frame.revision not in machine.habits.old_result_revisions:
            raise _Refused(machine.habits.revision_error)
        run = machine.runs.get(fields["tightening_id"]) if fields["tightening_id"] else machine.last_run
        if run is None:
            raise _Refused(NOT_FOUND)
        self.link.send(reports.result(65, frame.revision, run, machine.name, machine.habits))

    def _clear_alarm(self, frame: Frame, _: Fields) -> None:
        if not self._machine.alarm:
            raise _Refused(58)
        self._accept(frame)
        self._machine.clear_alarm()

    def _command(self, frame: Frame, fields: Fields) -> None:
        self._machine.obey(frame.mid, fields, self._machine.habits.system, self)
        self._accept(frame)
        self._machine.note_command(frame.mid, fields, None)
