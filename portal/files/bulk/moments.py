"""From a column of times as they are written to epoch seconds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache, lru_cache, partial

import numpy as np
import polars as pl

from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.files import times
from portal.files.bulk import UnusualError
from portal.files.bulk.cells import distinct

NIGHT = 3 * 3600  # how far to either side of a repeated hour the rows that settle it are looked for
_ORDERS = (None, "mdy", "dmy", "either")
_MINUTES = r":\d\d(:\d\d(\.0{1,9})?)?"
_ZONE = r"( ?(Z|UTC|P[SD]T)|[+-]\d\d(:?\d\d)?)?"
_ISO_HOUR = re.compile(r"\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3])", re.ASCII)
_ISO_REST = re.compile(_MINUTES + _ZONE, re.ASCII)
_DAY = re.compile(r"\d{1,4}[-/.](\d\d?|[A-Za-z]{3})[-/.]\d{1,4}", re.ASCII)
_TIME = re.compile(rf"([01]?\d|2[0-3]){_MINUTES}( ?[AaPp][Mm])?{_ZONE}", re.ASCII)
_SOME_DAY = datetime(2000, 1, 1, tzinfo=UTC)

# What a text, or a part of one, adds to the epoch second, taking a time with no zone for UTC. Then its flags.
Part = tuple[int, int]
_ORDER, _ZONED, _ROUNDED_UP, _FRACTION, _UNREAD = 3, 4, 8, 16, 32


@dataclass(frozen=True, slots=True)
class Moments:
    second: Ints  # 0 where there is none, and the earlier where there are two
    unread: Bools  # blank, or not a time
    doubtful: Bools  # in a repeated hour
    near: Bools  # in one, or close to one
    has_plain_times: bool  # which needed the zone
    examples: list[int]  # the first row whose date shows each order of day and month


def read(cells: pl.Series, zone: tzinfo, dates: str) -> Moments:
    second, flags = _written(cells, dates)
    unread, plain = flags & _UNREAD > 0, flags & (_UNREAD | _ZONED) == 0
    doubtful, near = np.zeros(len(cells), np.bool_), np.zeros(len(cells), np.bool_)
    second[unread] = 0
    if not unread.all():
        first, last = (clock.at_second(each).year for each in (second[~unread].min(), second.max()))
        phases = np.array([phase for year in range(first, last + 1) for phase in _phases(year, zone)])
        if plain.any():
            phase = np.searchsorted(phases[:, 0], second, "right") - 1
            shift, meanings = phases[:, 1][phase], phases[:, 2][phase]
            second, doubtful = (
                np.where(plain, np.where(meanings > 0, second + shift, 0), second),
                plain & (meanings == 2),
            )
        for wall, shift, _ in phases[phases[:, 2] == 2].tolist():
            near |= np.abs(second - wall - shift) < NIGHT + 3600
    if (flags[near & plain] & _FRACTION).any():  # rounding could change the order that settles the hour
        raise UnusualError
    second[(flags & _ROUNDED_UP > 0) & (second > 0)] += 1
    order = flags & _ORDER
    examples = [int(shows.argmax()) for each in (1, 2, 3) if (shows := order == each).any()]
    return Moments(second, unread, doubtful, near, bool(plain.any()), examples)


def _written(cells: pl.Series, dates: str) -> tuple[Ints, Ints]:
    """Parse the dates and the clock times apart, as each has few distinct texts. Any other form is parsed whole."""
    second, flags = _sum((cells.str.head(13), _iso_hour), (cells.str.tail(-13), _iso_rest))
    if len(left := np.flatnonzero(flags & _UNREAD)):
        day, time = cells.gather(left).str.splitn(" ", 2).struct.unnest().fill_null("")
        second[left], flags[left] = _sum((day, partial(_day, dates)), (time, _time))
    if len(left := np.flatnonzero(flags & _UNREAD)):
        second[left], flags[left] = _sum((cells.gather(left), partial(_whole, dates)))
    return second, flags


def _sum(*halves: tuple[pl.Series, Callable[[str], Part]]) -> tuple[Ints, Ints]:
    second, flags = np.zeros(len(halves[0][0]), np.int64), np.zeros(len(halves[0][0]), np.int8)
    for cells, parse in halves:
        texts, index = distinct(cells)
        parts = np.array([parse(text) for text in texts], np.int64).reshape(-1, 2)
        second += parts[:, 0][index]
        flags |= parts[:, 1].astype(np.int8)[index]
    return second, flags  # type: ignore[return-value]


def _whole(dates: str, text: str) -> Part:
    if times.ends_a_day(text):  # every time may then be the end of its span
        raise UnusualError
    order = _ORDERS.index(times.date_order(text))
    try:
        at = times.parse(text, dates)
    except ValueError:
        return 0, order | _UNREAD
    second = clock.second_of(at.replace(microsecond=0, tzinfo=at.tzinfo or UTC))
    fraction = (_FRACTION if at.microsecond else 0) | (_ROUNDED_UP if at.microsecond >= 500_000 else 0)
    return second, order | fraction | (_ZONED if at.tzinfo else 0)


@lru_cache(1 << 15)
def _iso_hour(text: str) -> Part:
    if not _ISO_HOUR.fullmatch(text):
        return 0, _UNREAD
    second, flags = _day("mdy", text[:10])
    return second + int(text[11:]) * 3600, flags


@lru_cache(1 << 15)
def _iso_rest(text: str) -> Part:
    return _time(f"00{text}") if _ISO_REST.fullmatch(text) else (0, _UNREAD)


@lru_cache(1 << 12)
def _day(dates: str, text: str) -> Part:
    return _whole(dates, f"{text} 00:00") if _DAY.fullmatch(text) else (0, _UNREAD)


@lru_cache(1 << 17)
def _time(text: str) -> Part:
    if not _TIME.fullmatch(text):
        return 0, _UNREAD
    second, flags = _whole("mdy", f"{_SOME_DAY:%Y/%m/%d} {text}")
    return second - clock.second_of(_SOME_DAY), flags


@cache
def _phases(year: int, zone: tzinfo) -> list[tuple[int, int, int]]:
    """Return the clock times at which `zone` changes, what it adds from each, and how many instants a time can mean."""
    days = [datetime.fromisoformat(f"{year}-01-01") + timedelta(days=n) for n in range(365)]
    changes = [day for day in days if zone.utcoffset(day) != zone.utcoffset(day + timedelta(days=1))]
    phases = []
    for at in [days[0], *(day + timedelta(hours=hour) for day in changes for hour in range(24))]:
        wall, found = clock.second_of(at.replace(tzinfo=UTC)), times.instants(at, zone)
        phases.append((wall, clock.second_of(found[0]) - wall if found else 0, len(found)))
    return phases


def repeated_hour(first: Ints, doubtful: Bools) -> Ints:
    """Return the instants of one series' rows around a repeated hour, with 0 where their order does not say."""
    inside = np.flatnonzero(doubtful)
    # The row nearest to that hour says which way the series runs, so it must be among these.
    if len(inside) > 1 and not (np.abs(first[~doubtful] - first[inside[0]]) < NIGHT).any():
        raise UnusualError
    possible = [
        (clock.at_second(second), clock.at_second(second + 3600)) if twice else (clock.at_second(second),)
        for second, twice in zip(first.tolist(), doubtful.tolist(), strict=True)
    ]
    settled, chosen = times.through(possible, inside.tolist()), np.where(doubtful, 0, first)
    if not settled and len(np.unique(first[inside])) < len(inside):
        raise UnusualError  # it may go through the night more than once
    chosen[list(settled)] = list(map(clock.second_of, settled.values()))
    return chosen
