"""The process that feeds the outputs. Each has a thread; the main thread writes down how far they have got."""

import sqlite3
import threading
import time
from collections.abc import Sequence
from contextlib import closing

import structlog

from snugpoint.config.load import Config
from snugpoint.config.plans import load_plugins, outputs
from snugpoint.outputs.delivery import Delivery
from snugpoint.store.cursors import put_cursor
from snugpoint.store.database import connect

_SAVE_EVERY_S = 1.0
_log = structlog.get_logger()


def feed(config: Config, stop: threading.Event | None = None) -> None:
    """Blocks. It may be killed at any moment: what was sent since the last save is then sent again."""
    stop = stop or threading.Event()
    service = config.tables.service
    deliveries = [
        Delivery(output, settings, service.name, connect(service.data_dir))
        for output, settings in outputs(config, load_plugins(config))
    ]
    for delivery in deliveries:
        threading.Thread(target=delivery.run, args=(stop,), name=delivery.name, daemon=True).start()
    with closing(connect(service.data_dir)) as database:
        # The verdicts wait for the same write lock, so it is never held over a flush or a checkpoint.
        database.execute("PRAGMA synchronous = NORMAL")
        database.execute("PRAGMA wal_autocheckpoint = 0")
        _keep_cursors(database, deliveries, stop)


def _keep_cursors(database: sqlite3.Connection, deliveries: Sequence[Delivery], stop: threading.Event) -> None:
    saved: dict[str, tuple[int, str]] = {}
    failing = stopping = False
    while not stopping:
        stopping = stop.wait(_SAVE_EVERY_S)
        try:
            for delivery in deliveries:
                state = delivery.delivered, delivery.report()
                if saved.get(delivery.name) != state:
                    # A lone statement: in a transaction the lock would be held while other threads have the GIL.
                    put_cursor(database, delivery.name, *state, time.time())
                    saved[delivery.name] = state
        except sqlite3.Error as error:
            if not failing:
                _log.error("the outputs' cursors cannot be saved; a restart will repeat records", error=str(error))
            failing = True
        else:
            failing = False
