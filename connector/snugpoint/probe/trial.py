"""Tries the reject actions that can be undone, and undoes each."""

from collections.abc import Iterator

from snugpoint.config.profiles import Habits
from snugpoint.line.orders import locking
from snugpoint.openprotocol import requests
from snugpoint.probe.client import Answer, Client, ProbeError

_TEXT_S = 3


def try_actions(client: Client, habits: Habits) -> Iterator[tuple[str, Answer]]:
    """A batch decrement cannot be undone, and a relay or a green light could be taken for a pass: none is tried."""
    for name in ("lock", "lock_tightening"):
        if name not in habits.unsupported_actions:
            yield name, _try_lock(client, habits, name)
    if "text" not in habits.unsupported_actions:
        yield "text", client.ask(requests.show_text("snugpoint", "A test. Nothing was rejected.", _TEXT_S))
    if "short_text" not in habits.unsupported_actions:
        answer = client.ask(requests.show_short_text("TEST"))
        if not answer.problem:
            client.ask(requests.show_short_text(""))
        yield "short_text", answer


def _try_lock(client: Client, habits: Habits, name: str) -> Answer:
    answer = Answer()
    try:
        answer = client.ask(locking(name, habits, on=True))
    finally:
        # Also after Ctrl-C or a lost link. Only a clear refusal proves that nothing was locked.
        if answer.error_code is None:
            _unlock(client, habits, name)
    return answer


def _unlock(client: Client, habits: Habits, name: str) -> None:
    try:
        problem = client.ask(locking(name, habits, on=False)).problem
    except ProbeError as error:
        problem = str(error)
    if problem:
        raise ProbeError(f"THE TOOL MAY STILL BE LOCKED: undoing {name} failed ({problem}); free it at the controller")
