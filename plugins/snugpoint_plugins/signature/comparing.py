"""Holds one curve to a model, and says where and how it departs."""

import numpy as np

from snugpoint import Band, Finding, Mark, Point, PreparedCurve
from snugpoint_plugins.signature.model import Model, row
from snugpoint_plugins.signature.outline import CELLS, Outline, Path, find_path, outline
from snugpoint_plugins.signature.traits import TRAITS, Trait, figure

_MOST_REASONS = 3


def compare(curve: PreparedCurve, model: Model) -> Finding:
    path = find_path(curve)
    if path is None:
        reason = "too little turning under load to compare with the signature: a re-hit, or no tightening"
        return Finding(verdict="undecided", reason=reason)
    shape = outline(path, model.usual_rundown_deg, model.usual_peak_nm)
    departures = model.departures(row(shape))
    low, high = (shape.offset + shape.unit * edge.limit for edge in (model.bottom, model.top))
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

    # One reason to a cause, for a short curve is short by several measures.
    breached: dict[str, Trait] = {}
    for trait, departure in zip(TRAITS, departures[2 * CELLS :], strict=True):
        if departure > 1:
            breached.setdefault(trait.cause, trait)
    reasons = [_beyond_limit(trait, shape, path, model) for trait in breached.values()]
    outside = np.concatenate([shape.top - model.top.limit, model.bottom.limit - shape.bottom]) * np.tile(shape.unit, 2)
    if departures[: 2 * CELLS].max() > 1:
        worst = int(outside.argmax())
        side, angle = ("above", shape.top_deg[worst]) if worst < CELLS else ("below", shape.bottom_deg[worst - CELLS])
        # A wrong length comes first, because it shifts all else.
        reasons.insert(
            sum(trait.is_length for trait in breached.values()),
            f"torque {figure(outside[worst], 2)} Nm {side} the band, {_place(angle, path)}",
        )
        marks.append(point(f"{side} the band", float(angle)))
    elif placed := [trait for trait in breached.values() if trait.measure in shape.places]:
        marks.append(point(placed[0].label, shape.places[placed[0].measure]))
    return Finding(values, marks=marks, verdict="fail", reason="; ".join(reasons[:_MOST_REASONS]))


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
