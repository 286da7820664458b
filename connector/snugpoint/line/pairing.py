"""Puts a result and its traces together, in whatever order they come, and never by guess."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from snugpoint.line.parts import Part
from snugpoint.result import seconds_apart

_MOST_OPEN = 64
_MOST_PARTS = 400
_TRACES_APART_S = 2


class Timing(NamedTuple):
    """When a cycle came, without its frames."""

    first_frame: int
    last_received_at: float
    recovered: bool


@dataclass(eq=False, slots=True)
class Cycle:
    """One run of the tool: one bolt, or one for each spindle."""

    parts: list[Part] = field(default_factory=list)
    report: Part | None = None
    objects: list[Part] = field(default_factory=list)
    traces: list[Part] = field(default_factory=list)
    deadline: float = 0.0

    def add(self, parts: Iterable[Part]) -> None:
        for part in parts:
            self.parts.append(part)
            if part.role == "report":
                self.report = part if self.report is None or self.report.origin == "fetched" else self.report
            else:
                (self.objects if part.role == "object" else self.traces).append(part)

    @property
    def complete(self) -> bool:
        report = self.report
        # A result that was asked for may yet be pushed, and only then can it pass.
        if report is None or report.origin == "fetched" or len(self.objects) < report.objects:
            return False
        if report.result and report.result.kind == "batch":
            return True
        return len(self.traces) >= 2 * max(report.objects, 1) and len({trace.role for trace in self.traces}) == 2

    @property
    def first_frame(self) -> int:
        """Orders the cycles. A fetched result is old however late it comes."""
        return min((part.frame_id for part in self.parts if part.origin != "fetched"), default=0)

    @property
    def timing(self) -> Timing:
        recovered = all(part.origin == "recovered" for part in self.parts)
        return Timing(self.first_frame, max(part.received_at for part in self.parts), recovered)


class Pairer:
    """Goes by id. It goes by time stamp where ids are useless, or where those of traces prove to be other numbers."""

    def __init__(self, pair_by: str) -> None:
        self._pair_by = pair_by
        self._ids_agree: bool | None = {"id": True, "time": False}.get(pair_by)
        self._last_report: Part | None = None
        self._stuck_id: int | None = None
        self._open: list[Cycle] = []
        self._newest_closed = 0

    @property
    def newest(self) -> int:
        """The first frame of the latest cycle, open or not."""
        return max([self._newest_closed, *(cycle.first_frame for cycle in self._open)])

    @property
    def awaits_traces(self) -> bool:
        return any(part.origin == "live" for cycle in self._open for part in cycle.parts)

    @property
    def deadline(self) -> float | None:
        return min((cycle.deadline for cycle in self._open), default=None)

    def add(self, part: Part, deadline: float) -> list[Cycle]:
        """The cycles that are now ready to be judged."""
        if part.role == "report" and part.origin != "fetched":
            self._watch_for_stuck_ids(part)
        if self._ids_agree is None and part.time and all(part.time != c.parts[0].time for c in self._open):
            self._fall_back_on_time()  # before a later tightening's id can match these by chance
        cycle = next((cycle for cycle in reversed(self._open) if self._continues(cycle, part)), None)
        if cycle is None:
            self._open.append(cycle := Cycle())
        cycle.add([part])
        cycle.deadline = deadline
        self._join(cycle, [other for other in self._open if self._matches(cycle, other)])
        ready = [cycle for cycle in self._open if cycle.complete or len(cycle.parts) >= _MOST_PARTS]
        if not ready and len(self._open) > _MOST_OPEN:
            ready = [min(self._open, key=lambda cycle: cycle.first_frame)]
        return self._close(ready)

    def postpone(self, deadline: float) -> None:
        for cycle in self._open:
            cycle.deadline = deadline

    def expire(self, now: float) -> list[Cycle]:
        if self._ids_agree is None and any(cycle.deadline <= now for cycle in self._open):
            self._fall_back_on_time()
        return self._close([cycle for cycle in self._open if cycle.deadline <= now or cycle.complete])

    def _close(self, cycles: list[Cycle]) -> list[Cycle]:
        for cycle in cycles:
            self._open.remove(cycle)
            self._newest_closed = max(self._newest_closed, cycle.first_frame)
        return cycles

    def _watch_for_stuck_ids(self, report: Part) -> None:
        last, self._last_report = self._last_report, report
        if self._pair_by == "auto" and last:
            self._stuck_id = report.id if last.id == report.id and last.time != report.time else None

    def _continues(self, cycle: Cycle, part: Part) -> bool:
        """Whether the part belongs with those of its own side: the result's messages, or the traces."""
        if part.role in ("angle", "torque"):
            if not cycle.traces or any((t.role, t.spindle) == (part.role, part.spindle) for t in cycle.traces):
                return False
            first = cycle.traces[0]
            if first.id != part.id:
                return False
            apart_s = seconds_apart(first.time, part.time)
            if not self._usable(part.id):
                return apart_s == 0
            return first.spindle != part.spindle or apart_s is None or apart_s <= _TRACES_APART_S
        report = cycle.report
        if part.role == "object":
            side = report if report and report.objects else next(iter(cycle.objects), None)
            return side is not None and side.id == part.id and all(o.spindle != part.spindle for o in cycle.objects)
        if report is None:
            return bool(part.objects and cycle.objects) and cycle.objects[0].id == part.id
        # One result can come twice: asked for, and pushed.
        return "fetched" in (report.origin, part.origin) and (report.id, report.time) == (part.id, part.time)

    def _matches(self, one: Cycle, other: Cycle, *, by_time: bool = False) -> bool:
        """Whether one holds the result and the other its traces."""
        if other.report:
            one, other = other, one
        if one is other or not one.report or one.traces or other.report or other.objects or not other.traces:
            return False
        report, trace = one.report, other.traces[0]
        ids_count = self._ids_agree is not False and self._usable(report.id) and self._usable(trace.id)
        if self._pair_by == "id" or (ids_count and not by_time):
            return report.id == trace.id and report.id is not None
        return seconds_apart(report.time, trace.time) == 0

    def _usable(self, number: int | None) -> bool:
        return number not in (None, 0, self._stuck_id)

    def _join(self, cycle: Cycle, candidates: list[Cycle]) -> bool:
        """Two candidates would be a guess."""
        if len(candidates) != 1:
            return False
        (other,) = candidates
        self._open.remove(other)
        cycle.add(other.parts)
        cycle.deadline = max(cycle.deadline, other.deadline)
        assert cycle.report
        if self._pair_by == "auto" and self._usable(cycle.report.id) and self._usable(cycle.traces[0].id):
            self._ids_agree = cycle.report.id == cycle.traces[0].id
        return True

    def _fall_back_on_time(self) -> None:
        for cycle in [cycle for cycle in self._open if cycle.report and not cycle.traces]:
            traces = [other for other in self._open if self._matches(cycle, other, by_time=True)]
            if traces and sum(self._matches(traces[0], rival, by_time=True) for rival in self._open) == 1:
                self._join(cycle, traces)
