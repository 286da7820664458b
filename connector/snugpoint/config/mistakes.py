"""Turns pydantic's errors into lines that name the file, the key and the fix."""

import difflib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from snugpoint.errors import ConfigError

Model = TypeVar("Model", bound=BaseModel)
Key = Sequence[str | int]
_MOST_LINES = 20
_WANTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "list_type": "a list, in square brackets",
    "string_type": "text, in quotes",
    "float_type": "a number, without quotes or unit",
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false, without quotes",
}


def mistake(path: Path, key: Key, problem: str) -> ConfigError:
    return ConfigError(f"{path}: {_dotted(key)}: {problem}")


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The fix for a name that is not among the known ones."""
    known = sorted(known)
    if nearest := difflib.get_close_matches(wrong.lower(), known, 1):
        return f"did you mean {nearest[0]}?"
    return f"use one of: {', '.join(known)}" if known else "there are none to choose from"


def validated(model: type[Model], table: Any, path: Path, key: Key = ()) -> Model:
    """Strict, because a lax reading would take `true` for 1 and "1.234" for a number."""
    try:
        return model.model_validate(table, strict=True, context={"folder": path.parent})
    except ValidationError as invalid:
        lines = [str(mistake(path, [*key, *error["loc"]], _problem(model, error))) for error in invalid.errors()]
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more"]
        raise ConfigError("\n".join(lines)) from None


def _dotted(key: Key) -> str:
    """The key as TOML writes it, with a list's entries counted from 1."""
    dotted = ""
    for part in key:
        if isinstance(part, int):
            dotted += f"[{part + 1}]"
        elif part != "[key]":
            dotted += "." + (part if re.fullmatch(r"[\w-]+", part) else json.dumps(part))
    return dotted.removeprefix(".")


def _problem(model: type[BaseModel], error: ErrorDetails) -> str:
    kind, (*parents, last) = error["type"], error["loc"] or ("",)
    if kind == "extra_forbidden":
        return f"unknown key; {suggestion(str(last), _model_at(model, parents).model_fields)}"
    if kind == "missing":
        field = _model_at(model, parents).model_fields.get(str(last))
        choices = [json.dumps(choice) for choice in get_args(field and field.annotation) if isinstance(choice, str)]
        return f"missing; add {last} = {' or '.join(choices) or '...'}"
    if kind in ("value_error", "assertion_error"):
        return str(error["ctx"]["error"])
    wanted = f"must be {_WANTED[kind]}" if kind in _WANTED else re.sub(r"^\w+ should", "must", error["msg"])
    given = error["input"]
    return wanted if isinstance(given, dict | list) else f"{wanted}, not {json.dumps(given, default=str)}"


def _model_at(model: type[BaseModel], key: Key) -> type[BaseModel]:
    named_entry = False
    for part in key:
        field = None if named_entry else model.model_fields.get(str(part))
        named_entry = field is not None and getattr(field.annotation, "__origin__", None) is dict
        if field is not None:
            model = next(_models_in(field.annotation), model)
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
