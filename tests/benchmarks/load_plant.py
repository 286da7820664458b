"""A plant of simulated controllers that tighten on a schedule and time each answer."""

import time

import numpy as np
from twisted.internet import reactor
from twisted.internet.task import LoopingCall, deferLater

from snugpoint.simulator import physics
from snugpoint.simulator.controller import SimulatedController
from snugpoint.simulator.habits import Habits
from snugpoint.simulator.recording import Recording

JOINT = """
[joints.j]
kn_per_deg = 0.6
[joints.j.checks.m_alpha]
limits.clamp_force_kn = { min = 42, max = 58 }
[joints.j.checks.yield]
expect = "elastic"
[joints.j.checks.angle_control]
snug_torque_nm = 20
snug_force_kn = 9
target_clamp_force_kn = 50
tolerance_percent = 15
"""


class Plant:
    def __init__(self, size, *, patient):
        """Patient controllers wait for each acknowledgement, as real ones do. Others push all at once."""
        rng = np.random.default_rng(1)
        self._curves = [Recording(physics.tightening(rng, fault=f).curve) for f in [None] * 19 + ["high_friction"]]
        habits = Habits(wait_for_acks=patient, idle_timeout_s=None, resend_after_s=60)
        self.controllers = [SimulatedController(f"s{number}", habits, keep=20).listen() for number in range(size)]
        self.latencies_s, self.made, self._last_byte_at = [], 0, {}
        for controller in self.controllers:
            controller.on_acknowledged.append(lambda push, each=controller: self._acknowledged(each, push))
            controller.on_command.append(lambda _, each=controller: self._answered(each))

    def config(self):
        return JOINT + "".join(
            f'[[controllers]]\nname = "{each.name}"\nhost = "127.0.0.1"\nport = {each.port}\nmode = "enforce"\n'
            'joint = "j"\non_pass = ["green_light"]\non_fail = ["text"]\n'
            for each in self.controllers
        )

    @property
    def subscribed(self):
        return all(controller.subscribed for controller in self.controllers)

    async def work(self, per_second, seconds):
        """Nobody waits for a verdict, so a service that falls behind gets no relief."""
        began = time.perf_counter()

        def catch_up():
            while self.made < per_second * min(time.perf_counter() - began, seconds):
                round_, place = divmod(self.made, len(self.controllers))
                controller, curve = self.controllers[place], self._curves[(round_ + place) % len(self._curves)]
                controller.tighten(curve, part_id=f"PART-{place:04}-{round_ // 4:06}")
                if not controller.habits.wait_for_acks:
                    self._last_byte_at[controller] = time.perf_counter()
                self.made += 1

        pace = LoopingCall(catch_up)
        pace.start(1 / per_second)
        await deferLater(reactor, seconds)
        pace.stop()
        catch_up()

    async def close(self):
        for controller in self.controllers:
            await controller.close()

    def _acknowledged(self, controller, push):
        if push.part == "A":  # the torque trace goes out now
            self._last_byte_at[controller] = time.perf_counter()

    def _answered(self, controller):
        if sent_at := self._last_byte_at.pop(controller, None):
            self.latencies_s.append(time.perf_counter() - sent_at)
