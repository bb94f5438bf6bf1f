"""Joins points' values into rows. A value holds until the next one, a bad one, or too long a silence.

Nothing here reads a clock: the caller says how far the source is known to have been connected.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from portal.collector.rows import FOR_EVER, SECOND, SPANS, Row, iso
from portal.collector.settings import NOT_POINTS, Point, Points
from portal.core.clock import ceil_to, floor_to
from portal.files.tables import SCHEMAS

# Points of one row that change within this time of each other give one row, so a Limit comes with its target.
JOIN = SECOND
# Held values are repeated this often. It divides an hour, so a Limit that stands is written at the top of each.
REPEAT = 10 * SECOND
LIMIT_COLUMNS = {"state", "level1", "level2", "limit"}


@dataclass(frozen=True, slots=True)
class Change:
    at: int
    expires: int
    column: str | None = None  # with none, it only shows that the device is alive
    value: Decimal | None = None  # with none, the column is unknown from then on


class Line:
    """The rows of one table for one resource."""

    def __init__(self, points: list[Point], origin: int) -> None:
        self.table, self.owner = points[0].table, points[0].owner
        self.pending: list[Change] = []
        self.held: dict[str, Decimal] = {}
        self.done = origin  # rows have been made up to here
        self.expires = 0
        self.lag = 0  # how late its last value arrived. The next may be as late, so held values wait that long

    def rows(self, until: int, *, is_last: bool) -> Iterator[Row]:
        raise NotImplementedError

    def _due(self, until: int) -> list[Change]:
        due = sorted((each for each in self.pending if each.at <= until), key=lambda each: each.at)
        self.pending = [each for each in self.pending if each.at > until]
        return due

    def _apply(self, change: Change) -> None:
        self.expires = max(self.expires, change.expires)
        if change.column and change.value is not None:
            self.held[change.column] = change.value
        elif change.column:
            self.held.pop(change.column, None)


class Readings(Line):
    """Gives the average MW of each span of equal length. A span that is not known throughout is a gap."""

    def __init__(self, points: list[Point], origin: int, seconds: int) -> None:
        super().__init__(points, origin)
        self.length = seconds * SECOND
        self.energy, self.covered = Decimal(), 0  # of the span in progress, in MW-milliseconds and milliseconds

    def rows(self, until: int, *, is_last: bool) -> Iterator[Row]:
        for change in self._due(until):
            yield from self._hold(change.at)
            if change.at > self.done:
                self.done, self.energy, self.covered = change.at, Decimal(), 0
            self._apply(change)
        yield from self._hold(until - self.lag)

    def _hold(self, until: int) -> Iterator[Row]:
        until = min(until, self.expires)
        while self.held and self.done < until:
            start = floor_to(self.done, self.length)
            step = min(start + self.length, until) - self.done
            self.energy += self.held["mw"] * step
            self.covered += step
            self.done += step
            if self.done == start + self.length:
                if self.covered == self.length:
                    cells = {"start": iso(start), "mw": _kw(self.energy / self.length)}
                    yield Row.timed(self.table, start, self.owner | cells | {"seconds": str(self.length // SECOND)})
                self.energy, self.covered = Decimal(), 0


class Samples(Line):
    """Gives a row of all the held values when any changes, and repeats it while they hold."""

    def __init__(self, points: list[Point], origin: int) -> None:
        super().__init__(points, origin)
        self.required = set(SCHEMAS[self.table].required) - set(NOT_POINTS)
        # Without one of these, a row of signals would make an old state look current.
        self.telling = LIMIT_COLUMNS & {point.column for point in points} if self.table == "signals" else set()
        self.joining: dict[str, int] = {}  # when each column changed, for the row that is being joined
        self.last_row = 0

    def rows(self, until: int, *, is_last: bool) -> Iterator[Row]:
        for change in self._due(until):
            is_news = change.column is not None and change.value != self.held.get(change.column)
            if self._is_joined(change.at) or (is_news and (change.column in self.joining or change.value is None)):
                yield from self._close()
            yield from self._repeat(change.at)
            self._apply(change)
            if is_news and change.column and change.value is not None:
                self.joining[change.column] = change.at
        if is_last or self._is_joined(until):
            yield from self._close()
        yield from self._repeat(until - self.lag)

    def _is_joined(self, at: int) -> bool:
        return bool(self.joining) and at - min(self.joining.values()) > JOIN

    def _close(self) -> Iterator[Row]:
        if self.joining:
            # A value that arrives after a later row was made still comes after that row, or that one would undo it.
            yield from self._row(max(*self.joining.values(), self.last_row + 1))
            self.joining = {}

    def _repeat(self, until: int) -> Iterator[Row]:
        if not self.joining:
            first = ceil_to(max(self.done, self.last_row + 1), REPEAT)
            for at in range(first, min(until, self.expires + 1) if self.held else 0, REPEAT):
                yield from self._row(at)
            self.done = max(self.done, until)

    def _row(self, at: int) -> Iterator[Row]:
        is_whole = self.required <= self.held.keys() and (not self.telling or self.telling & self.held.keys())
        if self.held and is_whole and at <= self.expires:
            self.last_row = at
            cells = {name: _kw(each) if name.endswith("mw") else str(int(each)) for name, each in self.held.items()}
            yield Row.timed(self.table, at, self.owner | {"time": iso(at)} | cells)


class Joiner:
    """The rows of one source, for as long as one connection to it lasts."""

    def __init__(self, source: Points, origin: int = 0) -> None:
        members = defaultdict(list)
        for point in source.points:
            members[point.line].append(point)
        self.hold = source.hold
        self.lines: dict[tuple[str, ...], Line] = {
            key: Readings(points, origin, source.seconds) if key[0] in SPANS else Samples(points, origin)
            for key, points in members.items()
        }
        # A state may not change for hours, so any word of its plant shows that it still holds.
        self.states: dict[str | None, list[Line]] = defaultdict(list)
        for line in self.lines.values():
            if self.hold and line.table not in SPANS:
                self.states[line.owner.get("resource")].append(line)

    def take(self, point: Point, at: int, value: Decimal | None, *, lag: int = 0, age: int = 0) -> None:
        """Note a point's value from `at`, or with None that it is unknown. An `age` shortens how long it holds."""
        line, expires = self.lines[point.line], at - age + self.hold * SECOND if self.hold else FOR_EVER
        line.pending.append(Change(at, expires, point.column, value))
        line.lag = lag
        for other in self.states[point.resource]:
            if other is not line:
                other.pending.append(Change(at, expires))

    def rows(self, until: int, *, is_last: bool = False) -> list[Row]:
        """Return the new rows up to that time. With `is_last`, no more values will come."""
        return [row for line in self.lines.values() for row in line.rows(until, is_last=is_last)]


def _kw(mw: Decimal) -> str:
    """Write MW to the nearest kW, as the portal stores it."""
    return f"{mw.quantize(Decimal('0.001'), ROUND_HALF_UP) + 0:f}"
