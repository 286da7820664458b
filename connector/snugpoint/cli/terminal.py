"""What all commands share: results go to standard output and all else to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from snugpoint.text import printable

ConfigArgument = Annotated[Path, typer.Argument(metavar="CONFIG", help="The config file.", show_default=False)]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]


def print_json(record: object) -> None:
    print(json.dumps(record, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells are shown as text, never read as markup or escape codes."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable("" if cell is None else str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def complain(message: str) -> None:
    for line in message.splitlines():
        print(f"snugpoint: {printable(line)}", file=sys.stderr)
