"""The `snugpoint` command."""

import importlib
import io
import os
import sys
from importlib.metadata import version

import typer

from snugpoint.cli.terminal import complain
from snugpoint.errors import InputError

# Each is the function of that name in the module of that name, in the order of the help page.
COMMANDS = (
    *("demo", "run", "check", "probe", "history", "release", "reload", "backup", "export"),
    *("analyze", "design", "calibrate", "learn", "replay", "plugins", "new-plugin", "simulate", "decode"),
)


def application(wanted: str | None = None) -> typer.Typer:
    """Only the wanted command is imported, which keeps start-up short and the service small."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_snugpoint)
    for command in [wanted] if wanted in COMMANDS else COMMANDS:
        name = command.replace("-", "_")
        app.command(command)(getattr(importlib.import_module(f"snugpoint.cli.{name}"), name))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"snugpoint {version('snugpoint')}")
        raise typer.Exit


def _snugpoint(
    _: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True, help="Print the version."),
) -> None:
    """Judges each tightening's torque-angle curve and sends pass or fail back to the controller."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most characters
    try:
        application(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="snugpoint")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except BrokenPipeError:  # piped into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
