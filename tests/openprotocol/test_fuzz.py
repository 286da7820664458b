import random

import pytest

from snugpoint.openprotocol.framing import parse_message
from tests.openprotocol.fuzzing import check_message, check_stream
from tests.openprotocol.literals import LITERALS
from tests.simulator.support import Client, machine_with

NASTY = [b"\0", b" ", b"-", b"9", b"999", b"000", b"\xff", b"nan", b"1e99", b"_", b"\n", b""]


def mutated(dice, data):
    data = bytearray(data)
    for _ in range(dice.randint(1, 4)):
        start, new = dice.randrange(len(data) + 1), dice.choice([*NASTY, dice.randbytes(2)])
        data[start : start + dice.choice([len(new), len(new), 0, 7])] = new
    return bytes(data)


@pytest.mark.parametrize("seed", range(3))
def test_damaged_streams(seed):
    dice = random.Random(seed)
    for _ in range(300):
        check_stream(mutated(dice, b"".join(known.raw for known in dice.sample(LITERALS, 3))), dice.randint(1, 90))


@pytest.mark.parametrize("known", [known for known in LITERALS if known.mid in (61, 900, 1201, 1202)], ids=str)
def test_damaged_data_in_a_sound_frame(known):
    dice, frame = random.Random(1), parse_message(known.raw)
    for _ in range(150):
        check_message(frame._replace(data=mutated(dice, frame.data)))


def test_the_simulator_answers_or_hangs_up():
    dice, machine = random.Random(1), machine_with(sequence_numbers=True)
    for _ in range(1500):
        client = Client(machine)
        client.send(f"00200001{dice.choice(['001', '006'])}         \0".encode())
        client.send(mutated(dice, dice.choice(LITERALS).raw))
        assert client.read()[0].mid == 2
        machine.drop()
    assert not machine.clock.getDelayedCalls()
