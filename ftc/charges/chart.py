"""The chart on a charge's page, in the manner of the practice's own examples.

A trace's `meta` and a shape's `legendgroup` name a colour, which the page's script takes from the current theme.
Floats here only place marks on a screen.
"""

import json
from collections.abc import Iterable
from datetime import timedelta
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Minutes, Note
from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.facts import ResourceKind
from portal.core.series import Series
from portal.core.units import NONE

Points = dict[str, list[Any]]


def figure(
    assessment: Assessment,
    minutes: Minutes,
    rows: list[explain.Minute],
    readings: Series,
    own: Series | None = None,
    own_name: str = "Customer's meter",
) -> dict[str, Any]:
    """The figure, as JSON, for `minutes` (one at least) and their explained `rows`. `own` is a second meter."""
    start, stop = int(minutes.minute[0]), int(minutes.minute[-1]) + 1
    axis = _Axis(start, stop)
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
        go.Scatter(
            name="Touch",
            x=axis.x(minutes.minute[touches] * 60 + 30),
            y=(minutes.reading[touches] / 1000).tolist(),
            mode="markers",
            marker={"symbol": "diamond", "size": 13, "line": {"width": 2}},
            meta="touch",
            hoverinfo="skip",
        ),
    ]
    drawn = [trace for trace in traces if trace.x]
    in_ramp, first, last = clock.ramps(minutes.minute)
    shapes = [
        *_shading("Ramp", "ramp", axis, sorted(set(zip(first[in_ramp], last[in_ramp] + 1, strict=True)))),
        *_shading("Response time", "response", axis, np.array(clock.runs(minutes.noted(Note.RESPONDING))) + start),
        *_shading("No reading", "missing", axis, np.array(clock.runs(minutes.missing)) + start),
    ]
    layout = go.Layout(
        template={},
        xaxis=axis.layout(),
        yaxis={"title": {"text": "MW"}, "zeroline": False, "fixedrange": True, "tickformat": ",~f"},
        yaxis2={"overlaying": "y", "visible": False, "range": [0, 1], "fixedrange": True},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "reversed"},
        margin={"l": 56, "r": 20, "t": 10, "b": 50},
        hovermode="x",
        shapes=shapes,
    )
    hover = _hover(axis, minutes, rows, own_name, own_averages.tolist())
    result: dict[str, Any] = json.loads(go.Figure([*drawn, hover], layout).to_json())
    return result


class _Axis:
    """Plotly knows no time zones. The axis keeps the first minute's offset, and is relabelled past a clock change."""

    def __init__(self, start: int, stop: int) -> None:
        self.start, self.stop = start, stop
        self.offset = self._offset(start)

    @staticmethod
    def _offset(minute: int) -> int:
        return (clock.instant(minute).astimezone(clock.PACIFIC).utcoffset() or timedelta()) // clock.SECOND

    def x(self, seconds: Ints) -> list[str]:
        return [str(text) for text in np.datetime_as_string((seconds + self.offset).astype("datetime64[s]"))]

    def layout(self) -> dict[str, Any]:
        title = f"Pacific time ({clock.wall(clock.instant(self.start), '%Z')})"
        axis = {"type": "date", "range": self.x(np.array([self.start, self.stop]) * 60), "showgrid": False}
        step = next(size for size in (5, 15, 30, 60, 120, 240) if (self.stop - self.start) / size <= 12)
        if self._offset(self.stop) == self.offset:
            return axis | {"title": {"text": title}, "tickformat": "%H:%M", "ticks": "outside"}
        ticks = np.arange(clock.ceil_to(self.start, step), self.stop + 1, step)
        labels = [clock.wall(clock.instant(tick), "%H:%M<br>%Z") for tick in ticks.tolist()]
        return axis | {"title": {"text": "Pacific time"}, "tickvals": self.x(ticks * 60), "ticktext": labels}

    def steps(self, series: Series) -> Points:
        """A stepped line, broken wherever the series has a gap."""
        x: list[Any] = []
        y: list[Any] = []
        for run in _unbroken(series):
            part = series.take(run)
            corners, heights = self._corners(part, part.value)
            x += [*corners, corners[-1]]
            y += [*heights, None]
        return {"x": x, "y": y}

    def between(self, series: Series, other: Ints) -> Points:
        """Closed shapes between a series and another value for each of its spans."""
        x: list[Any] = []
        y: list[Any] = []
        for run in _unbroken(series):
            part = series.take(run)
            (there, near), (back, far) = self._corners(part, part.value), self._corners(part, other[run])
            x += [*there, *back[::-1], there[0], None]
            y += [*near, *far[::-1], near[0], None]
        return {"x": x, "y": y}

    def _corners(self, part: Series, kw: Ints) -> tuple[list[str], list[float]]:
        firsts = np.flatnonzero(np.append(True, np.diff(kw) != 0))
        edges = np.append(part.start[firsts], part.stop[-1])
        return self.x(np.repeat(edges, 2)[1:-1]), (np.repeat(kw[firsts], 2) / 1000).tolist()


def _unbroken(series: Series) -> list[slice]:
    cuts = (np.flatnonzero(series.start[1:] != series.stop[:-1]) + 1).tolist()
    return [slice(a, b) for a, b in zip([0, *cuts], [*cuts, len(series)], strict=True) if a < b]


def _per_minute(minutes: Minutes, kw: Ints) -> Series:
    return Series(minutes.minute * 60, minutes.minute * 60 + 60, kw).take(kw != NONE)


def _line(name: str, points: Points, colour: str, width: float, dash: str = "solid", opacity: float = 1) -> Any:
    line = {"width": width, "dash": dash}
    return go.Scatter(name=name, mode="lines", line=line, opacity=opacity, meta=colour, hoverinfo="skip", **points)


def _area(name: str, points: Points) -> Any:
    return go.Scatter(name=name, mode="none", fill="toself", meta="excess", hoverinfo="skip", **points)


def _shading(name: str, colour: str, axis: _Axis, spans: Iterable[Any]) -> list[dict[str, Any]]:
    edges = [axis.x(np.array(span) * 60) for span in spans]
    common = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 2}, "name": name}
    return [
        common | {"x0": x0, "x1": x1, "legendgroup": colour, "showlegend": not index}
        for index, (x0, x1) in enumerate(edges)
    ]


def _hover(axis: _Axis, minutes: Minutes, rows: list[explain.Minute], own_name: str, own: list[int]) -> Any:
    """One unseen point for each minute, missing ones too, that carries its figures and leads to its row."""
    labels = []
    for row, own_kw in zip(rows, own, strict=True):
        values = {
            "Reading": row.reading,
            own_name: None if own_kw == NONE else own_kw,
            "FTC Level": row.level,
            "Floor": row.floor,
        }
        lines = [f"{name}: {units.mw_text(kw)}" for name, kw in values.items() if kw is not None]
        lines += ["No reading"] * (row.reading is None) + [
            f"Counted: {row.excess_kwh + row.deficit_kwh:,} kWh"
        ] * row.over
        labels.append("<br>".join([f"<b>{clock.wall(row.at, '%H:%M %Z')}</b>", *lines, escape(row.rule_name)]))
    return go.Scatter(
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
