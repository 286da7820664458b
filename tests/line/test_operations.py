"""Reloading, and retention, in a running service."""

from pytest_twisted import ensureDeferred

from tests.line.support import GREEN, JOINTS, LOCK, TEXT, mids


@ensureDeferred
async def test_new_limits_and_a_new_mode_apply_without_dropping_the_link(line):
    controller = await line.one(mode='"observe"')
    before = await line.tighten(controller)
    controller.keys["mode"] = '"enforce"'
    line.write_config(JOINTS.replace("min = 42", "min = 55"))
    assert await line.service.reload() is None
    after = await line.tighten(controller)
    assert (before["verdict"], after["verdict"]) == ("pass", "fail")
    assert before["provenance"] != after["provenance"]
    assert mids(controller) == [LOCK, TEXT]
    assert [frame.mid for frame in controller.requests].count(1) == 1


@ensureDeferred
async def test_a_bad_config_leaves_the_old_one_running(line):
    controller = await line.one()
    line.write_config("[joints")
    assert "not valid TOML" in await line.service.reload()
    line.write_config(JOINTS.replace("clamp_force_kn = { min = 42", "clamp_force = { min = 55"))
    assert "did you mean clamp_force_kn" in await line.service.reload()
    controller.keys["keep_alive_s"] = 1
    line.write_config()
    assert "controllers[1].keep_alive_s: cannot change while the service runs" in await line.service.reload()
    await line.tighten(controller)
    assert mids(controller) == [GREEN]
    assert len(line.events("reload")) == 3


@ensureDeferred
async def test_old_records_go_when_retention_is_on(line):
    controller = line.add()
    await line.start(service="workers = 1\nkeep_days = 0.0002")  # 17 s
    await line.tighten(controller)
    await line.tighten(controller)
    await line.until(lambda: len(line.records()) == 1, step_s=0.5)
    assert line.verdicts() == [(102, "pass")]
