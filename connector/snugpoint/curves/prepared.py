"""A curve made ready for analysis, once for all checks."""

from snugpoint.curves.curve import Curve


class PreparedCurve:
    def __init__(self, raw: Curve) -> None:
        self.raw = raw
