"""Curves: the samples, their preparation, and the files that hold them."""
