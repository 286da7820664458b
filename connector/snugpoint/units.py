"""Words for values, from names that end in their unit."""

import math

# Longer endings first, so that `_nm_per_deg` is not taken for `_deg`.
_UNITS = {
    "_nm_per_deg": "Nm/deg",
    "_kn_per_deg": "kN/deg",
    "_mm_per_n": "mm/N",
    "_percent": "%",
    "_deg": "deg",
    "_mpa": "MPa",
    "_nm": "Nm",
    "_kn": "kN",
    "_mm": "mm",
    "_ms": "ms",
    "_s": "s",
}


def label_and_unit(name: str) -> tuple[str, str]:
    """("clamp force", "kN") for `clamp_force_kn`."""
    for ending, unit in _UNITS.items():
        if name.endswith(ending):
            return name.removesuffix(ending).replace("_", " "), unit
    return name.replace("_", " "), ""


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, but never fewer than the whole part has."""
    if 1e-4 <= abs(value) < 1e15:
        digits = max(digits, math.floor(math.log10(abs(value) + 0.5)) + 1)
    return f"{value:.{digits}g}"


def describe(name: str, value: float | bool | str | None, digits: int = 3) -> str:
    """Such as "clamp force 33.1 kN"."""
    label, unit = label_and_unit(name)
    if value is None:
        return f"{label} not measured"
    if isinstance(value, bool):
        return f"{label} {'yes' if value else 'no'}"
    return f"{label} {value if isinstance(value, str) else number(value, digits)} {unit}".rstrip()
