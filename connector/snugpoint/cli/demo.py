"""`snugpoint demo`"""

import os
import secrets
import socket
import tempfile
from pathlib import Path
from typing import Annotated

import typer
from twisted.internet import reactor

from snugpoint.cli.demo_line import CONFIG, DemoLine
from snugpoint.config.load import load_config
from snugpoint.line.hosting import host
from snugpoint.logs import configure_logs, log_twisted_failures

_USUAL_PORT = 8545


def demo(
    count: Annotated[int | None, typer.Option(min=1, metavar="N", help="End after so many tightenings.")] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help=f"For the web pages. By default {_USUAL_PORT}, if it is free.")
    ] = None,
) -> None:
    """Run a simulated controller and the service together, with no config."""
    port = port or _free_port()
    token = os.environ["SNUGPOINT_DEMO_TOKEN"] = secrets.token_urlsafe(24)
    configure_logs("text", "error")
    log_twisted_failures()
    line = DemoLine(reactor, count)
    with tempfile.TemporaryDirectory(prefix="snugpoint-demo-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "demo.toml")
        path.write_text(CONFIG.format(web_port=port, port=line.controller.port), encoding="utf-8")
        config = load_config(path)
        print("A simulated controller tightens a flange to torque. Each bolt must clamp with 42 to 58 kN.", flush=True)
        host(reactor, config, lambda: line.work(config.tables.service.data_dir, port, token))


def _free_port() -> int:
    try:
        server = socket.create_server(("127.0.0.1", _USUAL_PORT))
    except OSError:
        server = socket.create_server(("127.0.0.1", 0))
    with server:
        return int(server.getsockname()[1])
