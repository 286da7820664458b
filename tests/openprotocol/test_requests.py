import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from snugpoint.openprotocol import requests
from snugpoint.openprotocol.errors import LocalProtocolError
from snugpoint.openprotocol.framing import Frame, parse_message
from snugpoint.openprotocol.messages import decode

ZEROS = "0" * 30


@pytest.mark.parametrize(
    ("request_", "head", "data"),
    [
        (requests.start(6), "00200001006", ""),
        (requests.stop(), "00200003001", ""),
        (requests.keep_alive(), "00209999001", ""),
        (requests.subscribe_results(999), "00200060999", ""),
        (requests.subscribe_operations(2), "00600008001", f"120100231{ZEROS}1"),
        (requests.subscribe_traces(3), "00670008001", f"090000338{ZEROS}02001002"),
        (requests.subscribe_alarms(2), "00200070002", ""),
        (requests.subscribe_alarms_by_mid_0008(), "00290008001", "007100200"),
        (requests.unsubscribe(requests.subscribe_results(7)), "00200063001", ""),
        (requests.unsubscribe(requests.subscribe_alarms()), "00200073001", ""),
        (requests.unsubscribe(requests.subscribe_traces()), "00370009001", "09000010802001002"),
        (requests.old_result(77, 3), "00300064003", "0000000077"),
        (requests.disable_tool(), "00200042001", ""),
        (requests.enable_tool(), "00200043001", ""),
        (requests.show_short_text("Föhn!"), "00240110001", "Fohn"),
        (requests.green_light(), "00200113001", ""),
        (requests.decrement_batch(), "00200129001", ""),
        (requests.set_relay(1, True), "00300200001", "1333333333"),
        (requests.set_relay(10, False), "00300200001", "3333333330"),
        (requests.set_input(5), "00230224001", "005"),
        (requests.reset_input(8), "00230225001", "008"),
        (requests.acknowledgement(Frame(61, 7)), "00200062001", ""),
        (requests.acknowledgement(Frame(76)), "00200077001", ""),
        (requests.acknowledgement(Frame(900)), "00240005001", "0900"),
        (requests.acknowledgement(Frame(1202)), "00201203001", ""),
    ],
)
def test_on_the_wire(request_, head, data):
    assert request_.encode() == f"{head}0        {data}\0".encode()


def test_replies_want_no_acknowledgement():
    assert {requests.acknowledgement(Frame(mid)) for mid in (2, 4, 5, 65, 9999)} == {None}


def test_a_link_acknowledgement_names_the_next_number():
    assert requests.link_acknowledgement(Frame(61, sequence=99)) == b"002499970010    01  0061\0"


def test_a_reply_may_name_the_subscription_or_its_subject():
    named = [mid for mid in (8, 900, 1201, None) if requests.subscribe_traces().is_named_by(mid)]
    assert named == [8, 900]


def test_there_are_ten_relays():
    with pytest.raises(LocalProtocolError):
        requests.set_relay(11, True)


def lines(header, text):
    fields = decode(parse_message(requests.show_text(header, text).encode())).fields
    return [fields[f"line_{number}"] for number in (1, 2, 3, 4)]


def test_a_reason_is_wrapped_at_words():
    assert lines("Reject", "clamp force 33.1 kN, below 42;\nyielded 30° before the end") == [
        "REJECT",
        "clamp force 33.1 kN,",
        "below 42; yielded 30 deg",
        "before the end",
    ]
    assert lines("", "word " * 50)[3] == "word word word word..."


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text(), st.text())
@example("\0\ud800ß" * 20, "x" * 5000)
def test_any_text_gives_one_frame_of_printable_ascii(header, text):
    data = requests.show_text(header, text).data
    assert (len(data), len(requests.show_short_text(text).data)) == (117, 4)
    assert data.decode("ascii").isprintable()
