from snugpoint.curves.curve import Curve
from snugpoint.openprotocol import requests
from snugpoint.openprotocol.framing import build_frame
from snugpoint.openprotocol.messages import encode
from tests.simulator.support import Client, machine_with

CURVE = Curve([0, 10, 20], [0, 1, 9])


def numbers(frames):
    return [(frame.mid, frame.sequence) for frame in frames]


def test_each_push_waits_for_its_own_acknowledgement():
    client = Client(machine := machine_with()).subscribe()
    machine.tighten(CURVE)
    assert numbers(client.read()) == [(61, 0)]
    client.send(encode(5, {"accepted_mid": 900}))
    assert client.ask(requests.keep_alive())[0] == 9999, "replies overtake, and the wrong acknowledgement did nothing"
    client.send(encode(62))
    assert numbers(client.read()) == [(900, 0)]
    assert [(push.part, push.sends, push.acknowledged) for push in machine.pushes] == [
        ("R", 1, True),
        ("A", 1, False),
        ("T", 0, False),
    ]


def test_three_resends_and_then_the_link_is_dropped():
    client = Client(machine := machine_with()).subscribe()
    machine.tighten(CURVE)
    machine.clock.pump([3, 3, 3, 2.9])
    assert len(frames := client.read()) == 4
    assert (len(set(frames)), client.open) == (1, True)
    machine.clock.advance(0.1)
    assert (client.open, machine.faults) == (False, ["MID 0061 was not acknowledged after 3 resends"])
    assert not machine.clock.getDelayedCalls()


def test_silence_drops_the_link():
    client = Client(machine := machine_with()).subscribe()
    machine.clock.advance(14)
    client.send(requests.keep_alive())
    machine.clock.pump([1, 13.9])
    assert client.open
    machine.clock.advance(0.1)
    assert not client.open


def test_the_no_ack_flag_turns_waiting_off():
    client = Client(machine := machine_with()).subscribe(build_frame(60, no_ack=True))
    machine.tighten(CURVE)
    machine.tighten(CURVE)
    assert len(client.read()) == 2


def numbered_client():
    client = Client(machine := machine_with(sequence_numbers=True))
    client.send(requests.start(6))
    (identity,) = client.read()
    assert identity.sequence == 1
    client.send(requests.link_acknowledgement(identity))
    return machine, client


def test_numbered_frames_want_mid_9997_and_wrap_after_99():
    machine, client = numbered_client()
    client.send(requests.subscribe_results())
    seen = []
    for _ in range(100):
        machine.tighten(CURVE)
        client.send(encode(62))
        (frame,) = client.read()
        seen.append(frame.sequence)
        client.send(requests.link_acknowledgement(frame))
    assert seen == [*range(2, 100), 1, 2]


def test_a_numbered_request_is_obeyed_once_and_only_in_order():
    machine, client = numbered_client()
    client.send(requests.decrement_batch().encode(1) * 2)
    assert numbers(client.read()) == [(9997, 2), (5, 2), (9997, 2)]
    client.send(requests.decrement_batch().encode(7))
    assert [frame.raw for frame in client.read()] == [b"002899980010    02  01290003\0"]
    assert len(machine.commands) == 1


def test_a_start_below_revision_6_is_not_numbered():
    client = Client(machine_with(sequence_numbers=True))
    client.send(requests.start(5))
    assert numbers(client.read()) == [(2, 0)]
