"""The M-Alpha check: clamp force from the angle turned since the elastic origin."""

from snugpoint import Check, Finding, Tightening, hookimpl
from snugpoint_plugins.m_alpha.audit import check_audit
from snugpoint_plugins.m_alpha.group import compare_with_group
from snugpoint_plugins.m_alpha.installation import check_installation
from snugpoint_plugins.m_alpha.settings import VALUES, MAlphaSettings, unavailable


def check_m_alpha(tightening: Tightening, settings: MAlphaSettings) -> Finding:
    finding = (check_audit if settings.curve == "audit" else check_installation)(tightening, settings)
    if settings.group_tolerance_percent is None:
        return finding
    return compare_with_group(finding, tightening, settings.group_tolerance_percent)


@hookimpl
def snugpoint_checks() -> list[Check]:
    return [Check("m_alpha", check_m_alpha, values=VALUES, settings=MAlphaSettings, validate=unavailable)]
