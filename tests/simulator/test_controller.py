import socket

import pytest
from pytest_twisted import ensureDeferred

from snugpoint.curves.curve import Curve
from snugpoint.openprotocol import requests
from snugpoint.simulator.controller import SimulatedController


@ensureDeferred
async def test_it_can_be_waited_for_and_switched_off_and_on():
    controller = SimulatedController().listen()
    address = ("127.0.0.1", controller.port)
    number = controller.tighten(Curve([0, 1], [0, 1]))
    await controller.close()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(address)

    controller.listen(controller.port)
    with socket.create_connection(address) as link:
        for request in (requests.start(), requests.subscribe_results(), requests.subscribe_traces()):
            link.sendall(request.encode())
        await controller.when_subscribed().addTimeout(20, controller.clock)
        link.sendall(requests.disable_tool().encode())
        command = await controller.next_command().addTimeout(20, controller.clock)
        assert (command.mid, command.after_id, controller.locked) == (42, number, True)
    await controller.close()
    assert (controller.locked, controller.on_command, controller.on_subscribed) == (False, [], [])
