"""What tests in several folders need."""

import os
import shutil
import socket
from pathlib import Path

import pytest

_DEBIAN_PLACES = ["/usr/sbin", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]


def require(program):
    """The program's path. Without it the test is skipped, except in CI, where a skip would hide a failure."""
    path = shutil.which(program) or shutil.which(program, path=os.pathsep.join(_DEBIAN_PLACES))
    if path is None:
        give_up = pytest.fail if os.environ.get("SNUGPOINT_REQUIRE_SERVERS") == "1" else pytest.skip
        give_up(f"{program} is not installed; .ci/run names the Debian packages")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
