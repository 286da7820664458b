"""Keeps the garbage collector's pauses out of the verdicts."""

import gc

_SURPLUS_OBJECTS = 50_000


def calm_garbage_collector() -> None:
    """Call it once start-up is done. A tightening frees what it allocates, so there is seldom anything to collect."""
    gc.freeze()
    gc.set_threshold(_SURPLUS_OBJECTS)
