import pytest

from snugpoint import Joint, Peer, PreparedCurve, Result, Tightening
from snugpoint.testing import run_check
from snugpoint_plugins.m_alpha import check_m_alpha
from snugpoint_plugins.m_alpha.settings import MAlphaSettings
from tests.curves.shapes import elastic

GROUP = {"group_tolerance_percent": 15}


def on_the_line(angles, counters=None, batch_size=5, rejected=(), multi_spindle=False):
    """Each bolt in turn, with those before it as its peers."""
    peers, outcomes = [], []
    for place, (angle, bolt) in enumerate(zip(angles, counters or range(1, len(angles) + 1), strict=True)):
        if multi_spindle:
            result = Result(tightening_id=place // batch_size, spindle=bolt)
        else:
            batch = {"batch_size": batch_size, "batch_counter": bolt}
            result = Result(tightening_id=place, part_id="A", ok=place not in rejected, **batch)
        outcomes.append(run_check("m_alpha", elastic(angle), settings=GROUP, result=result, peers=list(peers)))
        peers.append(Peer(f"bolt {bolt}", result, {"m_alpha": outcomes[-1].values}, lambda: None))
    return outcomes


def as_files(angles):
    peers = [Peer(f"{n}.csv", None, {"m_alpha": {"elastic_angle_deg": a}}, lambda: None) for n, a in enumerate(angles)]
    others = [peers[:place] + peers[place + 1 :] for place in range(len(peers))]
    return [
        run_check("m_alpha", elastic(a), settings=GROUP, peers=each) for a, each in zip(angles, others, strict=True)
    ]


def failed(outcomes):
    return [place for place, outcome in enumerate(outcomes) if outcome.verdict != "pass"]


def test_the_odd_one_out_fails_and_the_rest_pass():
    outcomes = on_the_line([80, 82, 78, 56, 81])
    assert failed(outcomes) == [3]
    assert outcomes[3].reason == "odd one out: elastic angle 56 deg, 29 % below the group's 79"
    assert [outcome.values["group_size"] for outcome in outcomes] == [1, 2, 3, 4, 5]
    assert outcomes[4].values["group_odd_one"] == "bolt 4"


def test_an_odd_earlier_bolt_stops_the_line_once_as_soon_as_it_can_be_told():
    outcomes = on_the_line([56, 80, 82, 78, 81])
    assert failed(outcomes) == [2]
    assert outcomes[2].reason == "check bolt 1, not this one: elastic angle 56 deg, 30 % below the group's 80"


def test_a_bolt_that_is_done_again_counts_once():
    outcomes = on_the_line([80, 82, 56, 79], counters=[1, 2, 3, 3])
    assert failed(outcomes) == [2]
    assert (outcomes[3].values["group_size"], outcomes[3].values["group_odd_one"]) == (3, "")


def test_a_new_batch_on_the_same_part_is_a_new_group():
    assert failed(on_the_line([80, 82, 78, 50, 51, 49], counters=[1, 2, 3, 1, 2, 3], batch_size=3)) == []


def test_what_the_controller_rejected_is_left_out():
    last = on_the_line([80, 82, 20, 79], counters=[1, 2, 2, 3], rejected=[2])[-1]
    assert (last.verdict, last.values["group_size"], last.values["group_odd_one"]) == ("pass", 3, "")


def test_a_multi_spindle_result_is_one_group():
    assert failed(on_the_line([80, 82, 78, 50, 51, 70], [1, 2, 3] * 2, batch_size=3, multi_spindle=True)) == [5]


def test_of_a_pair_that_disagrees_both_are_in_doubt():
    assert on_the_line([80, 50], batch_size=2)[1].reason == "elastic angle 50 deg, but 80 on bolt 1; check both"
    assert failed(as_files([80, 50])) == [0, 1]


def test_among_files_only_the_odd_one_fails_and_all_name_it():
    outcomes = as_files([56, 80, 82, 78, 81])
    assert failed(outcomes) == [0]
    assert [outcome.values["group_odd_one"] for outcome in outcomes] == ["this bolt"] + ["0.csv"] * 4
    assert outcomes[0].values["group_deviation_percent"] == pytest.approx(-30)


def test_a_bolt_with_no_part_identifier_cannot_be_compared_and_does_not_pass():
    assert run_check("m_alpha", elastic(), settings=GROUP, result=Result(batch_counter=3)).verdict == "undecided"


def test_without_the_setting_no_peers_are_read():
    tightening = Tightening(PreparedCurve(elastic()), Joint(), Result(part_id="A"), peers=lambda: pytest.fail("read"))
    assert check_m_alpha(tightening, MAlphaSettings()).verdict == "pass"
