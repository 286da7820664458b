"""`snugpoint plugins`."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from snugpoint.analysis.plugins import Plugins
from snugpoint.cli.terminal import JsonFlag, print_json, print_table
from snugpoint.config.load import load_config
from snugpoint.config.plans import load_plugins
from snugpoint.text import printable

_HEADINGS = ("    kind", "name", "meaning")
_TYPES = {bool: "true or false", int: "whole number", float: "number", str: "text", list: "list", dict: "table"}


def plugins(
    config: Annotated[
        Path | None,
        typer.Argument(metavar="[CONFIG]", help="Also list this config's plugin files.", show_default=False),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List each plugin with its version, settings and values."""
    for plugin in _described(load_plugins(load_config(config) if config else None)):
        if as_json:
            print_json(plugin)
        else:
            _print_plugin(plugin)


def _described(found: Plugins) -> list[dict[str, Any]]:
    described: dict[str, dict[str, Any]] = {
        name: {"plugin": name, "version": version, "checks": {}, "outputs": {}, "readers": []}
        for name, version in found.versions.items()
    }
    for name, check in found.checks.items():
        described[check.plugin]["checks"][name] = {
            "settings": _settings(check.piece.settings),
            "values": {value: str(text) for value, text in check.piece.values.items()},
            "learns": check.piece.learn is not None,
        }
    for name, output in found.outputs.items():
        described[output.plugin]["outputs"][name] = {"settings": _settings(output.piece.settings)}
    for name, reader in found.readers.items():
        described[reader.plugin]["readers"].append(name)
    return list(described.values())


def _settings(model: type[BaseModel]) -> dict[str, dict[str, Any]]:
    return {
        field.alias or name: {
            "type": _type(field.annotation),
            "required": field.is_required(),
            "default": _default(field),
            "help": " ".join((field.description or "").split()),
        }
        for name, field in model.model_fields.items()
    }


def _default(field: FieldInfo) -> Any:
    # A factory is not called: it may read the environment, where passwords live.
    if field.is_required() or field.default_factory is not None:
        return None
    return to_jsonable_python(field.default, fallback=str, inf_nan_mode="strings")


def _type(annotation: Any) -> str:
    """In the words of a config file."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return " or ".join(json.dumps(choice, default=str) for choice in arguments)
    if origin is Annotated:
        return _type(arguments[0])
    kind = origin or annotation
    if kind in _TYPES:
        return _TYPES[kind]
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return "table"
    if type(None) in arguments or getattr(kind, "__name__", "").startswith("Union"):
        return " or ".join(_type(each) for each in arguments if each is not type(None))
    return str(getattr(kind, "__name__", kind)).lower()


def _print_plugin(plugin: dict[str, Any]) -> None:
    print(printable(f"{plugin['plugin']} {plugin['version']}"))
    for name, check in plugin["checks"].items():
        print(f"  check {name}: [joints.NAME.checks.{name}]")
        values = [("    value", value, text) for value, text in check["values"].items()]
        print_table(_HEADINGS, [*_setting_rows(check["settings"]), *values])
    for name, output in plugin["outputs"].items():
        print(f"  output {name}: [outputs.{name}]")
        print_table(_HEADINGS, _setting_rows(output["settings"]))
    if plugin["readers"]:
        print(f"  readers: {', '.join(plugin['readers'])}")
    print()


def _setting_rows(settings: dict[str, dict[str, Any]]) -> list[tuple[str, str, str]]:
    rows = []
    for name, setting in settings.items():
        default = "optional" if setting["default"] is None else f"default {json.dumps(setting['default'])}"
        need = "required" if setting["required"] else default
        rows.append(("    setting", name, f"{setting['help']} ({setting['type']}; {need})".lstrip()))
    return rows
