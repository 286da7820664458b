"""A simulated controller, and the joints that it tightens."""
