"""Who pulls the trigger: at a steady pace, while a client listens and the tool is free."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from twisted.internet.task import LoopingCall

from snugpoint.curves.curve import Curve
from snugpoint.simulator import physics
from snugpoint.simulator.machine import Machine

MISSING_TRACE, CONTROLLER_NOK = "missing_trace", "controller_nok"
FAULTS = (*physics.FAULTS, MISSING_TRACE, CONTROLLER_NOK)


class Job(NamedTuple):
    """One pull of the trigger."""

    curves: Sequence[Curve]
    label: str
    ok: bool = True
    order: str = "RAT"
    program: int | None = None
    part_id: str = ""


def synthetic_jobs(
    rng: np.random.Generator, faults: Sequence[str], fault_every: int, spindles: int = 1
) -> Iterator[Job]:
    """Good bolts without end, where every so-manyth takes the next of `faults`. Only the last spindle is faulty."""
    number = 0
    while True:
        number += 1
        fault = faults[(number // fault_every - 1) % len(faults)] if faults and number % fault_every == 0 else None
        physical = next((known for known in physics.FAULTS if known == fault), None)
        bolts = [physics.tightening(rng) for _ in range(spindles - 1)] + [physics.tightening(rng, fault=physical)]
        forces = ", ".join(f"{bolt.clamp_force_kn:.1f}" for bolt in bolts)
        yield Job(
            [bolt.curve for bolt in bolts],
            f"{(fault or 'good').replace('_', ' ')}, true clamp force {forces} kN",
            ok=fault != CONTROLLER_NOK,
            order="RT" if fault == MISSING_TRACE else "RAT",
        )


class Operator:
    def __init__(
        self, machine: Machine, jobs: Iterator[Job], program: int, say: Callable[[str], None], done: Callable[[], None]
    ) -> None:
        """`done` is called one interval after the last job, so that its verdict can still arrive."""
        self._machine, self._jobs, self._program, self._say, self._done = machine, jobs, program, say, done
        self._next = next(jobs, None)
        self._waiting_for = ""
        self._loop = LoopingCall(self._pull_trigger)
        self._loop.clock = cast(Any, machine.clock)

    def start(self, interval_s: float) -> None:
        self._loop.start(interval_s, now=False)

    def _pull_trigger(self) -> None:
        machine, job = self._machine, self._next
        if job is None:
            if machine.settled:
                self._loop.stop()
                self._done()
            return
        obstacle = "a client" if not machine.subscribed else "the lock to be released" if machine.locked else ""
        if obstacle and obstacle != self._waiting_for:
            self._say(f"waiting for {obstacle}")
        self._waiting_for = obstacle
        if obstacle or not machine.settled:
            return
        program = self._program if job.program is None else job.program
        number = machine.tighten(job.curves, job.ok, job.order, program, job.part_id or f"PART-{machine.next_id:06}")
        peaks = ", ".join(f"{bolt.torque_nm:.4g}" for bolt in machine.runs[number].bolts)
        self._say(f"tightening {number}: {peaks} Nm, {'OK' if job.ok else 'NOK'} ({job.label})")
        self._next = next(self._jobs, None)
