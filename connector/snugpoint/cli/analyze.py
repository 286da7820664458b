"""`snugpoint analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from snugpoint.analysis.judge import judge
from snugpoint.cli.reading import Files, PathsArgument, reading_flags
from snugpoint.cli.terminal import JsonFlag, print_json
from snugpoint.config.load import load_config
from snugpoint.config.plans import load_plugins, measuring_plan, plan
from snugpoint.curves.readers.reader import ReadOptions


@reading_flags
def analyze(
    paths: PathsArgument,
    options: ReadOptions,
    config: Annotated[Path | None, typer.Option(help="The config file.")] = None,
    joint: Annotated[str | None, typer.Option(help="The joint to judge the curves as.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Judge curve files."""
    loaded = load_config(config) if config else None
    plugins = load_plugins(loaded)
    chosen = plan(loaded, plugins, joint) if loaded and joint else measuring_plan(plugins)
    files = Files(paths)
    passed = True
    for source, found in files.curves(plugins, options):
        record = {"source": source, **judge(found.curve, chosen, found.result)}
        passed &= record["verdict"] == "pass"
        print_json(record)
    files.raise_if_any_failed()
    raise typer.Exit(0 if passed else 1)
