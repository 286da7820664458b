"""A pytest plugin. Load it with `-p snugpoint.testing.fixtures`, or list it in a conftest's `pytest_plugins`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest

from snugpoint.testing.line import SimulatedLine


@pytest.fixture
def simulated_line(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Callable[..., SimulatedLine]]:
    """Starts a SimulatedLine in a fresh folder at each call, and stops them all after the test."""
    with ExitStack() as lines:

        def start(tables: str, **options: Any) -> SimulatedLine:
            return lines.enter_context(SimulatedLine(tmp_path_factory.mktemp("line"), tables, **options))

        yield start
