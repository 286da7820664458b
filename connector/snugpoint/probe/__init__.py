"""Commissioning: asks one controller what it is and what it accepts."""
