import contextlib

import structlog

from snugpoint.logs import Throttle


def test_repeats_are_bounded_for_each_controller_and_then_counted():
    now = [0.0]
    throttle = Throttle(lambda: now[0])

    def kept(controller, times):
        events = []
        for _ in range(times):
            with contextlib.suppress(structlog.DropEvent):
                events.append(throttle(None, "warning", {"event": "link down", "controller": controller}))
        return events

    assert (len(kept("noisy", 1000)), len(kept("quiet", 1))) == (10, 1)
    now[0] = 61
    assert kept("noisy", 1)[0]["left_out"] == 990
