"""Weekly hours on the Pacific wall clock, and the hours that none of them covers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, time

from portal.core import clock

WEEK = 7 * clock.DAY
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = range(len(DAY_NAMES))


@dataclass(frozen=True)
class Hours:
    """A span that starts on each of those days. If it stops no later than it starts, it stops on the next day.

    The wall clock decides, so a night is an hour shorter or longer when the clocks change, and leaves no gap.
    """

    days: Collection[int]
    start: time
    stop: time

    def spans(self) -> list[tuple[int, int]]:
        """Return the spans as minutes of the week. One that runs past Sunday's midnight is cut in two."""
        length = (_minute(self.stop) - _minute(self.start)) % clock.DAY or clock.DAY
        starts = [day * clock.DAY + _minute(self.start) for day in self.days]
        wrapped = [(0, start + length - WEEK) for start in starts if start + length > WEEK]
        return [(start, min(start + length, WEEK)) for start in starts] + wrapped

    def hold(self, at: datetime) -> bool:
        wall = at.astimezone(clock.PACIFIC)
        return any(start <= wall.weekday() * clock.DAY + _minute(wall.time()) < stop for start, stop in self.spans())

    def __str__(self) -> str:
        if self.start == self.stop == time():
            return f"{_days_text(self.days)}, all day"
        overnight = " the next day" if time() < self.stop <= self.start else ""
        stop = f"{self.stop:%H:%M}" if self.stop != time() else "24:00"
        return f"{_days_text(self.days)}, {self.start:%H:%M} to {stop}{overnight}"


def uncovered(covered: Iterable[Hours]) -> list[Hours]:
    """Return the rest of the week, with the days that share a gap together.

    >>> print(*uncovered([Hours(range(5), time(6), time(18)), Hours(EVERY_DAY, time(18), time(6))]))
    Sat and Sun, 06:00 to 18:00
    """
    edges = [0, *(edge for span in clock.union(s for each in covered for s in each.spans()) for edge in span), WEEK]
    gaps = [(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if start < stop]
    if len(gaps) > 1 and gaps[0][0] == 0 and gaps[-1][1] == WEEK:  # Sunday night runs into Monday
        gaps = [*gaps[1:-1], (gaps[-1][0], WEEK + gaps[0][1])]
    days: dict[tuple[time, time], list[int]] = {}
    for start, stop in gaps:
        midnights = range(clock.floor_to(start, clock.DAY) + clock.DAY, stop, clock.DAY)
        cuts = midnights if stop - start >= clock.DAY else ()
        for first, last in zip([start, *cuts], [*cuts, stop], strict=True):
            days.setdefault((_time(first), _time(last)), []).append(first // clock.DAY % 7)
    return [Hours(sorted(its), *times) for times, its in days.items()]


def _minute(of_day: time) -> int:
    return of_day.hour * clock.HOUR + of_day.minute


def _time(minute: int) -> time:
    return time(*divmod(minute % clock.DAY, clock.HOUR))


def _days_text(days: Collection[int]) -> str:
    names = [DAY_NAMES[day] for day in sorted(days)]
    if len(names) == len(EVERY_DAY):
        return "Every day"
    if len(names) > 2 and max(days) - min(days) == len(names) - 1:
        return f"{names[0]} to {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
