import pytest

from snugpoint.openprotocol.errors import LocalProtocolError, RemoteProtocolError
from snugpoint.openprotocol.framing import FrameParser, Linker, build_frame, build_parts, parse_message
from tests.openprotocol.literals import literal

ALIVE = b"00209999            \0"
TRACE = literal(900).raw
LONG = b"text\0" + bytes(range(256)) * 100


def frames(data):
    return list(FrameParser().feed(data))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (b"00200060            ", (1, False, 0, 0, 0)),
        (b"00200060000000000000", (1, False, 0, 0, 0)),
        (b"00200060998101029932", (998, True, 99, 3, 2)),
        (b"00200060  2      7  ", (2, False, 7, 0, 0)),
        (b"00200060001" + b"\0" * 9, (1, False, 0, 0, 0)),
    ],
)
def test_headers(header, expected):
    (frame,) = frames(header + b"\0")
    assert (frame.revision, frame.no_ack, frame.sequence, frame.parts, frame.part) == expected


@pytest.mark.parametrize("closing", [b"", b"\0"])
def test_a_trace_needs_no_nul_and_may_have_one(closing):
    assert [frame.raw for frame in frames(TRACE + closing + ALIVE + TRACE)] == [TRACE, ALIVE, TRACE]


def test_a_length_that_counts_the_nul():
    assert [frame.mid for frame in frames(b"00250005            0060\0" + ALIVE)] == [5, 9999]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (b"GET", "not an Open Protocol header"),
        (b"00200001abc         \0", "not an Open Protocol header"),
        (b"00190001            \0", "less than a header"),
        (b"00220005            0060\0", "does not end after the 22 bytes"),
        (b"00300005            0060\0" + ALIVE, "does not end after the 30 bytes"),
    ],
)
def test_frames_before_a_fault_are_given_and_none_after(bad, message):
    parser = FrameParser()
    given = parser.feed(ALIVE + bad)
    assert next(given).raw == ALIVE
    with pytest.raises(RemoteProtocolError, match=message):
        next(given)
    with pytest.raises(RemoteProtocolError, match=message):
        next(parser.feed(ALIVE))
    assert parser.pending_bytes == 0


def test_a_flood_of_nuls_is_not_held():
    parser = FrameParser()
    assert (list(parser.feed(b"\0" * 10**6)), parser.pending_bytes) == ([], 0)


def test_frames_that_were_not_taken_come_with_the_next_feed():
    parser = FrameParser()
    next(parser.feed(ALIVE + TRACE))
    assert [frame.mid for frame in parser.feed(ALIVE)] == [900, 9999]


@pytest.mark.parametrize("mid", [900, 1202])
def test_linked_parts_are_joined_around_other_frames(mid):
    parts = build_parts(mid, LONG, sequence=98)
    assert [part[:4] + part[16:20] for part in parts] == [b"99999831", b"99989932", b"56680133"]
    linker = Linker()
    *waiting, alive, whole = map(linker.add, frames(parts[0] + parts[1] + ALIVE + parts[2]))
    assert (waiting, alive.raw) == ([None, None], ALIVE)
    assert (whole.mid, whole.data, whole.sequence, whole.raw) == (mid, LONG, 1, b"".join(parts))
    assert parse_message(whole.raw) == whole


@pytest.mark.parametrize("order", [(1,), (0, 2), (0, 0), (0, 1, 1)])
def test_a_missing_part_is_an_error(order):
    parts, linker = frames(build_frame(900, LONG)), Linker()
    for index in order[:-1]:
        linker.add(parts[index])
    with pytest.raises(RemoteProtocolError, match="of MID 0900 is missing"):
        linker.add(parts[order[-1]])
    assert linker.pending_parts == 0


def test_a_part_of_another_message_is_an_error():
    with pytest.raises(RemoteProtocolError, match="MID 1202 came instead"):
        parse_message(build_parts(900, LONG)[0] + build_parts(1202, LONG)[1])


@pytest.mark.parametrize("raw", [b"", ALIVE[:-1], TRACE[:-1], ALIVE * 2, build_parts(900, LONG)[0]], ids=len)
def test_a_stored_message_must_be_exactly_one(raw):
    with pytest.raises(RemoteProtocolError):
        parse_message(raw)


def test_nine_parts_are_the_most():
    assert len(build_parts(900, bytes(9 * 9978))) == 9
    with pytest.raises(LocalProtocolError, match="too many"):
        build_frame(900, bytes(9 * 9978 + 2))
