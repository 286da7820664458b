"""The `signature` check: rejects a curve that departs from those of good tightenings of the same joint."""

from typing import Self

from pydantic import PrivateAttr, model_validator

from snugpoint import Check, ConfigPath, Finding, Settings, Tightening, hookimpl
from snugpoint_plugins.signature.comparing import compare
from snugpoint_plugins.signature.learning import learn
from snugpoint_plugins.signature.model import Model, load
from snugpoint_plugins.signature.traits import MEASURES

VALUES = {
    "departure": "How far the curve departs where it does most: 0 is usual, and above 1 fails",
    "seating_angle_deg": "Where the rise begins",
    **MEASURES,
}


class SignatureSettings(Settings):
    model: ConfigPath
    """The file that `snugpoint learn` wrote."""

    _learned: Model = PrivateAttr()

    @model_validator(mode="after")
    def _read_model(self) -> Self:
        """Once, so that a bad file stops start-up and a later change to it has no effect."""
        self._learned = load(self.model)
        return self


def _run(tightening: Tightening, settings: SignatureSettings) -> Finding:
    return compare(tightening.curve, settings._learned)


@hookimpl
def snugpoint_checks() -> list[Check]:
    return [Check("signature", _run, values=VALUES, settings=SignatureSettings, learn=learn)]
