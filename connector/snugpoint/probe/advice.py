"""A survey in words, and the `[[controllers]]` table that follows from it."""

import itertools
from typing import Any

from snugpoint.config.profiles import PROFILES, Habits
from snugpoint.probe.survey import Support, Survey

_SYSTEMS = {1: "Power Focus 4000", 2: "PowerMACS 4000", 3: "Power Focus 6000", 4: "MT Focus 6000"}
_IDENTITY = ("controller_name", "station_name", "supplier", "controller_software", "tool_software", "controller_serial")


def profile_of(survey: Survey) -> str:
    by_system = {1: "power_focus", 3: "power_focus", 4: "mt_focus"}
    return by_system.get(survey.identity.get("system_type") or 0, "generic")


def settings_for(survey: Survey, *, pin_start: bool) -> dict[str, Any]:
    """What this controller needs, whether or not its profile already says so."""
    settings: dict[str, Any] = {"start_revision": survey.start_revision} if pin_start else {}
    results, defaults = survey.results.revisions, profile_habits(survey)
    if results:
        settings["results"] = "mid_0061"
        if min(results) > 10:
            settings["result_revision"] = min(results)
    elif survey.operations.revisions:
        settings["results"] = "mid_1201"
    if survey.traces.revisions and defaults.trace_revision not in (None, *survey.traces.revisions):
        settings["trace_revision"] = min(survey.traces.revisions)
    by_mid_0008 = "mid_0008" if survey.alarms_by_mid_0008.revisions else "off"
    settings["alarms"] = "mid_0070" if survey.alarms.revisions else by_mid_0008
    if not survey.old_results.revisions:
        settings["fetch_missed"] = 0
    return settings


def profile_habits(survey: Survey) -> Habits:
    return Habits(**PROFILES[profile_of(survey)])


def findings(survey: Survey) -> list[tuple[str, str]]:
    identity = survey.identity
    rows = [("system", _SYSTEMS.get(identity.get("system_type") or 0, "not stated"))]
    rows += [(name.replace("_", " "), identity[name]) for name in _IDENTITY if identity.get(name)]
    return [
        *rows,
        ("start (MID 0001)", f"revision {survey.start_revision}"),
        ("sequence numbers", "offered" if identity.get("sequence_numbers") else "not offered"),
        ("results (MID 0061)", _in_words(survey.results)),
        ("old results (MID 0064)", _in_words(survey.old_results)),
        ("results by bolt (MID 1201)", _in_words(survey.operations)),
        ("traces (MID 0900)", _in_words(survey.traces)),
        ("alarms by MID 0070", _in_words(survey.alarms)),
        ("alarms by MID 0008", _in_words(survey.alarms_by_mid_0008)),
    ]


def warnings(survey: Survey) -> list[str]:
    found, results = [], survey.results.revisions
    if not (results or survey.operations.revisions):
        found.append("NO TIGHTENING CAN PASS: it gives no results, by MID 0061 or by MID 1201")
    if not survey.traces.revisions:
        found.append(
            "NO TIGHTENING CAN PASS: it gives no traces. They need firmware W14 on a Power Focus 4000, and may need a "
            "licence on a Power Focus 6000 or 8. Desoutter's own curves (MID 7410) are not supported"
        )
    if results and not any(3 <= revision <= 998 for revision in results):
        found.append(
            "its results name no unit and do not tell a loosening from a tightening; "
            "if it shows torque in anything but Nm, set result_torque_unit"
        )
    return found


def _in_words(support: Support) -> str:
    """Such as "revisions 1-9, 999"."""
    if not support.revisions:
        return f"no ({support.problem})"
    runs = [
        [revision for _, revision in run]
        for _, run in itertools.groupby(enumerate(support.revisions), lambda pair: pair[1] - pair[0])
    ]
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"revision{'s' if len(support.revisions) > 1 else ''} {listed}"
