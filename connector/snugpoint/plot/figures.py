"""A curve and its marks as a plotly figure."""

import functools
import html
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from snugpoint.curves.curve import Curve, Samples
from snugpoint.plot.view import FARTHEST, Range, ending, padded, thinned, torque_range
from snugpoint.text import printable

Json = dict[str, Any]
Mark = Mapping[str, Any]

MOST_DRAWN = 4000
_LONGEST_LABEL = 70
_INK = "#1a1a1a"
# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes differ as well.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "star")
_DASHES = ("dash", "dashdot", "dot", "longdash")
_HOVER = "%{x:.2f} deg, %{y:.4g} Nm"


def figure(curve: Curve, checks: Mapping[str, Mapping[str, Any]], overlays: Iterable[tuple[str, Curve]] = ()) -> Json:
    """`data`, `layout` and `config` for `Plotly.newPlot(element, figure)`.

    `checks` are a record's. `overlays` are other curves with their names, drawn on the same angle axis. The figure
    opens on the final rise, with a button for the whole curve.
    """
    marks = [mark for outcome in checks.values() for mark in outcome.get("marks", ())]
    curves = [(name, _drawable(each)) for name, each in [("measured", curve), *overlays] if len(each)]
    layout = _layout()
    if not curves:
        return {"data": [], "layout": layout, "config": _config()}
    endings = [ending(curves[0][1], marks), *(ending(each, ()) for _, each in curves[1:])]
    focus = [min(first for first, _ in endings), max(last for _, last in endings)]
    series = [(each.angle_deg, each.torque_nm) for _, each in curves] + _series_of(marks)
    whole = padded(min(float(x.min()) for x, _ in series), max(float(x.max()) for x, _ in series), 0.02)
    if focus[1] - focus[0] > 0.85 * (whole[1] - whole[0]):
        focus = whole
    views = {"Final rise": focus, "Whole curve": whole}
    ranges = {name: (angles, torque_range(series, angles)) for name, angles in views.items()}
    layout["xaxis"]["range"], layout["yaxis"]["range"] = ranges["Final rise"]
    if focus != whole:
        layout["updatemenus"] = [_buttons(ranges)]

    colours = itertools.cycle(_COLOURS)
    draw: dict[str, Callable[[Mark, str, int], Json]]
    draw = {"point": _point, "line": _line, "span": functools.partial(_span, focus=focus), "band": _band}
    under: list[Json] = []
    over: list[Json] = []
    seen = dict.fromkeys(("point", "line", "span", "band"), 0)
    spans = list(dict.fromkeys(mark["label"] for mark in marks if mark["kind"] == "span"))
    styles: dict[tuple[str, str], tuple[str, int]] = {}
    for mark in marks:
        kind, name = mark["kind"], mark["label"]
        first = (kind, name) not in styles  # marks of one name, such as each slip, share a look and a legend entry
        if first:
            styles[kind, name] = next(colours), seen[kind]
            seen[kind] += 1
        trace = draw[kind](mark, *styles[kind, name])
        trace |= {"name": label(name), "legendgroup": f"{kind} {styles[kind, name][1]}", "showlegend": first}
        (under if kind == "band" else over).append(trace)
    if spans:
        _add_span_rows(layout, len(spans))
    for number, (name, each) in enumerate(curves[1:] if len(curve) else curves):
        dash = ("solid", *_DASHES)[number // len(_COLOURS) % (len(_DASHES) + 1)]
        under.append(_curve(name, each, focus, {"color": next(colours), "width": 1.3, "dash": dash}))
    if len(curve):
        under.append(_curve(*curves[0], focus, {"color": _INK, "width": 1.6}) | {"legendrank": 1})
    over.sort(key=lambda trace: trace["mode"] == "markers")
    return {"data": under + over, "layout": layout, "config": _config()}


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


def _point(mark: Mark, colour: str, number: int) -> Json:
    symbol = _SYMBOLS[number % len(_SYMBOLS)]
    marker = {"color": colour, "symbol": symbol, "size": 12, "line": {"color": "white", "width": 1}}
    place = {"x": [mark["angle_deg"]], "y": [mark["torque_nm"]]}
    return place | {"mode": "markers", "marker": marker, "hovertemplate": _HOVER}


def _line(mark: Mark, colour: str, number: int) -> Json:
    line = {"color": colour, "width": 2, "dash": _DASHES[number % len(_DASHES)]}
    return {"x": mark["angle_deg"], "y": mark["torque_nm"], "mode": "lines", "line": line, "hovertemplate": _HOVER}


def _span(mark: Mark, colour: str, number: int, focus: Range) -> Json:
    """A dimension line in a row of its own below the curve, because shaded spans would hide each other."""
    start, end = sorted((mark["from_deg"], mark["to_deg"]))
    text = f" {label(mark['label'])}: {end - start:.1f} deg "
    # The words stand above a long span, and beside a short one on the side that has room.
    long = end - start > 0.3 * (focus[1] - focus[0])
    place = 1 if long else 0 if start - focus[0] > focus[1] - end else 2
    return {
        "x": [start, start / 2 + end / 2, end],
        "y": [-number] * 3,
        "yaxis": "y2",
        "mode": "lines+markers+text",
        "line": {"color": colour, "width": 2},
        "marker": {"symbol": "line-ns-open", "size": 10, "opacity": [1, 0, 1], "color": colour, "line": {"width": 2}},
        "text": [text if each == place else "" for each in range(3)],
        "textposition": ["middle left", "top center", "middle right"],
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
