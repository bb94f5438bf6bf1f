"""Instants, minutes, scheduling intervals and ramps.

Arithmetic uses whole minutes or seconds since the Unix epoch. Pacific time is a whole number of hours from UTC, so
hours, intervals and ramps fall on the same minutes in both, and a clock change needs no special case.
"""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Span = tuple[datetime, datetime]
Point = TypeVar("Point", int, datetime)

PACIFIC = ZoneInfo("America/Los_Angeles")
EASTERN_STANDARD = timezone(timedelta(hours=-5), "EST")  # IESO's clock, all year
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
SECOND = timedelta(seconds=1)
MINUTE = timedelta(minutes=1)

INTERVAL = 15
HOUR = 60
DAY = 24 * HOUR
LONGEST_HALF_RAMP = 10


def down(at: datetime) -> int:
    """Return the minute that holds `at`."""
    since = at - EPOCH
    return since.days * DAY + since.seconds // 60  # dividing timedeltas takes twice as long


def up(at: datetime) -> int:
    """Return `at`, rounded up to a whole minute."""
    until = EPOCH - at
    return -(until.days * DAY + until.seconds // 60)


def instant(minute: int) -> datetime:
    return EPOCH + MINUTE * int(minute)


def second_of(at: datetime) -> int:
    return (at - EPOCH) // SECOND


def at_second(second: int) -> datetime:
    return EPOCH + SECOND * int(second)


def floor_to(value: int, size: int) -> int:
    return value - value % size


def ceil_to(value: int, size: int) -> int:
    return value + -value % size


def hour_of(at: datetime) -> datetime:
    return instant(floor_to(down(at), HOUR))


def pacific_midnight(day: date) -> datetime:
    return datetime.combine(day, time(), PACIFIC).astimezone(UTC)


def pacific_month(first: date) -> Span:
    """Return the start and stop of the Pacific month that begins on `first`."""
    return pacific_midnight(first), pacific_midnight((first + timedelta(days=31)).replace(day=1))


def pacific_date(at: datetime) -> date:
    return at.astimezone(PACIFIC).date()


def iso(at: datetime) -> str:
    """Write Pacific time with its offset, as exports and JSON carry it."""
    return at.astimezone(PACIFIC).isoformat()


def wall(at: datetime, pattern: str = "%Y-%m-%d %H:%M %Z") -> str:
    """Write Pacific time for people. The zone's letters tell the two autumn 01:00 hours apart."""
    return at.astimezone(PACIFIC).strftime(pattern)


def day_text(day: date) -> str:
    """Write a date for people, such as "Jun 10, 2025". The year is always there, because the text may be kept."""
    return f"{day:%b} {day.day}, {day.year}"


def long_day_text(day: date) -> str:
    """Write a date for a letter, such as "June 10, 2025"."""
    return f"{day:%B} {day.day}, {day.year}"


def minute_text(at: datetime) -> str:
    """Write an instant as `moment_text` does, but never with its seconds."""
    return f"{day_text(pacific_date(at))}, {wall(at, '%H:%M %Z')}"


def time_text(at: datetime) -> str:
    """Write a Pacific time of day, with its seconds if it has any."""
    return wall(at, "%H:%M:%S %Z" if at.second else "%H:%M %Z")


def moment_text(at: datetime) -> str:
    """Write an instant for people, such as "Jun 10, 2025, 13:20 PDT"."""
    return f"{day_text(pacific_date(at))}, {time_text(at)}"


def time_near_text(at: datetime, anchor: datetime) -> str:
    """Write only the time of day if it is on the anchor's Pacific day, and otherwise the whole date too."""
    return time_text(at) if pacific_date(at) == pacific_date(anchor) else moment_text(at)


def interval_letter(minute: int) -> str:
    return "ABCD"[minute % HOUR // INTERVAL]


def half_ramp(boundary: int) -> int:
    """Return how many minutes the ramp reaches to either side of an interval boundary."""
    return LONGEST_HALF_RAMP if boundary % HOUR == 0 else 5


def _ramp_table() -> tuple[Bools, Ints, Ints]:
    inside, first, last = np.zeros(HOUR, np.bool_), np.zeros(HOUR, np.int64), np.zeros(HOUR, np.int64)
    for boundary in range(0, HOUR, INTERVAL):
        start, stop = boundary - half_ramp(boundary), boundary + half_ramp(boundary)
        for minute in range(start, stop):
            inside[minute], first[minute], last[minute] = True, start - minute, stop - 1 - minute
    return inside, first, last


_IN_RAMP, _TO_FIRST, _TO_LAST = _ramp_table()


def ramps(minutes: Ints) -> tuple[Bools, Ints, Ints]:
    """Return whether each minute is in a ramp, and that ramp's first and last minute (itself, if it is in none)."""
    past = minutes % HOUR
    return _IN_RAMP[past], minutes + _TO_FIRST[past], minutes + _TO_LAST[past]


def union(spans: Iterable[tuple[Point, Point]]) -> list[tuple[Point, Point]]:
    """Return the spans in order, with those that overlap or adjoin made one."""
    merged: list[tuple[Point, Point]] = []
    for start, stop in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], stop)
        else:
            merged.append((start, stop))
    return merged


def runs(flags: Bools) -> list[tuple[int, int]]:
    """Return the start and stop index of each unbroken run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
