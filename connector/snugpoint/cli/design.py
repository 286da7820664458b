"""`snugpoint design`."""

from pathlib import Path
from typing import Annotated

import typer

from snugpoint.cli.terminal import JsonFlag, complain, print_json, print_table
from snugpoint.config.load import Config, load_config
from snugpoint.config.mistakes import mistake, suggestion, validated
from snugpoint.config.plans import joint_named, load_plugins
from snugpoint.errors import InputError
from snugpoint.joints.design import Wishes, design_joint
from snugpoint.units import label_and_unit, number

_CHECK = "angle_control"
_OWN_WORDS = {
    "kn_per_deg": ("calculated coefficient", "kN/deg"),
    "measured_kn_per_deg": ("measured coefficient", "kN/deg"),
    "stress_area_mm2": ("stress area", "mm2"),
}


def design(
    config: Annotated[Path, typer.Option(help="The config file.", show_default=False)],
    joint: Annotated[str, typer.Option(help="A joint with a geometry table.", show_default=False)],
    target_kn: Annotated[
        float | None, typer.Option(help="The clamp force. Else that of angle_control, else 75 % of yield.")
    ] = None,
    snug_torque_nm: Annotated[
        float | None, typer.Option(help="The snug torque. Else that of angle_control, else the one for 75 MPa.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Work out stiffness, snug torque, angle and margin to yield from a joint's geometry."""
    loaded = load_config(config)
    described = joint_named(loaded, joint)
    if described.geometry is None:
        raise mistake(config, ["joints", joint], f"no geometry; add a table [joints.{joint}.geometry]")
    wishes = _configured_wishes(loaded, joint)
    for flag, value in (("--target-kn", target_kn), ("--snug-torque-nm", snug_torque_nm)):
        if value is not None and not 1e-6 <= value <= 1e6:
            raise InputError(f"{flag} must be between 0.000001 and 1000000, not {value:g}")
    if target_kn:
        wishes = wishes.model_copy(update={"target_clamp_force_kn": target_kn})
    if snug_torque_nm:  # the configured snug force belongs to another torque
        wishes = wishes.model_copy(update={"snug_torque_nm": snug_torque_nm, "snug_force_kn": None})
    try:
        laid_out = design_joint(described.geometry, described.kn_per_deg, wishes)
    except ValueError as error:
        raise InputError(f"joint {joint}: {error}") from None
    if as_json:
        print_json({"joint": joint, **laid_out.figures, "warnings": laid_out.warnings})
    else:
        _print_figures(laid_out.figures)
    for warning in laid_out.warnings.values():
        complain(f"warning: {warning}")


def _configured_wishes(config: Config, joint: str) -> Wishes:
    """The table may still be incomplete, but a misspelt key would silently give way to a proposal."""
    table = config.tables.joints[joint].checks.get(_CHECK, {})
    key = ["joints", joint, "checks", _CHECK]
    if table and (offer := load_plugins(config).checks.get(_CHECK)):
        known = [*offer.piece.settings.model_fields, "limits"]
        for name in table:
            if name not in known:
                raise mistake(config.path, [*key, name], f"unknown key; {suggestion(name, known)}")
    return validated(Wishes, table, config.path, key)


def _print_figures(figures: dict[str, float]) -> None:
    rows = []
    for name, value in figures.items():
        label, unit = _OWN_WORDS.get(name) or label_and_unit(name)
        rows.append((label, number(value, 4), unit))
    print_table(("figure", "value", "unit"), rows)
    print("\n# For the joint's table checks.angle_control:")
    for name in ("snug_torque_nm", "target_clamp_force_kn", "tolerance_percent"):
        print(f"{name} = {number(figures[name])}")
