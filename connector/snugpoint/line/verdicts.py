"""Takes a station's cycles, one after another, through the checks and into the store, and then has them acted on."""

import collections
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from snugpoint.config.actions import LOCKS, Action
from snugpoint.config.controller import ControllerConfig
from snugpoint.line.board import Board
from snugpoint.line.bolts import Case, cases
from snugpoint.line.commander import Command, Commander
from snugpoint.line.context import Context
from snugpoint.line.orders import request_for
from snugpoint.line.pairing import Cycle
from snugpoint.processes.jobs import Answer, Job
from snugpoint.store.entries import CommandEntry, Entry, add_record, take_from_inbox
from snugpoint.store.locks import Lock, add_lock
from snugpoint.store.resends import absorb

Objection = Callable[[Action, bool, Cycle], str | None]
"""Why an action, of a pass or not, is no longer to be sent for a cycle."""


@dataclass
class _Decision:
    entries: list[Entry]
    frames: list[int]
    began_at: float
    speaker: Entry | None = None
    """The bolt whose verdict goes to the controller for the whole cycle."""
    reason: str = ""
    commands: list[Command] = field(default_factory=list)
    locked_already: bool = False

    @property
    def lock_kinds(self) -> list[str]:
        return [command.action.action for command in self.commands if command.action.action in LOCKS]


class Verdicts:
    def __init__(
        self,
        context: Context,
        config: ControllerConfig,
        board: Board,
        commander: Commander,
        objection: Objection,
        on_progress: Callable[[], None],
    ) -> None:
        self._context, self.config, self._board, self._commander = context, config, board, commander
        self._objection, self._on_progress = objection, on_progress
        self.waiting: collections.deque[tuple[Cycle, float]] = collections.deque()
        """Each with the time at which it became ready. The first is being worked on."""
        self._storing: _Decision | None = None

    def add(self, cycle: Cycle) -> None:
        self.waiting.append((cycle, self._context.clock.seconds()))
        if len(self.waiting) == 1:
            self._begin()
        self._on_progress()

    def storage_failed(self) -> None:
        """A failing disk must not keep a reject from locking."""
        decision = self._storing
        if decision and decision.lock_kinds and not decision.locked_already:
            decision.locked_already = True
            self._commander.keeper.hold_unstored(decision.lock_kinds, decision.reason)
            self._on_progress()

    def _begin(self) -> None:
        all_cases = cases(self.waiting[0][0], self.config)
        bolts = [case.bolt for case in all_cases if case.bolt]
        if bolts:
            job = Job(self.config.name, self.config.byte_order, bolts, {})
            self._context.pool.judge(job, partial(self._judged, all_cases))
        else:
            self._judged(all_cases, [])

    def _judged(self, all_cases: list[Case], answers: list[Answer]) -> None:
        for case, answer in zip([case for case in all_cases if case.bolt], answers, strict=True):
            case.settle(answer)
        cycle, began_at = self.waiting[0]
        decision = _Decision([case.entry for case in all_cases], [part.frame_id for part in cycle.parts], began_at)
        self._choose_actions(decision, cycle)
        self._storing = decision
        write = partial(self._write, decision, self._context.clock.seconds())
        self._context.journal.write(write, partial(self._stored, decision), hurry=True, refused=self._unstorable)
        if self._context.journal.failing:
            self.storage_failed()

    def _choose_actions(self, decision: _Decision, cycle: Cycle) -> None:
        config, speaker = self.config, _speaker(decision.entries)
        if speaker is None or speaker.verdict is None or config.mode != "enforce":
            return
        undecided = config.on_fail if config.on_undecided is None else config.on_undecided
        is_pass = speaker.verdict == "pass"
        decision.speaker = speaker
        decision.reason = f"bolt {speaker.spindle}: {speaker.reason}" if speaker.spindle else speaker.reason
        for position, action in enumerate(
            {"pass": config.on_pass, "fail": config.on_fail}.get(speaker.verdict, undecided)
        ):
            request = request_for(action, config, speaker.verdict, decision.reason)
            objection = partial(self._objection, action, is_pass, cycle)
            decision.commands.append(Command(action, request, is_pass, objection, position=position))
        speaker.commands = [CommandEntry(each.action.action, each.request.mid) for each in decision.commands]

    def _write(
        self, decision: _Decision, now: float, database: sqlite3.Connection
    ) -> tuple[list[int | None], Lock | None]:
        """In the journal's thread. The record, its lock and the emptied inbox land together or not at all."""
        records, lock = [], None
        for entry in decision.entries:
            record = None if absorb(database, entry) else add_record(database, entry)
            records.append(record)
            if entry is decision.speaker and decision.lock_kinds and (record or decision.locked_already):
                lock = add_lock(database, entry.controller, decision.lock_kinds, record or 0, decision.reason, now)
        take_from_inbox(database, decision.frames)
        return records, lock

    def _stored(self, decision: _Decision, outcome: tuple[list[int | None], Lock | None]) -> None:
        records, lock = outcome
        counts = self._context.counts
        for entry, record in zip(decision.entries, records, strict=True):
            if record is None:
                self._board.log.info("resend ignored", tightening_id=entry.result and entry.result.tightening_id)
                continue
            if entry is decision.speaker and decision.commands:
                for command in decision.commands:
                    command.record = record
                self._commander.carry_out(decision.commands, lock)
            if entry.verdict:
                counts.count_verdict(entry.verdict)
                counts.count_latency(self._context.clock.seconds() - decision.began_at)
            self._board.log.info(entry.kind, record=record, verdict=entry.verdict, reason=entry.reason)
        self._advance()

    def _unstorable(self) -> None:
        self._board.raise_alarm("store", "a tightening could not be recorded; see the log, then restart the service")
        self.storage_failed()
        self._advance()

    def _advance(self) -> None:
        self._storing = None
        self.waiting.popleft()
        if self.waiting:
            self._begin()
        self._on_progress()


def _speaker(entries: list[Entry]) -> Entry | None:
    """Our worst reject, or else a pass if every bolt passed. The controller's own NOK is left to the controller."""
    if entries[0].origin in ("fetched", "replayed"):
        return None
    ours = [entry for entry in entries if not (entry.result and entry.result.ok is False)]
    for verdict in ("fail", "undecided"):
        if reject := next((entry for entry in ours if entry.verdict == verdict), None):
            return reject
    return entries[-1] if all(entry.verdict == "pass" for entry in entries) else None
