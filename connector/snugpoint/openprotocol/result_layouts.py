"""Field tables of MID 0061 and 0065, which draw on one set of fields.

Torques are in the unit that `torque_unit` names, and from revision 10 on angles are scaled by a fraction.
"""

from snugpoint.openprotocol.fields import FLAG, HUNDREDTHS, INTEGER, TEXT, Field, Layout, Repeat, growing

_WIDTHS = {
    (FLAG, 1): "ok",
    (INTEGER, 1): """batch_status torque_status angle_status rundown_angle_status current_status self_tap_status
        prevailing_status compensation_status torque_unit post_view overall_angle_status""",
    (INTEGER, 2): "channel_id strategy result_type",
    (INTEGER, 3): "program current_min_percent current_max_percent current_percent",
    (INTEGER, 4): "cell_id job_id batch_size batch_counter",
    (INTEGER, 5): """strategy_options angle_min angle_max angle_target angle rundown_angle_min rundown_angle_max
        rundown_angle job_sequence sync_id angle_numerator angle_denominator overall_angle_min overall_angle_max
        overall_angle""",
    (INTEGER, 10): "tightening_id error_bits error_bits_2 station_id",
    (HUNDREDTHS, 5): "current_a current_min_a current_max_a",
    (HUNDREDTHS, 6): """torque_min torque_max torque_target torque self_tap_min self_tap_max self_tap_torque
        prevailing_min prevailing_max prevailing_torque compensation_torque final_angle_start_torque post_view_high
        post_view_low peak_torque breakaway_torque rundown_start_torque rundown_end_torque""",
    (HUNDREDTHS, 7): "compensated_angle final_angle",
    (TEXT, 4): "customer_error",
    (TEXT, 14): "tool_serial",
    (TEXT, 19): "time program_changed",
    (TEXT, 25): "controller_name part_id part_id_2 part_id_3 part_id_4 program_name station_name",
}
_FIELDS = {name: Field(name, width, kind) for (kind, width), names in _WIDTHS.items() for name in names.split()}
_FIELDS["short_job_id"] = Field("job_id", 2)


def _fields(names: str) -> list[Field]:
    return [_FIELDS[name] for name in names.split()]


def _revisions(names: dict[int, str]) -> dict[int, Layout]:
    return growing({revision: _fields(added) for revision, added in names.items()})


_STATUSES = """ok batch_status torque_status angle_status rundown_angle_status current_status self_tap_status
    prevailing_status compensation_status error_bits"""
_LIMITS = "torque_min torque_max torque_target torque angle_min angle_max angle_target angle"
_SHARED_ADDITIONS = {
    4: "part_id_2 part_id_3 part_id_4",
    5: "customer_error",
    6: "compensation_torque error_bits_2",
    8: "final_angle_start_torque post_view post_view_high post_view_low",
    9: "current_a current_min_a current_max_a",
    10: """angle_numerator angle_denominator overall_angle_status overall_angle_min overall_angle_max overall_angle
        peak_torque breakaway_torque rundown_start_torque rundown_end_torque""",
}


def _all_revisions(first: str, second: str, third: str, seventh: str) -> dict[int, Layout]:
    """Revision 2 starts afresh, and each later one adds to it."""
    later = {2: second, 3: third, 7: seventh, **_SHARED_ADDITIONS}
    return _revisions({1: first}) | _revisions(dict(sorted(later.items())))


RESULT = _all_revisions(
    first=f"""cell_id channel_id controller_name part_id short_job_id program batch_size batch_counter ok torque_status
        angle_status {_LIMITS} time program_changed batch_status tightening_id""",
    second=f"""cell_id channel_id controller_name part_id job_id program strategy strategy_options batch_size
        batch_counter {_STATUSES} {_LIMITS} rundown_angle_min rundown_angle_max rundown_angle current_min_percent
        current_max_percent current_percent self_tap_min self_tap_max self_tap_torque prevailing_min prevailing_max
        prevailing_torque tightening_id job_sequence sync_id tool_serial time program_changed""",
    third="program_name torque_unit result_type",
    seventh="compensated_angle final_angle",
)
RESULT[998] = Layout(
    *RESULT[6].sections,
    Field("stage_count", 2, tag=b"56"),
    Repeat("stages", Field("count", 2, tag=b"57"), tuple(_fields("torque angle")), tag=b"58"),
)
RESULT[999] = Layout(
    *_fields("""part_id short_job_id program batch_size batch_counter batch_status ok torque_status angle_status
        torque angle time program_changed tightening_id""")
)

OLD_RESULT = _all_revisions(
    first="tightening_id part_id program batch_counter ok torque_status angle_status torque angle time batch_status",
    second=f"""tightening_id part_id job_id program strategy strategy_options batch_size batch_counter {_STATUSES}
        torque angle rundown_angle current_percent self_tap_torque prevailing_torque job_sequence sync_id tool_serial
        time""",
    third="torque_unit result_type",
    seventh="station_id station_name",
)
