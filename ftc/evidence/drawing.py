"""The chart in the PDF. Floats here only place marks on a page."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Drawing, Line, Polygon, PolyLine, String
from reportlab.lib.colors import Color, HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from ftc.rules.minutes import Minutes, Note
from portal.core import clock, units
from portal.core.clock import Bools, Ints
from portal.core.units import NONE
from portal.documents import pdf

HEIGHT, LEFT, BOTTOM, TOP = 240, 40, 30, 32
_RAMP, _RESPONSE, _MISSING, _EXCESS, _TOUCH = map(HexColor, ("#eef0f3", "#deecfb", "#f9e5bd", "#f2b5af", "#0b7d54"))


@dataclass(frozen=True, slots=True)
class _Pen:
    name: str
    kw: Ints
    colour: Color
    width: float
    dashes: Sequence[float] = ()

    def line(self, points: list[float]) -> PolyLine:
        look: dict[str, Any] = {"strokeDashArray": list(self.dashes) or None, "strokeWidth": self.width}
        return PolyLine(points, strokeColor=self.colour, **look)


class _Plot:
    def __init__(self, minutes: Minutes, pens: Sequence[_Pen]) -> None:
        self.drawing, self.start, self.count = Drawing(pdf.WIDTH, HEIGHT), int(minutes.minute[0]), len(minutes)
        drawn = np.concatenate([pen.kw[pen.kw != NONE] for pen in pens]) if pens else np.array([0])
        low, high = int(drawn.min()), int(drawn.max())
        rough = max((high - low) / 5, 200)
        size = 10 ** math.floor(math.log10(rough))
        step = next(size * times for times in (1, 2, 5, 10) if size * times >= rough)
        self.marks = range(clock.floor_to(low - 1, step), clock.ceil_to(high + 1, step) + 1, step)

    def x(self, position: float) -> float:
        return LEFT + position / self.count * (pdf.WIDTH - LEFT - 12)

    def y(self, kw: float) -> float:
        return BOTTOM + (kw - self.marks[0]) / (self.marks[-1] - self.marks[0]) * (HEIGHT - BOTTOM - TOP)

    def text(self, x: float, y: float, words: str, anchor: Any = "start") -> None:
        self.drawing.add(String(x, y, words, fontName=pdf.REGULAR, fontSize=7, fillColor=pdf.QUIET, textAnchor=anchor))

    def shade(self, flags: Bools, colour: Color) -> None:
        for start, stop in clock.runs(flags):
            self.drawing.add(_box(self.x(start), BOTTOM, self.x(stop) - self.x(start), HEIGHT - BOTTOM - TOP, colour))

    def steps(self, kw: Ints, start: int, stop: int) -> list[tuple[float, float]]:
        """Return the two ends of each stretch at one level."""
        edges = [start, *(start + 1 + np.flatnonzero(np.diff(kw[start:stop]))).tolist(), stop]
        return [(self.x(end), self.y(int(kw[ends[0]]))) for ends in pairwise(edges) for end in ends]

    def axes(self) -> None:
        for kw in self.marks:
            self.drawing.add(
                Line(LEFT, self.y(kw), self.x(self.count), self.y(kw), strokeColor=pdf.LINE, strokeWidth=0.4)
            )
            self.text(LEFT - 4, self.y(kw) - 2, units.trimmed(units.mw(kw)), "end")
        self.text(LEFT - 4, HEIGHT - TOP + 8, "MW", "end")
        step = next(size for size in (1, 5, 15, 30, 60, 120, 240) if self.count / size <= 13)
        for minute in range(clock.ceil_to(self.start, step), self.start + self.count + 1, step):
            x = self.x(minute - self.start)
            self.drawing.add(Line(x, BOTTOM, x, BOTTOM - 3, strokeColor=pdf.QUIET, strokeWidth=0.4))
            for drop, pattern in ((11, "%H:%M"), (19, "%Z")):
                self.text(x, BOTTOM - drop, clock.wall(clock.instant(minute), pattern), "middle")

    def legend(self, keys: Sequence[tuple[str, Callable[[float, float], Any]]]) -> None:
        x, y = float(LEFT), HEIGHT - 10.0
        for name, mark in keys:
            width = 28 + stringWidth(name, pdf.REGULAR, 7)
            if x + width > pdf.WIDTH:
                x, y = LEFT, y - 11
            self.drawing.add(mark(x, y))
            self.text(x + 18, y - 2.5, name)
            x += width


def chart(minutes: Minutes, power_name: str) -> Drawing:
    """Draw a chart of at least one minute, and at most about a day."""
    pens = [
        _Pen("FTC Level", minutes.level, HexColor("#9dbfe3"), 3.5),
        _Pen("Order's level", minutes.enforced, HexColor("#1f66b5"), 0.9),
        _Pen(
            "Higher Of",
            np.where(minutes.higher_of > minutes.enforced, minutes.higher_of, NONE),
            HexColor("#c92a1e"),
            1,
            (4, 2),
        ),
        _Pen("Floor", minutes.floor, HexColor("#7040bd"), 1.6, (5, 2, 1, 2)),
        _Pen(power_name, minutes.reading, pdf.INK, 1.2),
    ]
    pens = [pen for pen in pens if (pen.kw != NONE).any()]
    plot = _Plot(minutes, pens)
    shadings = [
        ("Ramp", clock.ramps(minutes.minute)[0], _RAMP),
        ("Response time", minutes.noted(Note.RESPONDING), _RESPONSE),
        ("No reading", minutes.missing, _MISSING),
    ]
    for _, flags, colour in shadings:
        plot.shade(flags, colour)
    plot.axes()
    # A load can be over in a minute whose average is not, and then there is no area to show.
    over = (minutes.excess > 0) & (minutes.reading > minutes.level)
    for name, flags, line in (("Excess", over, minutes.level), ("Deficit", minutes.deficit > 0, minutes.floor)):
        shadings.append((name, flags, _EXCESS))
        for run in clock.runs(flags):
            outline = plot.steps(minutes.reading, *run) + plot.steps(line, *run)[::-1]
            plot.drawing.add(Polygon(_flat(outline), fillColor=_EXCESS, strokeColor=None))
    for pen in pens:
        for run in clock.runs(pen.kw != NONE):
            plot.drawing.add(pen.line(_flat(plot.steps(pen.kw, *run))))
    touches = np.flatnonzero(minutes.noted(Note.TOUCHED)).tolist()
    for at in touches:
        plot.drawing.add(_diamond(plot.x(at + 0.5), plot.y(int(minutes.reading[at]))))

    keys: list[tuple[str, Any]] = [(p.name, lambda x, y, p=p: p.line([x, y, x + 14, y])) for p in reversed(pens)]
    if touches:
        keys.append(("Touch", lambda x, y: _diamond(x + 7, y)))
    keys += [(name, lambda x, y, c=c: _box(x, y - 4, 14, 8, c)) for name, flags, c in shadings if flags.any()]
    plot.legend(keys)
    return plot.drawing


def _flat(points: Sequence[tuple[float, float]]) -> list[float]:
    return [value for point in points for value in point]


def _box(x: float, y: float, width: float, height: float, colour: Color) -> Polygon:
    return Polygon([x, y, x + width, y, x + width, y + height, x, y + height], fillColor=colour, strokeColor=None)


def _diamond(x: float, y: float) -> Polygon:
    return Polygon([x - 4, y, x, y + 4, x + 4, y, x, y - 4], fillColor=_TOUCH, strokeColor=None)
