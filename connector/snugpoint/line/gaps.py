"""Finds the tightening ids that never came, and asks the controller for their results."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from snugpoint.config.controller import ControllerConfig
from snugpoint.line.board import Board
from snugpoint.line.context import Context
from snugpoint.line.errand import Errand, outcome
from snugpoint.openprotocol import requests
from snugpoint.openprotocol.errors import NOT_FOUND
from snugpoint.openprotocol.framing import Frame
from snugpoint.openprotocol.negotiation import Ladder
from snugpoint.openprotocol.results import read_result
from snugpoint.openprotocol.session import Reply
from snugpoint.store.recovery import put_sequence

_LATEST = 0
_MOST_SILENCES = 3
_SET_ASIDE_S = 86_400


@dataclass
class _Sequence:
    last_id: int | None = None
    last_time: str = ""
    missing: list[int] = field(default_factory=list)
    was_empty: bool = False
    """The controller had no result when we first met it, so whatever it holds now was made on our watch."""


class Gaps:
    def __init__(
        self, context: Context, config: ControllerConfig, board: Board, stored: Any, on_fetched: Callable[[Frame], None]
    ) -> None:
        self._context, self._config, self._board, self._on_fetched = context, config, board, on_fetched
        self._sequence = _Sequence(**(stored or {}))
        self._ladder = Ladder((3, 2, 1))  # revision 3 is the first to give the unit
        self._ask_latest = False
        self._cannot: str | None = None if config.fetch_missed else "fetch_missed is 0"
        self._silences, self._set_aside_until = 0, 0.0
        self._not_found: list[int] = []

    def link_started(self) -> None:
        if self._config.fetch_missed and self._config.pair_by != "time":
            self._ask_latest, self._cannot = True, None
            if self._context.clock.seconds() < self._set_aside_until:
                self._give_up("the controller hangs up on MID 0064")

    def saw(self, number: int | None, time: str) -> None:
        """Call it before the result is stored, so that both land in one commit."""
        sequence, last = self._sequence, self._sequence.last_id
        if not number or self._config.pair_by == "time" or (number, time) == (last, sequence.last_time):
            return
        if number in sequence.missing:
            sequence.missing.remove(number)
        else:
            if last is not None and number > last:
                self._missed(last + 1, number - 1)
            elif last is not None and number < last and time > sequence.last_time:
                self._board.event("gap", f"the tightening ids started again, at {number} after {last}")
                self._missed(1 if number <= self._config.fetch_missed else number, number - 1)
            elif last is None and sequence.was_empty and self._ask_latest:
                # Nothing tells where its ids begin, so go back until it has no more.
                sequence.missing = list(range(number - 1, max(0, number - 1 - self._config.fetch_missed), -1))
            sequence.last_id, sequence.last_time = number, time
            sequence.was_empty &= bool(sequence.missing)
        self._save()

    def next(self) -> Errand | None:
        if self._cannot or not (self._ask_latest or self._sequence.missing):
            return None
        number = _LATEST if self._ask_latest else self._sequence.missing[0]
        return Errand(requests.old_result(number, self._ladder.revision), partial(self._answered, number), True)

    def _answered(self, number: int, reply: Reply | None) -> None:
        if reply is None:
            self._silences += 1
            if self._silences >= _MOST_SILENCES:
                self._set_aside_until = self._context.clock.seconds() + _SET_ASIDE_S
            return
        self._silences = 0
        if reply.error_code not in (None, NOT_FOUND):
            if not self._ladder.refused():
                self._give_up(f"MID 0064 was refused with {outcome(reply)[1]}")
        elif number == _LATEST:
            self._got_latest(reply.frame if reply.error_code is None else None)
            self._ask_latest = False
        elif number in self._sequence.missing:
            self._got(number, reply.frame if reply.error_code is None else None)

    def _got_latest(self, frame: Frame | None) -> None:
        sequence, result = self._sequence, frame and read_result(frame)
        first_meeting = sequence.last_id is None and not sequence.was_empty
        if frame is None or result is None or not result.tightening_id:
            sequence.was_empty |= first_meeting
            self._save()
        elif (result.tightening_id, result.time) != (sequence.last_id, sequence.last_time):
            self.saw(result.tightening_id, result.time)
            if not first_meeting:  # what was tightened before we came is not ours to record
                self._on_fetched(frame)

    def _got(self, number: int, frame: Frame | None) -> None:
        sequence = self._sequence
        sequence.missing.remove(number)
        if frame is None and sequence.was_empty:
            sequence.missing = [later for later in sequence.missing if later > number]
        elif frame is None:
            self._not_found.append(number)
        if not sequence.missing:
            sequence.was_empty = False
            self._report_not_found()
        self._save()
        if frame:
            self._on_fetched(frame)

    def _missed(self, first: int, last: int) -> None:
        room = 0 if self._cannot else self._config.fetch_missed - len(self._sequence.missing)
        first_fetched = max(first, last + 1 - max(room, 0))
        if first < first_fetched:
            why = self._cannot or f"more than fetch_missed = {self._config.fetch_missed} are missing"
            self._record_gap(first, first_fetched - 1, why)
        self._sequence.missing += [n for n in range(first_fetched, last + 1) if n not in self._sequence.missing]

    def _give_up(self, why: str) -> None:
        self._cannot, self._ask_latest = why, False
        self._not_found += self._sequence.missing
        self._sequence.missing = []
        self._report_not_found(why)
        self._save()

    def _report_not_found(self, why: str = "the controller does not have them") -> None:
        numbers, self._not_found = set(self._not_found), []
        firsts, lasts = (sorted(n for n in numbers if n + step not in numbers) for step in (-1, 1))
        for first, last in zip(firsts, lasts, strict=True):
            self._record_gap(first, last, why)

    def _record_gap(self, first: int, last: int, why: str) -> None:
        which = f"tightening {first} is" if first == last else f"tightenings {first} to {last} are"
        self._board.event("gap", f"{which} not on record: {why}", first_id=first, last_id=last)

    def _save(self) -> None:
        content = json.dumps(vars(self._sequence))
        self._context.journal.write(partial(put_sequence, controller=self._config.name, content=content))
