"""Writes a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from snugpoint.config.load import Config
from snugpoint.errors import InputError
from snugpoint.store.database import FILE_NAME


@contextmanager
def whole_file(target: Path, config: Config, *, force: bool) -> Iterator[Path]:
    """An empty file beside the target, which takes the target's name once it is complete and on disk."""
    draft = target.parent / f".snugpoint-{secrets.token_hex(4)}.partial"
    try:
        _check(target, config, force)
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        _check(target, config, force)  # a long copy gives another writer time
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _check(target: Path, config: Config, force: bool) -> None:
    store = (config.tables.service.data_dir / FILE_NAME).resolve()
    if target.resolve() in (config.path.resolve(), *(Path(f"{store}{ending}") for ending in ("", "-wal", "-shm"))):
        raise InputError(f"{target}: the service itself needs this file; choose another name")
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: not an ordinary file; give a file's name")
    if target.exists() and not force:
        raise InputError(f"{target}: already exists; choose another name, or add --force to replace it")
