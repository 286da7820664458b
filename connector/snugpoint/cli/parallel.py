"""An ordered map over all cores, with bounded memory."""

import itertools
import multiprocessing
import operator
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from snugpoint.errors import PluginError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_MOST_PROCESSES = 8
_CHUNK_S = 0.05
"""Work for one message: enough to hide the cost of sending it."""
_LONGEST_CHUNK = 64
_work: Callable[[Any], Any]
"""In a helper process, what `prepare` returned."""


def ordered_map(
    prepare: Callable[[], Callable[[Item], Answer]],
    items: Iterable[Item],
    *,
    processes: int | None = None,
    alone_s: float = 0.5,
) -> Generator[Answer, None, None]:
    """Like `map(prepare(), items)`. Items are taken only a few chunks ahead of the answers.

    `prepare` runs once in each process. It, the items and the answers must pickle, so give a module's function or
    class, or a `functools.partial` of one. Other processes take time to start, so they do only after
    `alone_s` of work here, and only if several times as much seems to be left.
    """
    work, items = prepare(), iter(items)
    processes = processes or min(_cores(), _MOST_PROCESSES)
    spent_s = 0.0
    for done, item in enumerate(items):
        each_s = spent_s / done if done else 0.0
        left_s = each_s * operator.length_hint(items, sys.maxsize)
        if processes > 1 and each_s and spent_s >= alone_s and left_s >= 4 * alone_s:
            size = max(1, min(_LONGEST_CHUNK, int(_CHUNK_S / each_s)))
            yield from _shared_out(prepare, itertools.chain([item], items), processes, size)
            return
        start = time.perf_counter()
        answer = work(item)
        spent_s += time.perf_counter() - start
        yield answer


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _shared_out(
    prepare: Callable[[], Callable[[Item], Answer]], items: Iterator[Item], processes: int, size: int
) -> Iterator[Answer]:
    # Spawned on every system, because Windows has nothing else and one behaviour is easier to trust.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_helper, (prepare,))
    pending: deque[Future[list[Answer]]] = deque()
    try:
        while chunk := list(itertools.islice(items, size)):
            pending.append(pool.submit(_work_through, chunk))
            if len(pending) > 3 * processes:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    except BrokenProcessPool:
        raise PluginError("a worker process died, most likely in a plugin, so the results above are not all") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_helper(prepare: Callable[[], Callable[[Any], Any]]) -> None:
    global _work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _work = prepare()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work_through(chunk: list[Any]) -> list[Any]:
    return [_work(item) for item in chunk]
