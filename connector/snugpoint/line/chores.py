"""Requests that are owed to the controller until it accepts them."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

from snugpoint.line.errand import RETRY_S

Key = TypeVar("Key", bound=Hashable)


class Chores(Generic[Key]):
    """Keys that are due now, or will be after a wait."""

    def __init__(self, clock: Any, wake: Callable[[], None]) -> None:
        self._clock, self._wake = clock, wake
        self._due: dict[Key, None] = {}
        self._later: dict[Key, Any] = {}

    def now(self, keys: Iterable[Key]) -> None:
        for key in keys:
            self.drop(key)
            self._due[key] = None

    def later(self, key: Key, wait_s: float = RETRY_S) -> None:
        self.drop(key)
        self._later[key] = self._clock.callLater(wait_s, self._came_due, key)

    def is_due(self, key: Key) -> bool:
        return key in self._due

    def take(self) -> Key | None:
        key = next(iter(self._due), None)
        if key is not None:
            del self._due[key]
        return key

    def drop(self, key: Key) -> None:
        self._due.pop(key, None)
        if timer := self._later.pop(key, None):
            timer.cancel()

    def drop_all(self) -> None:
        for key in [*self._due, *self._later]:
            self.drop(key)

    def _came_due(self, key: Key) -> None:
        del self._later[key]
        self._due[key] = None
        self._wake()
