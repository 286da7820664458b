"""Gives the plugins' tables in the config to the plugins that they name."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from snugpoint.analysis.judge import Plan, Step
from snugpoint.analysis.limits import Limit
from snugpoint.analysis.output import Output
from snugpoint.analysis.plugins import Plugins
from snugpoint.config.load import Config
from snugpoint.config.mistakes import Key, mistake, suggestion, validated
from snugpoint.config.schema import JointConfig, Tables
from snugpoint.errors import ConfigError
from snugpoint.joints.joint import Joint
from snugpoint.settings import Settings

MEASURING_CHECKS: dict[str, dict[str, Any]] = {"m_alpha": {}, "yield": {"expect": "either"}}
"""For a curve of an unknown joint: measure it, and hold it to nothing."""


def load_plugins(config: Config | None) -> Plugins:
    return Plugins(config.tables.service.plugin_files if config else ())


def plans(config: Config, plugins: Plugins) -> dict[str, Plan]:
    """Every joint's plan, by the joint's name."""
    return {name: plan(config, plugins, name) for name in config.tables.joints}


def plan(config: Config, plugins: Plugins, name: str) -> Plan:
    joint = joint_named(config, name)
    steps, described = [], {}
    for check, table in config.tables.joints[name].checks.items():
        step = _step(config.path, ["joints", name, "checks", check], plugins, joint, table)
        steps.append(step)
        described[check] = {
            "plugin": plugins.checks[check].plugin,
            "version": plugins.checks[check].version,
            "settings": step.settings.model_dump(mode="json"),
            "limits": {value: limit.model_dump(exclude_none=True) for value, limit in step.limits.items()},
            "files": _digests(step.settings),
        }
    joint_table = joint.model_dump(mode="json", exclude_none=True, exclude={"checks"})
    return Plan(joint, steps, {"snugpoint": version("snugpoint"), "joint": joint_table, "checks": described})


def joint_named(config: Config, name: str) -> Joint:
    if name not in config.tables.joints:
        raise ConfigError(f"{config.path}: no table [joints.{name}]; {suggestion(name, config.tables.joints)}")
    return config.tables.joints[name]


def measuring_plan(plugins: Plugins) -> Plan:
    tables = Tables(joints={"unnamed": JointConfig(checks=MEASURING_CHECKS)})
    return plan(Config(Path("built-in"), "", tables), plugins, "unnamed")


def outputs(config: Config, plugins: Plugins) -> list[tuple[Output, Settings]]:
    configured = []
    for name, table in config.tables.outputs.items():
        key = ["outputs", name]
        if name not in plugins.outputs:
            raise mistake(config.path, key, f"no plugin has this output; {suggestion(name, plugins.outputs)}")
        output = plugins.outputs[name].piece
        configured.append((output, _settings(output.settings, table, config.path, key)))
    return configured


def _step(path: Path, key: Key, plugins: Plugins, joint: Joint, table: dict[str, Any]) -> Step:
    name = str(key[-1])
    if name not in plugins.checks:
        raise mistake(path, key, f"no plugin has this check; {suggestion(name, plugins.checks)}")
    check = plugins.checks[name].piece
    own = dict(table)
    limit_tables = own.pop("limits", {})
    if not isinstance(limit_tables, dict):
        raise mistake(path, [*key, "limits"], "must be a table, as in limits.VALUE = { min = 1, max = 2 }")
    if "limit" in own and "limit" not in check.settings.model_fields:
        raise mistake(path, [*key, "limit"], "unknown key; did you mean limits?")
    limits = {}
    for value, limit in limit_tables.items():
        if value not in check.values:
            raise mistake(path, [*key, "limits", value], f"{name} has no such value; {suggestion(value, check.values)}")
        limits[value] = validated(Limit, limit, path, [*key, "limits", value])
    settings = _settings(check.settings, own, path, key)
    with _plugins_mistakes(path, key):
        lacking = (check.validate and check.validate(joint, settings)) or {}
    for value in limits:
        if value in lacking:
            raise mistake(path, [*key, "limits", value], f"{name} cannot give this value; {lacking[value]}")
    return Step(check, settings, limits)


def _settings(model: type[Settings], table: dict[str, Any], path: Path, key: Key) -> Settings:
    with _plugins_mistakes(path, key):
        return validated(model, table, path, key)


@contextmanager
def _plugins_mistakes(path: Path, key: Key) -> Iterator[None]:
    try:
        yield
    except ConfigError:
        raise
    except ValueError as error:
        raise mistake(path, key, str(error)) from None
    except Exception as error:
        raise mistake(path, key, f"the plugin raised {type(error).__name__}: {error}") from error


def _digests(settings: Settings) -> dict[str, str]:
    """A model file can change under the same name, so its content is part of the settings."""
    files = {name: value for name, value in settings if isinstance(value, Path) and value.is_file()}
    return {name: f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}" for name, path in files.items()}
