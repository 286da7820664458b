"""For the tests of plugins: curves of known truth, the host for one check, and a whole simulated line."""

from snugpoint.simulator.physics import FAULTS, Built, Fault, audit, tightening
from snugpoint.testing.checks import Outcome, run_check

__all__ = ["FAULTS", "Built", "Fault", "Outcome", "audit", "run_check", "tightening"]
