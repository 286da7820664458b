"""Which message carries out which action, on this kind of controller."""

from snugpoint.config.actions import TIGHTENING_LOCK_INPUT, Action
from snugpoint.config.profiles import Habits
from snugpoint.openprotocol import requests
from snugpoint.openprotocol.requests import Request

Signal = tuple[str, int]
"""A relay or a digital input, and its number."""

_HEADINGS = {"pass": "PASS", "fail": "REJECT", "undecided": "NOT VERIFIED"}
_SHORT_TEXTS = {"pass": "PASS", "fail": "FAIL", "undecided": "HOLD"}


def request_for(action: Action, habits: Habits, verdict: str, reason: str) -> Request:
    if action.signal:
        return switch(action.signal, on=True)
    match action.action:
        case "text":
            return requests.show_text(_HEADINGS[verdict], reason)
        case "short_text":
            return requests.show_short_text(_SHORT_TEXTS[verdict])
        case "green_light":
            return requests.green_light()
        case "batch_decrement" if habits.decrement_input:
            return requests.set_input(habits.decrement_input)
        case "batch_decrement":
            return requests.decrement_batch()
    return locking(action.action, habits, on=True)


def locking(kind: str, habits: Habits, *, on: bool) -> Request:
    if number := TIGHTENING_LOCK_INPUT if kind == "lock_tightening" else habits.lock_input:
        return switch(("digital_input", number), on=on)
    return requests.disable_tool() if on else requests.enable_tool()


def switch(signal: Signal, *, on: bool) -> Request:
    kind, number = signal
    if kind == "relay":
        return requests.set_relay(number, on)
    return requests.set_input(number) if on else requests.reset_input(number)
