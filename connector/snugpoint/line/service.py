"""The service: starts its parts in order, reloads them, and stops them."""

import contextlib
import itertools
import sqlite3
from functools import partial
from typing import Any

import structlog
from twisted.internet.defer import Deferred, DeferredLock, gatherResults
from twisted.internet.task import LoopingCall, deferLater
from twisted.internet.threads import deferToThreadPool

from snugpoint.config.load import Config, load_config
from snugpoint.errors import ConfigError
from snugpoint.line.context import Context
from snugpoint.line.journal import Journal
from snugpoint.line.reloading import refuse_what_needs_a_restart
from snugpoint.line.station import Station
from snugpoint.line.upkeep import ROUND_S, Upkeep
from snugpoint.processes.companion import Companion
from snugpoint.processes.pool import Pool
from snugpoint.store.database import claim, connect, store_errors
from snugpoint.store.entries import add_provenance
from snugpoint.store.events import add_event
from snugpoint.store.locks import Lock
from snugpoint.store.recovery import Legacy, take_over
from snugpoint.store.status import Heartbeat, put_note
from snugpoint.web.preflight import preflight

_LEAVE_WITHIN_S = 4.0


class Service:
    def __init__(self, config: Config, reactor: Any, clock: Any = None) -> None:
        """Claims the data folder, or raises InputError. Timeouts run on `clock`, which is the reactor by default."""
        self.config, self._reactor, self._clock = config, reactor, clock or reactor
        self._log = structlog.get_logger()
        self.stations: dict[str, Station] = {}
        self._companions: list[Companion] = []
        self._reloading = DeferredLock()
        data_dir, now = config.tables.service.data_dir, self._clock.seconds()
        with contextlib.ExitStack() as undo:
            undo.enter_context(claim(data_dir))
            preflight(config, bind=True)
            database = connect(data_dir, create=True)
            with store_errors(data_dir):
                self._legacy = take_over(database, now)
            self._claim = undo.pop_all()
        journal = Journal(database, reactor, self._storage_troubled)
        pool = Pool(reactor, self._clock, self._store_provenance)
        frame_ids = itertools.count(self._legacy.next_frame)
        self._context = Context(self._clock, journal, pool, Heartbeat(now, now), frame_ids)
        self._upkeep = Upkeep(self._context, config, self._release, self._reload_on_request)
        self._rounds = LoopingCall(self._round)
        self._rounds.clock = reactor

    async def start(self) -> None:
        """No connection opens until a worker has accepted the plugins' settings. Call `stop` also if this raises."""
        loading = self._context.pool.use(self.config)
        tables = self.config.tables
        for position, controller in enumerate(tables.controllers):
            self.stations[controller.name] = Station(self._context, controller, position, self._legacy)
        await loading
        self._recover(self._legacy)
        for station in self.stations.values():
            station.connect(self._reactor)
        roles = [role for role, wanted in [("web", tables.web), ("outputs", tables.outputs)] if wanted]
        self._companions = [Companion(self._reactor, role, self.config) for role in roles]
        self._rounds.start(ROUND_S)
        self._log.info("started", controllers=len(self.stations), data_dir=str(tables.service.data_dir))

    async def stop(self) -> None:
        """What cannot be finished in time stays in the inbox, and is judged after the next start."""
        stations, context = self.stations.values(), self._context
        give_up_at = self._reactor.seconds() + _LEAVE_WITHIN_S
        for station in stations:
            station.leave()
        while any(station.in_session for station in stations) and self._reactor.seconds() < give_up_at:
            await deferLater(self._reactor, 0.01)
        if self._rounds.running:
            self._rounds.stop()
        await gatherResults([Deferred.fromCoroutine(station.close()) for station in stations])
        await gatherResults([context.pool.stop(), *(companion.stop() for companion in self._companions)])
        self._upkeep.beat(stopped=True)
        await context.journal.close()
        self._claim.close()

    def reload(self) -> Deferred[str | None]:
        """Fires with None, or with the reason why the old config stays."""
        return self._reloading.run(self._reload)

    async def _reload(self) -> str | None:
        problem = None
        try:
            threads = self._reactor.getThreadPool()
            config = await deferToThreadPool(self._reactor, threads, load_config, self.config.path)
            refuse_what_needs_a_restart(self.config, config)
            await self._context.pool.use(config)
        except ConfigError as error:
            problem = str(error)
            self._log.error("reload refused: the old config stays", problem=problem)
        else:
            self.config = self._upkeep.config = config
            for controller in config.tables.controllers:
                self.stations[controller.name].reconfigure(controller)
            self._log.info("reloaded")
        text, now = f"reload refused: {problem}" if problem else "reloaded", self._clock.seconds()
        self._context.journal.write(lambda database: add_event(database, now, None, "reload", text))
        return problem

    def _reload_on_request(self, request: str) -> None:
        def answer(problem: str | None) -> None:
            content = {"request": request, "problem": problem}
            self._context.journal.write(partial(put_note, name="reloaded", content=content))

        self.reload().addCallback(answer)

    def _recover(self, legacy: Legacy) -> None:
        for frame in legacy.inbox:
            if station := self.stations.get(frame.controller):
                station.intake.recover(frame)
        left = {frame.controller for frame in legacy.inbox} | set(legacy.locks)
        if gone := sorted(left - set(self.stations)):
            self._log.error("locks or unjudged frames wait for controllers that the config lacks", controllers=gone)
        legacy.inbox.clear()

    def _round(self) -> None:
        self._context.pool.tend()
        self._context.journal.watch()
        self._upkeep.round()

    def _release(self, controller: str, lock: Lock) -> None:
        if station := self.stations.get(controller):
            station.commander.release(lock)

    def _store_provenance(self, provenance: dict[str, str]) -> None:
        def write(database: sqlite3.Connection) -> None:
            for digest, content in provenance.items():
                add_provenance(database, digest, content)

        self._context.journal.write(write)

    def _storage_troubled(self, problem: str | None) -> None:
        if problem is None:
            self._log.warning("the store works again")
            now, text = self._clock.seconds(), "the store could not be written for a while"
            self._context.journal.write(lambda database: add_event(database, now, None, "alarm", text))
            return
        self._log.error("the store cannot be written: nothing is acknowledged and nothing passes", problem=problem)
        for station in self.stations.values():
            station.verdicts.storage_failed()
