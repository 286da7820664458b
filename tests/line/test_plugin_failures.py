"""Whatever a plugin does, it costs at most its own bolt."""

import pytest
from pytest_twisted import ensureDeferred

from snugpoint.errors import ConfigError
from tests.line.support import GREEN, JOINTS, TEXT, mids

PLUGIN = """
import ctypes, os, pathlib, sys
from snugpoint import Check, Finding, hookimpl

def run(tightening, settings):
    print("noise on standard output")
    match tightening.result.part_id:
        case "hang":
            pathlib.Path(__file__).with_name(f"hanging-{os.getpid()}").touch()
            while True: pass
        case "exit": os._exit(3)
        case "crash": ctypes.string_at(0)
        case "quit": sys.exit(1)
        case "nan": return Finding({"score": float("nan")})
        case "nonsense": return "fine"
    return Finding({"score": 1})

@hookimpl
def snugpoint_checks():
    return [Check("moody", run, values={"score": ""})]
"""
SERVICE = 'plugin_files = ["moody.py"]\nworkers = 2\ncheck_timeout_s = 30'
MOODY = "[joints.moody]\nkn_per_deg = 0.6\n[joints.moody.checks.moody]\n[joints.moody.checks.yield]\n"


async def start(line):
    (line.folder / "moody.py").write_text(PLUGIN)
    await line.start(joints=JOINTS + MOODY, service=SERVICE)


@ensureDeferred
async def test_each_misbehaviour_is_undecided_and_the_other_checks_still_run(line):
    controller = line.add(joint='"moody"', on_fail='["text"]')
    await start(line)
    reasons = {
        "exit": "check moody exited with status 3",
        "crash": "check moody ",
        "quit": "check moody raised SystemExit",
        "nan": "check moody returned nan for score",
        "nonsense": "check moody returned a str in place of a Finding",
    }
    for mood, reason in reasons.items():
        record = await line.tighten(controller, part_id=mood)
        assert (record["verdict"], record["reason"][: len(reason)]) == ("undecided", reason)
        assert record["checks"]["yield"]["verdict"] == "pass"
    assert (await line.tighten(controller, "yield", part_id="crash"))["verdict"] == "fail"
    assert (await line.tighten(controller))["verdict"] == "pass"
    assert mids(controller) == [TEXT] * 6 + [GREEN]


@ensureDeferred
async def test_other_stations_get_their_verdicts_while_every_worker_hangs(line):
    hanging, healthy = [line.add(joint='"moody"') for _ in range(2)], line.add()
    await start(line)
    for controller in hanging:
        controller.tighten(line.bolt(), part_id="hang")
    await line.until(lambda: len(list(line.folder.glob("hanging-*"))) == 2)
    assert (await line.tighten(healthy))["verdict"] == "pass"
    line.clock.advance(30)
    records = await line.recorded(3)
    assert [record["reason"] for record in records[1:]] == ["check moody gave no answer in 30 s"] * 2
    await line.until(lambda: all(controller.locked for controller in hanging), step_s=0.05)


@ensureDeferred
async def test_workers_that_cannot_start_again_give_undecided(line):
    controller = line.add(joint='"moody"')
    (line.folder / "moody.py").write_text(PLUGIN)
    await line.start(joints=MOODY, service=SERVICE.replace("workers = 2", "workers = 1"))
    (line.folder / "moody.py").write_text("import missing_module")
    record = await line.tighten(controller, part_id="exit")
    assert record["verdict"] == "undecided"
    assert "missing_module" in record["reason"]


@ensureDeferred
async def test_a_plugins_mistake_stops_the_start_before_any_connection(line):
    controller = line.add()
    with pytest.raises(ConfigError, match=r"line.toml: joints.flange.checks.yield.expcet: unknown key; did you mean"):
        await line.start(joints=JOINTS.replace("expect", "expcet"))
    assert controller.requests == []


@ensureDeferred
async def test_a_check_that_hangs_costs_several_spindles_one_timeout(line):
    controller = line.add(joint='"moody"', results='"mid_1201"')
    await start(line)
    controller.tighten([line.bolt() for _ in range(3)], part_id="hang")
    await line.until(lambda: list(line.folder.glob("hanging-*")))
    line.clock.advance(30)
    assert [record["verdict"] for record in await line.recorded(3)] == ["undecided"] * 3
