"""A curve and its marks as a plotly figure."""

import functools
import html
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from snugpoint.curves.curve import Curve, Samples
from snugpoint.plot.view import FARTHEST, Range, ending, padded, places_of, thinned, torque_range
from snugpoint.text import printable

Json = dict[str, Any]
Mark = Mapping[str, Any]

MOST_DRAWN = 4000
_LONGEST_LABEL = 70
_INK = "#1a1a1a"
_SPAN_COLOUR = "#555555"
# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes differ as well.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "star")
_DASHES = ("dash", "dashdot", "dot", "longdash")
_HOVER = "%{x:.2f} deg, %{y:.4g} Nm"


def figure(curve: Curve, checks: Mapping[str, Mapping[str, Any]], overlays: Iterable[tuple[str, Curve]] = ()) -> Json:
    """`data`, `layout` and `config` for `Plotly.newPlot(element, figure)`.

    `checks` are a record's. `overlays` are other curves with their names, drawn on the same angle axis. The figure
    opens on the final rise, with a button for the whole curve; where a mark lies in the rundown,
    the other way round.
    """
    marks = [mark for outcome in checks.values() for mark in outcome.get("marks", ())]
    measured = _drawable(curve)
    others = [(name, _drawable(each)) for name, each in overlays if len(each)]
    curves = [each for each in [measured, *(each for _, each in others)] if len(each)]
    if not curves:
        return {"data": [], "layout": _layout(), "config": _config()}
    layout = _layout()
    rise = _add_views(layout, curves, marks)
    if spans := {mark["label"] for mark in marks if mark["kind"] == "span"}:
        _add_span_rows(layout, len(spans))
    colours = itertools.cycle(_COLOURS)
    traces = _marks(marks, colours, layout["xaxis"]["range"])
    for number, (name, each) in enumerate(others):
        dash = ("solid", *_DASHES)[number // len(_COLOURS) % (len(_DASHES) + 1)]
        traces["curve"] += _overlay(name, each, rise, {"color": next(colours), "width": 1.3, "dash": dash}, number)
    if len(measured):
        traces["curve"].append(_curve("measured", measured, rise, {"color": _INK, "width": 1.6}) | {"legendrank": 1})
    return {"data": [trace for layer in traces.values() for trace in layer], "layout": layout, "config": _config()}


def _add_views(layout: Json, curves: Sequence[Curve], marks: Sequence[Mark]) -> Range:
    """Sets the axes and their buttons, and returns the angles of the final rise."""
    endings = [ending(curves[0], marks), *(ending(each, ()) for each in curves[1:])]
    rise = [min(first for first, _ in endings), max(last for _, last in endings)]
    series = [(each.angle_deg, each.torque_nm) for each in curves] + _series_of(marks)
    whole = padded(min(float(x.min()) for x, _ in series), max(float(x.max()) for x, _ in series), 0.02)
    ranges = {"Final rise": (rise, torque_range(series, rise)), "Whole curve": (whole, torque_range(series, whole))}
    marked = (places_of(mark).min() for mark in marks if mark["kind"] in ("point", "span"))
    all_in_sight = all(rise[0] <= place <= rise[1] for place in marked)
    worth_a_button = rise[1] - rise[0] < 0.85 * (whole[1] - whole[0])
    opening = "Final rise" if all_in_sight and worth_a_button else "Whole curve"
    layout["xaxis"]["range"], layout["yaxis"]["range"] = ranges[opening]
    if worth_a_button:
        layout["updatemenus"] = [_buttons(ranges) | {"active": list(ranges).index(opening)}]
    return rise


def _marks(marks: Sequence[Mark], colours: Iterator[str], view: Range) -> dict[str, list[Json]]:
    """The traces by layer, from the bottom. Marks of one name, such as each slip, share a look and a legend entry."""
    layers: dict[str, list[Json]] = {kind: [] for kind in ("band", "curve", "line", "span", "point")}
    draw: dict[str, Callable[[Mark, str, int], Json]]
    draw = {"point": _point, "line": _line, "span": functools.partial(_span, view=view), "band": _band}
    styles: dict[str, dict[str, tuple[str, int]]] = {kind: {} for kind in draw}
    for mark in marks:
        kind, name = mark["kind"], mark["label"]
        first = name not in styles[kind]
        if first:
            styles[kind][name] = _SPAN_COLOUR if kind == "span" else next(colours), len(styles[kind])
        colour, number = styles[kind][name]
        legend = {"name": label(name), "legendgroup": f"{kind} {number}", "showlegend": first and kind != "span"}
        layers[kind].append(draw[kind](mark, colour, number) | legend)
    return layers


def _drawable(curve: Curve) -> Curve:
    return Curve(curve.angle_deg.clip(-FARTHEST, FARTHEST), curve.torque_nm.clip(-FARTHEST, FARTHEST))


def _series_of(marks: Sequence[Mark]) -> list[tuple[Samples, Samples]]:
    """What the axes must have room for."""
    pairs = [(mark["angle_deg"], mark[key]) for mark in marks for key in ("torque_nm", "high_nm") if key in mark]
    pairs += [([mark["from_deg"], mark["to_deg"]], [0, 0]) for mark in marks if mark["kind"] == "span"]
    curves = [_drawable(Curve(np.atleast_1d(angle), np.atleast_1d(torque))) for angle, torque in pairs]
    return [(each.angle_deg, each.torque_nm) for each in curves if len(each)]


def label(text: str) -> str:
    """plotly reads tags and entities in labels, and `$` may start a formula."""
    text = printable(text)
    if len(text) > _LONGEST_LABEL:
        text = f"{text[:20]}…{text[21 - _LONGEST_LABEL :]}"
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def _numbers(values: ArrayLike) -> list[float]:
    return [float(f"{value:.7g}") for value in np.asarray(values).tolist()]


def _curve(name: str, curve: Curve, focus: Range, line: Json) -> Json:
    kept = thinned(curve, focus, MOST_DRAWN)
    trace = {"x": _numbers(curve.angle_deg[kept]), "y": _numbers(curve.torque_nm[kept]), "name": label(name)}
    return trace | {"type": "scatter", "mode": "lines", "line": line, "hovertemplate": _HOVER}


def _overlay(name: str, curve: Curve, focus: Range, line: Json, number: int) -> list[Json]:
    """With a dot at its peak, because curves that lie on each other differ only in where they stop."""
    peak = int(np.argmax(np.abs(curve.torque_nm)))
    dot = _point(
        {"angle_deg": float(curve.angle_deg[peak]), "torque_nm": float(curve.torque_nm[peak])}, line["color"], number
    )
    group = {"name": label(name), "legendgroup": f"overlay {number}"}
    return [_curve(name, curve, focus, line) | group, dot | group | {"showlegend": False}]


def _point(mark: Mark, colour: str, number: int) -> Json:
    symbol = _SYMBOLS[number % len(_SYMBOLS)]
    marker = {"color": colour, "symbol": symbol, "size": 12, "line": {"color": "white", "width": 1}}
    place = {"x": [mark["angle_deg"]], "y": [mark["torque_nm"]]}
    return place | {"mode": "markers", "marker": marker, "hovertemplate": _HOVER}


def _line(mark: Mark, colour: str, number: int) -> Json:
    line = {"color": colour, "width": 2, "dash": _DASHES[number % len(_DASHES)]}
    return {"x": mark["angle_deg"], "y": mark["torque_nm"], "mode": "lines", "line": line, "hovertemplate": _HOVER}


def _span(mark: Mark, colour: str, number: int, view: Range) -> Json:
    """A dimension line in a row of its own below the curve, because shaded spans would hide each other."""
    start, end = sorted((mark["from_deg"], mark["to_deg"]))
    text = f" {label(mark['label'])}: {end - start:.1f} deg "
    # The words of a short span run from one of its ends to the side that has room.
    long = end - start > 0.3 * (view[1] - view[0])
    place = 1 if long else 2 if start - view[0] > view[1] - end else 0
    return {
        "x": [start, start / 2 + end / 2, end],
        "y": [-number] * 3,
        "yaxis": "y2",
        "mode": "lines+markers+text",
        "line": {"color": colour, "width": 2},
        "marker": {"symbol": "line-ns-open", "size": 10, "opacity": [1, 0, 1], "color": colour, "line": {"width": 2}},
        "text": [text if each == place else "" for each in range(3)],
        "textposition": ["top right", "top center", "top left"],
        "hovertemplate": "%{x:.2f} deg",
    }


def _band(mark: Mark, colour: str, number: int) -> Json:
    red, green, blue = bytes.fromhex(colour[1:])
    return {
        "x": [*mark["angle_deg"], *mark["angle_deg"][::-1]],
        "y": [*mark["low_nm"], *mark["high_nm"][::-1]],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": f"rgba({red},{green},{blue},0.18)",
        "line": {"color": colour, "width": 0.6},
        "hoverinfo": "skip",
    }


def _add_span_rows(layout: Json, rows: int) -> None:
    height = min(0.065 * rows + 0.02, 0.35)
    layout["yaxis"]["domain"] = [height + 0.01, 1]
    layout["yaxis2"] = {"domain": [0, height], "range": [0.6 - rows, 0.9], "visible": False, "fixedrange": True}
    layout["xaxis"]["anchor"] = "y2"


def _buttons(ranges: Mapping[str, tuple[Range, Range]]) -> Json:
    buttons = [
        {"label": name, "method": "relayout", "args": [{"xaxis.range": angles, "yaxis.range": torques}]}
        for name, (angles, torques) in ranges.items()
    ]
    place = {"x": 0, "xanchor": "left", "y": 1.01, "yanchor": "bottom"}
    return {"type": "buttons", "direction": "right", "buttons": buttons, **place}


def _layout() -> Json:
    axis = {"gridcolor": "#e4e4e4", "zerolinecolor": "#bbbbbb", "automargin": True}
    return {
        "xaxis": {"title": {"text": "Angle (deg)"}, "zeroline": False, **axis},
        "yaxis": {"title": {"text": "Torque (Nm)"}, **axis},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
        "margin": {"l": 60, "r": 20, "t": 45, "b": 50},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": _INK},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
    }


def _config() -> Json:
    # plotly would offer a button that uploads the curve to its own cloud.
    hidden = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
    return {"responsive": True, **hidden}
