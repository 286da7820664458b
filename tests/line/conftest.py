import pytest_twisted

from tests.line.support import Line


@pytest_twisted.async_yield_fixture()
async def line(tmp_path):
    line = Line(tmp_path)
    yield line
    await line.close()
    assert [fault for controller in line.controllers for fault in controller.faults] == []
