"""Two whole services, each with its own controller and store, against one broker and one database."""

import subprocess
import sys
from contextlib import ExitStack, closing

import numpy as np

from snugpoint.simulator.physics import tightening
from snugpoint.store.records import Filter, records
from snugpoint.testing.threaded import ThreadedController
from tests.outputs.servers import Mosquitto, Postgres, Subscriber
from tests.outputs.support import lag, new_store, wait_until, write_config

TABLES = """workers = 1
[joints.flange.checks.yield]
[[controllers]]
name = "station-10"
host = "127.0.0.1"
port = {port}
mode = "enforce"
joint = "flange"
on_pass = ["green_light"]
"""


class Hall:
    def __init__(self, stack, folder, outputs):
        self.name = folder.name
        self.controller = stack.enter_context(closing(ThreadedController()))
        self.config = write_config(folder, TABLES.format(port=self.controller.port) + outputs, self.name)
        self.database = stack.enter_context(new_store(folder / "data"))
        self.process = stack.enter_context(subprocess.Popen([sys.executable, "-m", "snugpoint", "run", self.config]))
        stack.callback(self.process.terminate)

    def records(self):
        return [{"service": self.name, **record} for record in records(self.database, Filter())]

    def tighten(self, curve):
        """Returns when the controller has accepted the pass."""
        wait_until(lambda: self.controller.machine.subscribed, 60)
        before = len(self.records())
        with self.controller.mutex:
            self.controller.machine.tighten(curve)
        wait_until(lambda: [each["actions"][0]["state"] for each in self.records()[before:]] == ["accepted"])

    def lags(self):
        return [lag(self.database, output) for output in ("mqtt", "postgres")]


def test_two_services_share_a_broker_and_a_database_through_an_outage(tmp_path):
    def tighten_everywhere():
        for hall in halls * 5:
            hall.tighten(curve)

    def all_outputs(condition):
        return all(condition(each) for hall in halls for each in hall.lags())

    curve = tightening(np.random.default_rng(1)).curve
    with Mosquitto() as broker, Postgres() as server, Subscriber(broker) as subscriber, ExitStack() as stack:
        halls = [Hall(stack, tmp_path / name, broker.table + server.table) for name in ("hall-1", "hall-2")]
        tighten_everywhere()
        wait_until(lambda: all_outputs(lambda each: each.records == 0), 60)

        broker.stop(), server.stop()
        tighten_everywhere()
        wait_until(lambda: all_outputs(lambda each: each.records == 5 and each.error))

        broker.start(), server.start()
        tighten_everywhere()
        wait_until(lambda: all_outputs(lambda each: each.records == 0) and len(subscriber.records()) == 30, 60)
        stored = [record for hall in halls for record in hall.records()]
        assert server.column("record") == stored
        assert sorted(subscriber.records(), key=lambda record: record["service"]) == stored

        halls[0].process.kill()
        statuses = {"snugpoint/hall-1/status": "offline", "snugpoint/hall-2/status": "online"}
        wait_until(lambda: subscriber.statuses() == statuses)
