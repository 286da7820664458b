"""For the tests of plugins: curves of known truth."""

from snugpoint.simulator.physics import FAULTS, Built, Fault, audit, tightening

__all__ = ["FAULTS", "Built", "Fault", "audit", "tightening"]
