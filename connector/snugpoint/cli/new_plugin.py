"""`snugpoint new-plugin`."""

import re
import shutil
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from snugpoint.config.plans import load_plugins
from snugpoint.errors import InputError

_FILES = {
    "pyproject.toml": "pyproject.toml.txt",
    "README.md": "README.md.txt",
    "src/snugpoint_$name/__init__.py": "plugin.py.txt",
    "tests/test_$name.py": "test_plugin.py.txt",
}
# Our own package of plugins, and what Windows refuses as a folder's name.
_RESERVED = re.compile(r"plugins|con|prn|aux|nul|(com|lpt)\d")
_LONGEST_NAME = 40


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The check's name, such as peak_torque.")],
    parent: Annotated[Path, typer.Option("--in", help="The folder in which the package's folder is made.")] = Path(),
) -> None:
    """Write a plugin package with a working check and its tests."""
    check = _check_name(name)
    words = {"name": check, "distribution": f"snugpoint-{check.replace('_', '-')}", "version": version("snugpoint")}
    folder = parent / name
    try:
        folder.mkdir(parents=True)
    except FileExistsError:
        raise InputError(f"{folder} exists already; choose another name, or another folder with --in") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    try:
        for target, source in _FILES.items():
            template = files("snugpoint.cli").joinpath("plugin_template", source).read_text(encoding="utf-8")
            path = folder / Template(target).substitute(words)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(template).substitute(words), encoding="utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    print(f'Wrote {folder}. Next:\n  cd "{folder}"\n  python -m pip install -e ".[test]"\n  python -m pytest')


def _check_name(given: str) -> str:
    name = given.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"{given!r} cannot name a plugin; use up to {_LONGEST_NAME} lower-case letters and digits, starting with "
            "a letter, with single underscores between words, as in peak_torque"
        )
    if _RESERVED.fullmatch(name):
        raise InputError(f"the name {name} is reserved; choose another")
    installed = load_plugins(None)
    if name in installed.versions or name in installed.checks:
        raise InputError(f"a plugin or check called {name} is installed already; choose another name")
    return name
