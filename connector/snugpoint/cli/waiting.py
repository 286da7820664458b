"""For the commands that leave a request in the store for the running service."""

import sqlite3
import time
from collections.abc import Callable

from snugpoint.store.status import heartbeat


def service_is_alive(database: sqlite3.Connection) -> bool:
    beat = heartbeat(database)
    return beat is not None and beat.alive(time.time())


def wait_for(condition: Callable[[], object], seconds: float) -> bool:
    give_up_at = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > give_up_at:
            return False
        time.sleep(0.05)
    return True
