"""For the tests of plugins: curves of known truth, the host for one check, and a whole simulated line."""

from snugpoint.simulator.physics import FAULTS, Built, Fault, audit, tightening
from snugpoint.testing.checks import Outcome, run_check
from snugpoint.testing.line import SimulatedLine

__all__ = ["FAULTS", "Built", "Fault", "Outcome", "SimulatedLine", "audit", "run_check", "tightening"]
