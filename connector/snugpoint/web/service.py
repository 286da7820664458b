"""Whether the service is alive, as far as the store can tell."""

from dataclasses import dataclass
from typing import Literal

from snugpoint.store.cursors import Lag, lags
from snugpoint.store.status import Heartbeat, heartbeat
from snugpoint.web.visit import Visit


@dataclass(frozen=True)
class Service:
    status: Literal["ok", "no_workers", "stale", "stopped"]
    beat: Heartbeat | None
    outputs: list[Lag]

    @property
    def alive(self) -> bool:
        """Without this, what the store says about links is history."""
        return self.status in ("ok", "no_workers")


def service_of(visit: Visit) -> Service:
    beat = heartbeat(visit.database)
    outputs = lags(visit.database, beat.outputs if beat else ())
    if beat is None or beat.stopped:
        return Service("stopped", beat, outputs)
    if not beat.alive(visit.now):
        return Service("stale", beat, outputs)
    return Service("ok" if beat.workers else "no_workers", beat, outputs)
