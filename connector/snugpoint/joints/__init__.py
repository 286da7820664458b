"""Bolted joints: threads, stiffness, friction and calibration."""
