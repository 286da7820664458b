"""What all stations share."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from snugpoint.line.journal import Journal
from snugpoint.processes.pool import Pool
from snugpoint.store.status import Heartbeat


@dataclass
class Context:
    clock: Any
    """For every timeout, so that tests can stand in their own."""
    journal: Journal
    pool: Pool
    counts: Heartbeat
    frame_ids: Iterator[int] = field(default_factory=lambda: itertools.count(1))
