"""What the charts share. Floats here only place marks on a screen."""

from datetime import timedelta
from typing import Any

import numpy as np

from portal.core import clock
from portal.core.clock import Ints
from portal.core.series import Series

Figure = dict[str, Any]
Points = dict[str, list[Any]]


class Axis:
    """A time axis. Plotly knows no zones, so this keeps the first minute's offset, relabelled past a clock change."""

    def __init__(self, start: int, stop: int) -> None:
        self.start, self.stop = start, stop
        self.offset = self._offset(start)

    @staticmethod
    def _offset(minute: int) -> int:
        return (clock.instant(minute).astimezone(clock.PACIFIC).utcoffset() or timedelta()) // clock.SECOND

    def x(self, seconds: Ints) -> list[str]:
        texts: list[str] = np.datetime_as_string((seconds + self.offset).astype("datetime64[s]")).tolist()
        return texts

    def layout(self) -> dict[str, Any]:
        days = (clock.pacific_date(clock.instant(minute)) for minute in (self.start, self.stop - 1))
        when = " – ".join(dict.fromkeys(map(clock.day_text, days)))
        title = f"{when}, Pacific time ({clock.wall(clock.instant(self.start), '%Z')})"
        axis = {"type": "date", "range": self.x(np.array([self.start, self.stop]) * 60), "showgrid": False}
        step = next(size for size in (5, 15, 30, 60, 120, 240) if (self.stop - self.start) / size <= 12)
        if self._offset(self.stop) == self.offset:
            return axis | {"title": {"text": title}, "tickformat": "%H:%M", "ticks": "outside"}
        ticks = np.arange(clock.ceil_to(self.start, step), self.stop + 1, step)
        labels = [clock.wall(clock.instant(tick), "%H:%M<br>%Z") for tick in ticks.tolist()]
        return axis | {"title": {"text": f"{when}, Pacific time"}, "tickvals": self.x(ticks * 60), "ticktext": labels}

    def steps(self, series: Series) -> Points:
        """Return the points of a stepped line, broken wherever the series has a gap."""
        x: list[Any] = []
        y: list[Any] = []
        for run in _unbroken(series):
            part = series.take(run)
            corners, heights = self._corners(part, part.value)
            x += [*corners, corners[-1]]
            y += [*heights, None]
        return {"x": x, "y": y}

    def between(self, series: Series, other: Ints) -> Points:
        """Return closed shapes between a series and another value for each of its spans."""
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


def line(name: str, points: Points, colour: str, width: float, dash: str = "solid") -> Figure:
    """Return a line. `colour` names one of the theme's colours, which the page's script looks up."""
    style = {"width": width, "dash": dash}
    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "line": style,
        "meta": colour,
        "hoverinfo": "skip",
        **points,
    }


def bars(name: str, points: Points, colour: str) -> Figure:
    return {"type": "bar", "name": name, "marker": {}, "meta": colour, **points}


def figure(traces: list[Figure], xaxis: Figure, yaxis: Figure, *, left: int = 56, **more: Any) -> Figure:
    """Return a figure that cannot be zoomed, with its legend above it."""
    layout = {
        "xaxis": xaxis | {"fixedrange": True},
        "yaxis": yaxis | {"fixedrange": True, "zeroline": False},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "margin": {"l": left, "r": 16, "t": 10, "b": 50},
    }
    return {"data": traces, "layout": layout | more}
