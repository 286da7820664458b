"""Holds one curve to a model, and says where and how it departs."""

import numpy as np

from snugpoint import Band, Finding, Mark, Point, PreparedCurve
from snugpoint_plugins.signature.model import Model, row
from snugpoint_plugins.signature.outline import CELLS, Outline, outline
from snugpoint_plugins.signature.path import Path, find_path
from snugpoint_plugins.signature.traits import TRAITS, Trait, figure


def compare(curve: PreparedCurve, model: Model) -> Finding:
    path = find_path(curve)
    if path is None:
        reason = "too little turning under load to compare with the signature: a re-hit, or no tightening"
        return Finding(verdict="undecided", reason=reason)
    shape = outline(path, model.usual_rundown_deg, model.usual_peak_nm)
    departures = model.departures(row(shape))
    low, high = (shape.offset + shape.unit * edge.limit for edge in (model.bottom, model.top))
    low = low.clip(min(0.0, path.torque.min(), high.min()))  # further down it would only squash the plot
    start = float(curve.angle_deg[0])

    def point(label: str, angle: float) -> Point:
        torque = float(np.interp(angle, path.angle, path.torque))
        return Point(label, curve.input_angle(start + angle), curve.input_torque(torque))

    edges = curve.input_torque(low), curve.input_torque(high)
    seating = point("seating", path.seat_deg)
    marks: list[Mark] = [
        Band("learned band", curve.input_angle(start + shape.angle), np.minimum(*edges), np.maximum(*edges)),
        seating,
    ]
    values = {"departure": float(departures.max()), "seating_angle_deg": seating.angle_deg, **shape.measures}
    if values["departure"] <= 1:
        return Finding(values, marks=marks, reason="like the learned curves")

    # One fault breaks several limits, and the causes that go with the lesser ones would mislead.
    breached = [(far, trait) for far, trait in zip(departures[2 * CELLS :], TRAITS, strict=True) if far > 1]
    trait = max(breached, key=lambda each: (each[1].is_length, each[0]))[1] if breached else None
    reasons = [_beyond_limit(trait, shape, path, model)] if trait else []
    if departures[: 2 * CELLS].max() > 1:
        outside = np.stack([shape.top - model.top.limit, model.bottom.limit - shape.bottom]) * shape.unit
        below, cell = np.unravel_index(outside.argmax(), outside.shape)
        side, angle = ("below", shape.bottom_deg[cell]) if below else ("above", shape.top_deg[cell])
        reason = f"torque {figure(outside.max(), 2)} Nm {side} the band, {_place(angle, path)}"
        # A wrong length comes first, because it shifts all else.
        reasons.insert(1 if trait and trait.is_length else 0, reason)
        marks.append(point(f"{side} the band", float(angle)))
    elif trait and trait.measure in shape.places:
        marks.append(point(trait.label, shape.places[trait.measure]))
    return Finding(values, marks=marks, verdict="fail", reason="; ".join(reasons))


def _beyond_limit(trait: Trait, shape: Outline, path: Path, model: Model) -> str:
    value, limit = shape.measures[trait.measure], model.limit(trait.measure, trait.side)
    digits = next((n for n in range(3, 17) if figure(value, n) != figure(limit, n)), 17)
    place = f", {_place(shape.places[trait.measure], path)}" if trait.measure in shape.places else ""
    side = "above" if trait.side == "max" else "below"
    measured = f"{trait.label} {trait.amount(value, digits)}"
    return f"{measured}, {side} the learned {figure(limit, digits)}{place} ({trait.cause})"


def _place(angle: float, path: Path) -> str:
    distance = angle - path.seat_deg
    if abs(distance) < 1:
        return "at seating"
    return f"{figure(abs(distance), 2)} degrees {'before' if distance < 0 else 'after'} seating"
