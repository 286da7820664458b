"""The base of every table in the config, the plugins' own included."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo


class Settings(BaseModel):
    """Typed settings. Unknown keys, NaN and infinity are errors, and a field's docstring is its help text."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def _beside_config(path: object, info: ValidationInfo) -> Path:
    if not isinstance(path, str | Path):
        raise ValueError("must be a path, in quotes")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(path).expanduser()


ConfigPath = Annotated[Path, BeforeValidator(_beside_config)]
"""A path that the user gives relative to the config file."""
