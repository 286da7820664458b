"""Pairing must never put one bolt's result with another's trace."""

from hypothesis import given, settings
from hypothesis import strategies as st

from snugpoint.line.pairing import Pairer
from snugpoint.line.parts import Part
from snugpoint.openprotocol.framing import Frame

ROLES = {"R": "report", "A": "angle", "T": "torque"}


def pair(messages, pair_by="auto"):
    """Each message is (bolt, letter, id, second). Returns the cycles, each as its bolts' letters, such as "1A 1R"."""
    pairer, cycles = Pairer(pair_by), []
    for frame_id, (bolt, letter, number, second) in enumerate(messages, 1):
        frame, time = Frame(0, data=f"{bolt}{letter}".encode()), f"2026-01-05:08:00:{second:02}"
        cycles += pairer.add(Part(frame, ROLES[letter], number, time, frame_id=frame_id), deadline=1)
    cycles += pairer.expire(2)
    return sorted(" ".join(sorted(part.frame.data.decode() for part in cycle.parts)) for cycle in cycles)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.permutations([(bolt, letter) for bolt in (1, 2, 3) for letter in "RAT"]), st.sets(st.integers(0, 8), max_size=4)
)
def test_any_order_and_any_loss_keeps_the_bolts_apart(order, lost):
    kept = [message for place, message in enumerate(order) if place not in lost]
    cycles = pair([(bolt, letter, 100 + bolt, 3 * bolt) for bolt, letter in kept])
    expected = [" ".join(sorted(f"{bolt}{letter}" for bolt, letter in kept if bolt == each)) for each in (1, 2, 3)]
    assert cycles == sorted(filter(None, expected))


def test_trace_ids_that_run_one_ahead_are_not_matched_with_the_next_result():
    messages = [(bolt, letter, bolt + (letter != "R"), 3 * bolt) for bolt in (1, 2, 3) for letter in "RAT"]
    assert pair(messages) == ["1A 1R 1T", "2A 2R 2T", "3A 3R 3T"]


def test_two_results_with_the_traces_time_would_be_a_guess():
    assert pair([(1, "R", 1, 0), (2, "R", 2, 0), (1, "A", 77, 0), (1, "T", 77, 0)]) == ["1A 1T", "1R", "2R"]


def test_once_ids_have_agreed_a_time_stamp_is_not_enough():
    first = [(1, letter, 1, 0) for letter in "RAT"]
    assert pair([*first, (2, "R", 2, 5), (3, "A", 3, 5), (3, "T", 3, 5)]) == ["1A 1R 1T", "2R", "3A 3T"]


def test_ids_that_are_always_zero_or_stuck_say_nothing():
    assert pair([(1, "R", 0, 0), (1, "A", 0, 0), (2, "T", 0, 1), (2, "A", 0, 1), (2, "R", 0, 1)]) == [
        "1A 1R",
        "2A 2R 2T",
    ]
    stuck = [(1, letter, 7, 0) for letter in "RAT"] + [(2, "R", 7, 3)] + [(3, letter, 7, 6) for letter in "ATR"]
    assert pair(stuck) == ["1A 1R 1T", "2R", "3A 3R 3T"]


def test_pairing_by_id_alone_never_falls_back():
    assert pair([(1, "R", 1, 0), (1, "A", 77, 0), (1, "T", 77, 0)], "id") == ["1A 1T", "1R"]


def test_what_waits_is_bounded():
    pairer = Pairer("auto")
    closed = [pairer.add(Part(Frame(0), "report", n, frame_id=n), deadline=1) for n in range(1, 1001)]
    assert sum(map(len, closed)) >= 900
