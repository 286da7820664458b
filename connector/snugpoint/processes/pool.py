"""Shares jobs among supervised workers. Every job gets its answers, whatever a plugin does."""

import collections
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import structlog
from twisted.internet.defer import Deferred

from snugpoint.analysis.rules import without_curve
from snugpoint.config.load import Config
from snugpoint.errors import ConfigError
from snugpoint.processes.handle import Worker
from snugpoint.processes.jobs import Answer, Job

_STUCK_S = 0.25
_MOST_SPARES = 4
_SPARE_IDLE_S = 60.0
_RESTART_AFTER_S = 2.0
_log = structlog.get_logger()


@dataclass(eq=False)
class _Ticket:
    job: Job
    done: Callable[[list[Answer]], None]
    since: float = 0.0
    """When a worker took it."""
    retried: bool = False

    @property
    def joint(self) -> str | None:
        return self.job.bolts[0].joint


class Pool:
    def __init__(self, reactor: Any, clock: Any, on_provenance: Callable[[dict[str, str]], None]) -> None:
        self._reactor, self._clock, self._on_provenance = reactor, clock, on_provenance
        self._config: Config | None = None
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Ticket] = {}
        self._waiting: collections.deque[_Ticket] = collections.deque()
        self._suspects: set[str | None] = set()
        """Joints whose last job cost a worker."""
        self._trials: dict[Worker, Deferred[None]] = {}
        self._needed_spares_at = self._failed_start_at = float("-inf")
        self._stopped: Deferred[None] | None = None
        self.failures = 0

    @property
    def backlog(self) -> int:
        return len(self._waiting)

    @property
    def ready(self) -> int:
        return len(self._idle) + len(self._busy)

    def use(self, config: Config) -> Deferred[None]:
        """Change to this config once a worker has loaded it. If it cannot, fail with ConfigError and keep the old."""
        self._trials[self._start(config)] = loaded = Deferred[None]()
        if self._config is None:
            for _ in range(config.tables.service.workers - 1):
                self._start(config)
        return loaded

    def judge(self, job: Job, done: Callable[[list[Answer]], None]) -> None:
        self._waiting.append(_Ticket(job, done))
        self._dispatch()

    def tend(self) -> None:
        """Call this a few times a second. It replaces dead workers, and adds spares while all are stuck."""
        if self._config is None or self._stopped:
            return
        now, wanted = self._clock.seconds(), self._config.tables.service.workers
        current = [worker for worker in self._workers if worker.config is self._config and not worker.dying]
        stuck = sum(now - ticket.since > _STUCK_S for ticket in self._busy.values())
        if stuck >= len(current) and stuck < wanted + _MOST_SPARES:
            self._needed_spares_at, wanted = now, max(wanted, stuck + 1)
        if now - self._failed_start_at > _RESTART_AFTER_S:
            for _ in range(wanted - len(current)):
                self._start(self._config)
        if len(current) > wanted and self._idle and now - self._needed_spares_at > _SPARE_IDLE_S:
            self._idle.pop(0).kill()

    def stop(self) -> Deferred[None]:
        """Jobs that are still open stay in the store's inbox, for the next start."""
        self._stopped = Deferred()
        self._idle.clear()
        self._busy.clear()
        for worker in self._workers:
            worker.kill()
        if not self._workers:
            self._stopped.callback(None)
        return self._stopped

    def _start(self, config: Config) -> Worker:
        worker = Worker(self._reactor, self._clock, config, self._became_ready, self._answered, self._died)
        self._workers.add(worker)
        return worker

    def _dispatch(self) -> None:
        while self._idle and (ticket := self._next()):
            worker = self._idle.pop()  # the last one used has warm caches
            self._busy[worker], ticket.since = ticket, self._clock.seconds()
            worker.run(ticket.job)

    def _next(self) -> _Ticket | None:
        """Suspects share one worker, so that many stations with one bad plugin cannot starve the rest."""
        barred = self._suspects if any(t.joint in self._suspects for t in self._busy.values()) else ()
        for ticket in self._waiting:
            if ticket.joint not in barred:
                self._waiting.remove(ticket)
                return ticket
        return None

    def _became_ready(self, worker: Worker, provenance: dict[str, str]) -> None:
        self._on_provenance(provenance)
        trial = self._trials.pop(worker, None)
        if trial or self._config is None:
            self._config = worker.config
            for outdated in [idle for idle in self._idle if idle.config is not self._config]:
                self._idle.remove(outdated)
                outdated.kill()
        if trial:
            trial.callback(None)
        self._free(worker)

    def _answered(self, worker: Worker, answers: list[Answer]) -> None:
        ticket = self._busy.pop(worker)
        if not ticket.job.excuses:
            self._suspects.discard(ticket.joint)
        self._free(worker)
        ticket.done(answers)

    def _free(self, worker: Worker) -> None:
        if worker.config is self._config:
            self._idle.append(worker)
        else:
            worker.kill()
        self._dispatch()

    def _died(self, worker: Worker, cause: str, check: str | None) -> None:
        self._workers.remove(worker)
        if worker in self._idle:
            self._idle.remove(worker)
            self._note_failure(cause)
        if self._stopped:
            if not self._workers:
                self._stopped.callback(None)
        elif worker in self._trials:
            self._trials.pop(worker).errback(ConfigError(cause))
        elif worker in self._busy:
            self._rescue(self._busy.pop(worker), cause, check)
            self.tend()
            self._dispatch()
        elif not worker.ready and worker.config is self._config:
            self._failed_start_at = self._clock.seconds()
            self._note_failure(cause)
            for _ in range(0 if self.ready else len(self._waiting)):
                _give_up(self._waiting.popleft(), f"the checks cannot be started: {cause}")

    def _rescue(self, ticket: _Ticket, cause: str, check: str | None) -> None:
        """Run the job again without the check that was to blame, because another may still fail the bolt."""
        self._note_failure(cause, controller=ticket.job.controller, check=check)
        self._suspects.add(ticket.joint)
        if check and check not in ticket.job.excuses:
            ticket.job.excuses[check] = f"check {check} {cause}"
        elif ticket.retried:
            _give_up(ticket, f"the process that runs the checks {cause}")
            return
        else:
            ticket.retried = True
        self._waiting.appendleft(ticket)

    def _note_failure(self, cause: str, **about: object) -> None:
        self.failures += 1
        _log.error("a worker failed", cause=cause, **about)


def _give_up(ticket: _Ticket, reason: str) -> None:
    judgements = [without_curve(bolt.result, reason) for bolt in ticket.job.bolts]
    ticket.done([Answer(judgement["verdict"], judgement["reason"]) for judgement in judgements])
