"""`snugpoint backup`"""

import sqlite3
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from snugpoint.cli.filters import opened_store
from snugpoint.cli.terminal import ConfigArgument, complain
from snugpoint.config.load import load_config
from snugpoint.errors import StoreError
from snugpoint.outputs.whole_file import whole_file
from snugpoint.store.backup import back_up


def backup(
    config: ConfigArgument,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="A new file, or a folder to put a dated file in.")],
    force: Annotated[bool, typer.Option("--force", help="Replace TARGET if it exists.")] = False,
) -> None:
    """Copy the store to one verified file, and print its path. The service may be running."""
    loaded = load_config(config)
    if target.is_dir():
        target /= f"snugpoint-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db"
    with opened_store(loaded) as database, whole_file(target, loaded, force=force) as draft:
        try:
            count = back_up(database, draft)
        except sqlite3.Error as error:
            raise StoreError(f"no backup was made: copying to {target}: {error}") from error
    complain(f"backed up and verified {count} records, {target.stat().st_size / 1e6:.1f} MB")
    print(target)
