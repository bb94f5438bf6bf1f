"""Where a resource's power is heading. `python -m benchmarks.backtest` measures each choice made here."""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

import numpy as np

from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.guidance import FRESH
from portal.core.series import Series

# The pace is measured over spans as long as the meter's spacing, within these bounds, in seconds.
SHORTEST_SPAN, LONGEST_SPAN = 30, 300
LOOK_BACK = FRESH + 3 * LONGEST_SPAN * clock.SECOND
PIECE = 10  # seconds in each projected reading


@dataclass(frozen=True, slots=True)
class Trend:
    kw: int  # the last reading
    kw_per_minute: int | None  # its `steady_pace`


def trend(readings: Series, now: datetime) -> Trend | None:
    """Return the last reading and its pace, or None if three readings in a row are overdue, or it is not `FRESH`."""
    second = clock.second_of(now)
    recent = readings.overlapping(clock.second_of(now - LOOK_BACK), second + 1)
    if not recent:
        return None
    start, stop = recent.start.item(-1), recent.stop.item(-1)
    spacing = start - recent.start.item(-2) if len(recent) > 1 else stop - start
    span = min(max(spacing, SHORTEST_SPAN), LONGEST_SPAN)
    # A reading that claims time still to come is only as new as its start.
    if second - (stop if stop <= second else start) > min(3 * max(span, 60), FRESH // clock.SECOND):
        return None
    total, seconds = recent.totals(stop - 3 * span, span, 3)
    return Trend(recent.value.item(-1), steady_pace(units.divide(total, seconds), span) if seconds.all() else None)


def steady_pace(averages: Ints, span: int) -> int:
    """Return kW a minute from three averages, `span` seconds apart: the smaller change, or 0 if the two disagree.

    So one gust or one step is no trend, and a ramp that stalls is seen at once.

    >>> [steady_pace(np.array(kw), 60) for kw in ([100, 97, 95], [100, 100, 90], [100, 90, 91])]
    [-2, 0, 0]
    """
    first, second = np.diff(averages).tolist()
    return units.nearest(Fraction(min(first, second, key=abs) * 60, span)) if first * second > 0 else 0


@dataclass(frozen=True, slots=True)
class Course:
    """Power that is `kw` until second `start`, then moves at a steady pace to `final_kw`, and stays there."""

    start: int
    kw: int
    kw_per_minute: int
    final_kw: int

    @classmethod
    def held(cls, kw: int) -> "Course":
        return cls(0, kw, 0, kw)

    def at(self, seconds: Ints) -> Ints:
        moved = units.divide(np.maximum(seconds - self.start, 0) * self.kw_per_minute, np.array(60))
        return np.clip(self.kw + moved, min(self.kw, self.final_kw), max(self.kw, self.final_kw))

    def reaches(self, kw: int) -> int | None:
        """Return the second at which it has moved as far as `kw`, or None if it does not."""
        if not self.kw_per_minute or not min(self.kw, self.final_kw) <= kw <= max(self.kw, self.final_kw):
            return None
        return self.start - (self.kw - kw) * 60 // self.kw_per_minute

    def after(self, readings: Series, since: int, stop: int) -> Series:
        """Return the readings, followed by this course's until second `stop`. With none, it begins at `since`."""
        first = readings.stop.item(-1) if readings else since
        settles = min((self.reaches(self.final_kw) or first) + PIECE, stop)  # from then on, one reading is enough
        edges = np.array([first, *range(clock.floor_to(first, PIECE) + PIECE, settles, PIECE), stop])
        return Series.join([readings, Series(edges[:-1], edges[1:], self.at((edges[:-1] + edges[1:]) // 2))])


def course(found: Trend, now: datetime, level_kw: int, is_floor: bool) -> Course:
    """Return the course to project. A steady pace toward a level that is not yet met goes on until it meets it.

    In every other case, power stays as it is.
    """
    pace, side = found.kw_per_minute or 0, -1 if is_floor else 1
    if (found.kw - level_kw) * side > 0 > pace * side:
        return Course(clock.second_of(now), found.kw, pace, level_kw)
    return Course.held(found.kw)
