"""A request, with what to do about its answer."""

from collections.abc import Callable
from typing import NamedTuple

from snugpoint.openprotocol.errors import error_text
from snugpoint.openprotocol.requests import Request
from snugpoint.openprotocol.session import Reply
from snugpoint.store.entries import CommandState

RETRY_S = 2.0
"""The wait before a refused lock, release or reset is sent again."""


class Errand(NamedTuple):
    request: Request
    answered: Callable[[Reply | None], None]
    """Gets None where the link was lost first."""
    optional: bool = False
    """Whether the link goes on if no answer comes."""


def outcome(reply: Reply | None) -> tuple[CommandState, str]:
    if reply is None:
        return "unanswered", "the link was lost"
    if reply.error_code is None:
        return "accepted", ""
    return "refused", refusal_text(reply.error_code)


def refusal_text(code: int) -> str:
    return f"error {code:02}: {error_text(code)}" if code else "no answer"
