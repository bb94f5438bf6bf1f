"""The chart on a charge's page, in the manner of the practice's own examples.

A trace's `meta` and a shape's `legendgroup` name a colour, which the page's script takes from the current theme.
Floats here only place marks on a screen.
"""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Minutes, Note
from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.facts import ResourceKind
from portal.core.series import Series
from portal.core.units import NONE
from portal.web.charts import Axis, Figure, Points, line


def figure(
    assessment: Assessment,
    minutes: Minutes,
    rows: list[explain.Minute],
    readings: Series,
    own: Series | None = None,
    own_name: str = "Customer's meter",
) -> dict[str, Any]:
    """Return the chart's JSON for `minutes` (one at least) and their explained `rows`. `own` is a second meter."""
    start, stop = int(minutes.minute[0]), int(minutes.minute[-1]) + 1
    axis = Axis(start, stop)
    is_load = assessment.kind is ResourceKind.LOAD
    # A load is judged reading by reading, so it is drawn that way.
    power = readings.cut(start * 60, 60, stop - start) if is_load else _per_minute(minutes, minutes.reading)
    own = own or Series.of()
    own_averages = own.minute_averages(start, stop)
    own_power = own.cut(start * 60, 60, stop - start) if is_load else _per_minute(minutes, own_averages)
    level_then = minutes.level[power.start // 60 - start]
    short = _per_minute(minutes, np.where(minutes.deficit > 0, minutes.reading, NONE))
    higher_of = np.where(minutes.higher_of > minutes.enforced, minutes.higher_of, NONE)
    touches = minutes.noted(Note.TOUCHED)

    traces = [
        _area("Excess", axis.between(power.take(power.value > level_then), level_then[power.value > level_then])),
        _area("Deficit", axis.between(short, minutes.floor[minutes.deficit > 0])),
        _line("FTC Level", axis.steps(_per_minute(minutes, minutes.level)), "level", 6, opacity=0.3),
        _line("Order's level", axis.steps(_per_minute(minutes, minutes.enforced)), "level", 1.5),
        _line("Higher Of", axis.steps(_per_minute(minutes, higher_of)), "higher", 2, "dash"),
        _line("Floor", axis.steps(_per_minute(minutes, minutes.floor)), "floor", 3, "dashdot"),
        _line(own_name, axis.steps(own_power), "own", 1 if is_load else 2, "dot"),
        _line("Load" if is_load else "Generation", axis.steps(power), "power", 1 if is_load else 2),
        _scatter(
            name="Touch",
            x=axis.x(minutes.minute[touches] * 60 + 30),
            y=(minutes.reading[touches] / 1000).tolist(),
            mode="markers",
            marker={"symbol": "diamond", "size": 13, "line": {"width": 2}},
            meta="touch",
            hoverinfo="skip",
        ),
    ]
    drawn = [trace for trace in traces if trace["x"]]
    in_ramp, first, last = clock.ramps(minutes.minute)
    shapes = [
        *_shading("Ramp", "ramp", axis, sorted(set(zip(first[in_ramp], last[in_ramp] + 1, strict=True)))),
        *_shading("Response time", "response", axis, np.array(clock.runs(minutes.noted(Note.RESPONDING))) + start),
        *_shading("No reading", "missing", axis, np.array(clock.runs(minutes.missing)) + start),
    ]
    layout = {
        "template": {},
        "xaxis": axis.layout(),
        "yaxis": {"title": {"text": "MW"}, "zeroline": False, "fixedrange": True, "tickformat": ",~f"},
        "yaxis2": {"overlaying": "y", "visible": False, "range": [0, 1], "fixedrange": True},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "reversed"},
        "margin": {"l": 56, "r": 20, "t": 10, "b": 50},
        "hovermode": "x",
    }
    hover = _hover(axis, minutes, rows, own_name, own_averages.tolist())
    return {"data": [*drawn, hover], "layout": layout | ({"shapes": shapes} if shapes else {})}


def _per_minute(minutes: Minutes, kw: Ints) -> Series:
    return Series(minutes.minute * 60, minutes.minute * 60 + 60, kw).take(kw != NONE)


def _scatter(**attributes: Any) -> Figure:
    """Return a trace as plain data, because Plotly's own objects take longer to check than the page takes to build."""
    return {"type": "scatter", **attributes}


def _line(name: str, points: Points, colour: str, width: float, dash: str = "solid", opacity: float = 1) -> Figure:
    return line(name, points, colour, width, dash) | {"opacity": opacity}


def _area(name: str, points: Points) -> Figure:
    return _scatter(name=name, mode="none", fill="toself", meta="excess", hoverinfo="skip", **points)


def _shading(name: str, colour: str, axis: Axis, spans: Iterable[Any]) -> list[dict[str, Any]]:
    edges = [axis.x(np.array(span) * 60) for span in spans]
    common = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 2}, "name": name}
    return [
        common | {"x0": x0, "x1": x1, "legendgroup": colour, "showlegend": not index}
        for index, (x0, x1) in enumerate(edges)
    ]


def _hover(axis: Axis, minutes: Minutes, rows: list[explain.Minute], own_name: str, own: list[int]) -> Figure:
    """Return an unseen point for each minute, missing ones too, which carries its figures and leads to its row."""
    labels = []
    for row, own_kw in zip(rows, own, strict=True):
        values = {
            "Reading": row.reading,
            own_name: None if own_kw == NONE else own_kw,
            "FTC Level": row.level,
            "Floor": row.floor,
        }
        lines = [f"{name}: {units.mw_text(kw)}" for name, kw in values.items() if kw is not None]
        if row.reading is None:
            lines.append("No reading")
        if row.over:
            lines.append(f"Counted: {row.excess_kwh + row.deficit_kwh:,} kWh")
        labels.append("<br>".join([f"<b>{clock.wall(row.at, '%H:%M %Z')}</b>", *lines, escape(row.rule_name)]))
    return _scatter(
        name="Minutes",
        x=axis.x(minutes.minute * 60 + 30),
        y=[0.85] * len(minutes),
        yaxis="y2",
        mode="markers",
        marker={"opacity": 0},
        showlegend=False,
        text=labels,
        customdata=minutes.minute.tolist(),
        hovertemplate="%{text}<extra></extra>",
    )
