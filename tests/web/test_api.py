import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families

from snugpoint.store.cursors import put_cursor
from snugpoint.store.database import connect
from snugpoint.store.locks import lock_of
from tests.outputs.support import NOON
from tests.web.support import MARKUP, Server


def ids(server, path):
    return [record["id"] for record in server.get(path).json["tightenings"]]


def pages(server, path):
    while path:
        yield ids(server, path)
        path = server.get(path).json["next"]


def metrics(server):
    families = text_string_to_metric_families(server.get("/metrics").body.decode())
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_filters(line, server):
    line.record(received_at=NOON)
    line.record(received_at=NOON + 60, controller="b & c", verdict="fail")
    line.record(received_at=NOON + 120, part_id="x' OR 1=1 %", joint="wheel")
    for query, expected in {
        "": [3, 2, 1],
        "controller=b+%26+c&part_id=": [2],
        "verdict=fail": [2],
        "joint=wheel": [3],
        "part_id=x'+OR+1%3D1+%25": [3],
        "part_id=%ff%00": [],
        "since=2026-03-01T12:01Z": [3, 2],
        "since=2026-03-01T12:00Z&until=2026-03-01T13:01%2B01:00": [1],
    }.items():
        assert ids(server, f"/api/tightenings?{query}") == expected, query


def test_paging_both_ways_keeps_the_filter(line, server):
    for number in range(8):
        line.record(verdict="fail" if number % 2 else "pass")
    assert list(pages(server, "/api/tightenings?verdict=fail&limit=2")) == [[8, 6], [4, 2]]
    assert list(pages(server, "/api/tightenings?verdict=pass&limit=3&after=0")) == [[1, 3, 5], [7]]


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("/api/tightenings?verdikt=fail", 400, "verdikt: unknown; did you mean verdict?"),
        ("/api/tightenings?verdict=nok", 400, "verdict: "),
        ("/api/tightenings?verdict=pass&verdict=fail", 400, "verdict: give it once"),
        ("/api/tightenings?limit=-1", 400, "limit: "),
        ("/api/tightenings?limit=501", 400, "limit: "),
        (f"/api/tightenings?before={10**30}", 400, "before: "),
        ("/api/tightenings?since=yesterday", 400, "since: 'yesterday' is not a time"),
        ("/api/tightenings/7", 404, "there is no record 7"),
        (f"/api/tightenings/{10**30}", 404, "there is no record"),
        ("/api/absent", 404, "not found"),
        ("/api/release", 405, "not allowed"),
    ],
)
def test_bad_requests_name_the_cause(line, server, path, status, said):
    reply = server.get(path)
    assert reply.status == status
    assert said in reply.json["error"]


def test_one_tightening_with_its_curve(line, server):
    record = server.get(f"/api/tightenings/{line.reject()}").json
    assert (record["verdict"], record["checks"]["m_alpha"]["verdict"]) == ("fail", "fail")
    assert len(record["curve"]["angle_deg"]) == len(record["curve"]["torque_nm"]) == 768
    assert max(record["curve"]["torque_nm"]) == pytest.approx(record["result"]["torque_nm"], abs=0.1)
    assert record["judged_by"]["checks"]["m_alpha"]["limits"] == {"clamp_force_kn": {"min": 42, "max": 58}}
    assert [(each["action"], each["state"]) for each in record["actions"]] == [
        ("lock", "accepted"),
        ("text", "refused"),
    ]
    assert server.get(f"/api/tightenings/{line.record()}").json["curve"] is None


def test_stations(line, server):
    line.station("z")
    line.station("a", "down", "observe", detail="refused", alarms=("no traces",))
    record = line.reject("z")
    line.record(controller="z", kind="loosening", verdict=None)
    locked, down = server.get("/api/stations").json["stations"]
    assert (locked["name"], locked["link"], locked["lock"]["record"]) == ("z", "up", record)
    assert (locked["last"]["id"], locked["last"]["verdict"]) == (record, "fail")
    expected = {"mode": "observe", "link": "down", "link_detail": "refused", "alarms": ["no traces"], "last": None}
    assert expected.items() <= down.items()


def test_the_last_spindle_passing_does_not_hide_another_that_failed(line, server):
    line.station()
    for run, verdicts, shown in [(7, ("undecided", "fail", "undecided", "pass"), 2), (8, ("pass", "pass"), 6)]:
        for spindle, verdict in enumerate(verdicts, 1):
            line.record(tightening_id=run, spindle=spindle, verdict=verdict)
        assert server.get("/api/stations").json["stations"][0]["last"]["id"] == shown


@pytest.mark.parametrize(("beat", "status"), [({"at": time.time() - 60}, "stale"), ({"stopped": True}, "stopped")])
def test_without_a_heartbeat_nothing_is_said_to_be_up(line, server, beat, status):
    line.station()
    assert server.get("/healthz").status == 200
    line.beat(**beat)
    health = server.get("/healthz")
    assert (health.status, health.json) == (503, {"status": status})
    assert server.get("/api/stations").json["stations"][0]["link"] == "unknown"
    assert {("snugpoint_up",): 0, ("snugpoint_link_up", "station-10"): 0}.items() <= metrics(server).items()


def test_no_workers_is_not_healthy(line, server):
    line.beat(workers=0)
    assert server.get("/healthz").status == 503


def test_release(line, server):
    name = "hall 2/../a?b"
    seen, newer = line.reject(name), line.reject(name)
    asked = {"controller": name, "by": "Ana", "reason": "bolt replaced", "record": newer}
    for change, status, said in [
        ({"record": seen}, 409, "has a newer reject"),
        ({"controller": "other"}, 409, "is not locked"),
        ({"by": " "}, 400, "needs a name and a reason"),
        ({"reason": 5}, 400, "reason: "),
        ({"record": True}, 400, "record: "),
        ({"controller": "\ud800"}, 400, "body: "),
    ]:
        refused = server.post("/api/release", asked | change)
        assert (refused.status, said in refused.json["error"]) == (status, True), refused.json
    assert not lock_of(line.database, name).releasing

    assert server.post("/api/release", asked).status == 202
    assert lock_of(line.database, name).releasing
    (event,) = server.get("/api/events?kind=release").json["events"]
    assert event["detail"] == {"by": "Ana", "reason": "bolt replaced", "record": newer}


def test_a_release_that_waits_for_the_store_holds_up_no_reader(line, server):
    line.reject()
    with ThreadPoolExecutor() as pool:
        line.database.execute("BEGIN IMMEDIATE")
        waiting = pool.submit(server.post, "/api/release", {"controller": "station-10", "by": "Ana", "reason": "ok"})
        assert [server.get(path).status for path in ("/", "/api/tightenings") * 5] == [200] * 10
        assert not waiting.done()
        line.database.execute("COMMIT")
        assert waiting.result().status == 202


def test_metrics_and_outputs(line, server):
    name = 'a "b" \\ c'
    line.station(name)
    line.reject(name)
    line.record(received_at=time.time() - 100)
    line.record()
    put_cursor(line.database, "mqtt", 1, MARKUP, time.time())
    put_cursor(line.database, "postgres", 3, "", time.time())
    line.beat(verdicts={"pass": 2}, outputs=["mqtt", "postgres"], latency_counts=[2, 1, *[0] * 10, 1])
    found = metrics(server)
    assert all(name.startswith("snugpoint_") for name, *_ in found)
    assert {
        ("snugpoint_up",): 1,
        ("snugpoint_verdicts_total", "pass"): 2,
        ("snugpoint_verdicts_total", "fail"): 0,
        ("snugpoint_link_up", name): 1,
        ("snugpoint_locked", name): 1,
        ("snugpoint_verdict_latency_seconds_bucket", "0.002"): 3,
        ("snugpoint_verdict_latency_seconds_count",): 4,
        ("snugpoint_output_lag_records", "mqtt"): 2,
        ("snugpoint_output_failing", "mqtt"): 1,
        ("snugpoint_output_lag_seconds", "postgres"): 0,
    }.items() <= found.items()
    assert found["snugpoint_output_lag_seconds", "mqtt"] >= 100
    outputs = server.get("/api/outputs").json["outputs"]
    assert [(each["lag_records"], each["error"]) for each in outputs] == [(2, MARKUP), (0, None)]


def test_a_store_that_is_not_there_yet(tmp_path):
    with Server(tmp_path) as server:
        assert server.get("/").status == 503
        health = server.get("/healthz")
        assert (health.status, health.json) == (503, {"status": "no_store"})
        connect(tmp_path / "data", create=True).close()
        assert server.get("/").status == 200
        assert server.get("/healthz").json == {"status": "stopped"}
