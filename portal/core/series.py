"""Values that each hold over a span of seconds: meter readings in kW, and prices."""

import mmap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from portal.core import units
from portal.core.clock import Bools, Ints


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Spans in epoch seconds, in time order and never overlapping. Time that no span covers has no value."""

    start: Ints
    stop: Ints
    value: Ints

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, int]] = ()) -> Self:
        """Make a series from (start, stop, value) rows in time order."""
        start, stop, value = np.array(list(rows), np.int64).reshape(-1, 3).T
        return cls(start, stop, value)

    @classmethod
    def join(cls, parts: Iterable["Series"]) -> Self:
        """Join series that follow one another in time."""
        every = [cls.of(), *parts]
        return cls(*(np.concatenate([getattr(part, name) for part in every]) for name in ("start", "stop", "value")))

    def rows(self) -> list[tuple[int, int, int]]:
        return list(zip(self.start.tolist(), self.stop.tolist(), self.value.tolist(), strict=True))

    def __len__(self) -> int:
        return len(self.start)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self.rows() == other.rows()

    def take(self, which: Ints | Bools | slice) -> "Series":
        return Series(self.start[which], self.stop[which], self.value[which])

    def parts(self, size: int) -> Iterator["Series"]:
        """Yield at most `size` spans at a time. If a file holds the series, each part leaves memory after use."""
        for first in range(0, len(self), size):
            yield self.take(slice(first, first + size))
            for column in (self.start, self.stop, self.value):
                owner: object = column
                while isinstance(owner, np.ndarray):
                    owner = owner.base
                if isinstance(owner, mmap.mmap) and hasattr(owner, "madvise"):  # Windows has no madvise
                    owner.madvise(mmap.MADV_DONTNEED)

    def overlapping(self, start: int, stop: int) -> "Series":
        """Return the spans that overlap the given one, without cutting them."""
        return self.take(slice(self.stop.searchsorted(start, "right"), self.start.searchsorted(stop)))

    def clipped(self, start: int, stop: int) -> "Series":
        """Return the part inside the given span."""
        return self.cut(start, stop - start, 1) if start < stop else Series.of()

    def cut(self, start: int, size: int, count: int) -> "Series":
        """Return the part inside `count` periods of `size` seconds, with each span cut at the periods' edges."""
        part = self.overlapping(start, start + size * count)
        if count == 1 and part and start <= part.start[0] and part.stop[-1] <= start + size:
            return part  # this avoids reading a series that a file holds
        if ((part.start - start) // size == (part.stop - start - 1) // size).all():
            return part
        row, period = spread(
            np.maximum((part.start - start) // size, 0), np.minimum((part.stop - start - 1) // size + 1, count)
        )
        opens = start + period * size
        return Series(np.maximum(part.start[row], opens), np.minimum(part.stop[row], opens + size), part.value[row])

    def pieces(self, start: int, size: int, count: int) -> tuple[Ints, Ints, Ints]:
        """Return the period, the seconds and the value of each span of `cut`."""
        part = self.cut(start, size, count)
        return (part.start - start) // size, part.stop - part.start, part.value

    def totals(self, start: int, size: int, count: int) -> tuple[Ints, Ints]:
        """Return each period's sum of value times seconds, and its seconds that have a value."""
        period, seconds, value = self.pieces(start, size, count)
        return add_up(period, seconds * value, count), add_up(period, seconds, count)

    def total(self, start: int, stop: int) -> tuple[int, int]:
        """Do as `totals` does, for one period that holds few spans."""
        total = covered = 0
        for row in range(self.stop.searchsorted(start, "right"), self.start.searchsorted(stop)):
            seconds = min(self.stop.item(row), stop) - max(self.start.item(row), start)
            total, covered = total + seconds * self.value.item(row), covered + seconds
        return total, covered

    def minute_averages(self, start_minute: int, stop_minute: int) -> Ints:
        """Return each minute's time-weighted average over its seconds that have a value, or NONE if none has."""
        part = self.overlapping(start_minute * 60, stop_minute * 60)
        opens = np.arange(start_minute * 60, stop_minute * 60 + 1, 60).tobytes()
        if part.start.tobytes() == opens[:-8] and part.stop.tobytes() == opens[8:]:  # one reading for every minute
            return part.value.astype(np.int64)
        if not (part.start % 60).any() and (part.stop - part.start == 60).all():
            averages = np.full(stop_minute - start_minute, units.NONE)
            averages[part.start // 60 - start_minute] = part.value
            return averages
        total, seconds = part.totals(start_minute * 60, 60, stop_minute - start_minute)
        return np.where(seconds > 0, units.divide(total, np.maximum(seconds, 1)), units.NONE)


def add_up(where: Ints, values: Ints, count: int) -> Ints:
    # np.bincount would add the values as floats.
    sums = np.zeros(count, np.int64)
    np.add.at(sums, where, values)
    return sums


def spread(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Return the index of its range, and the number itself, for every whole number in each of the ranges."""
    counts = np.maximum(stops - starts, 0)
    row = np.repeat(np.arange(len(counts)), counts)
    return row, starts[row] + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


@dataclass(frozen=True, slots=True)
class Overlay:
    """The result of laying new values over stored ones."""

    merged: Series
    kept_from: Ints  # for each merged span, the index of the stored span that it comes from, or -1 if it is new
    changed: Series  # the incoming spans that were not already stored
    replaced: Ints  # for each collision, the index of the stored span...
    replaced_by: Ints  # ...and of the span in `changed` that took its time


def overlay(stored: Series, incoming: Series) -> Overlay:
    """Lay incoming spans over stored ones. A stored span keeps only the time that no incoming span covers."""
    if not stored:
        none = np.zeros(0, np.int64)
        return Overlay(incoming, np.full(len(incoming), -1), incoming, none, none)
    fresh, old = spread(
        np.searchsorted(stored.stop, incoming.start, "right"), np.searchsorted(stored.start, incoming.stop)
    )
    # A span says nothing new if the stored series already has that value for every second of it.
    shared = np.minimum(stored.stop[old], incoming.stop[fresh]) - np.maximum(stored.start[old], incoming.start[fresh])
    agrees = stored.value[old] == incoming.value[fresh]
    is_news = add_up(fresh, shared * agrees, len(incoming)) < incoming.stop - incoming.start
    changed = incoming.take(is_news)

    gap_starts = np.append(np.iinfo(np.int64).min, changed.stop)
    gap_stops = np.append(changed.start, np.iinfo(np.int64).max)
    kept, gap = spread(np.searchsorted(gap_stops, stored.start, "right"), np.searchsorted(gap_starts, stored.stop))
    start = np.concatenate([np.maximum(stored.start[kept], gap_starts[gap]), changed.start])
    stop = np.concatenate([np.minimum(stored.stop[kept], gap_stops[gap]), changed.stop])
    value = np.concatenate([stored.value[kept], changed.value])
    kept_from = np.concatenate([kept, np.full(len(changed), -1)])
    order = np.argsort(start, kind="stable")
    order = order[(stop > start)[order]]
    return Overlay(
        merged=Series(start, stop, value).take(order),
        kept_from=kept_from[order],
        changed=changed,
        replaced=old[~agrees],
        replaced_by=(np.cumsum(is_news) - 1)[fresh[~agrees]],
    )
