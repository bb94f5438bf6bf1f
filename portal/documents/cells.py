"""What a cell of an exported table can hold. Only the type says what it is, so text is never taken for more."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import chain, groupby, islice
from types import NoneType
from typing import Any

from portal.core import clock
from portal.core.clock import Bools, Ints

Value = str | int | Decimal | bool | date | datetime | None
_AT_A_TIME, _ROWS_AT_A_TIME = 4096, 200
_SIXTY = [f":{number:02}" for number in range(60)]


@dataclass(frozen=True, slots=True)
class Formula:
    """A workbook's formula, with the value to show until it is worked out. Never made of users' text."""

    text: str
    value: Value


Cell = Value | Formula


class Writers(dict[type, Callable[[Any], str]]):
    """What writes the values of each type. It is chosen once, because a download has millions of cells."""

    def __init__(self, choose: Callable[[type], Callable[[Any], str]]) -> None:
        self._choose = choose

    def __missing__(self, kind: type) -> Callable[[Any], str]:
        return self.setdefault(kind, self._choose(kind))


def written(value: Value) -> str:
    """Times are Pacific with their offset, and numbers never have an exponent."""
    return WRITERS[type(value)](value)


def _writer(kind: type) -> Callable[[Any], str]:
    if kind is bool:
        return ("no", "yes").__getitem__
    if issubclass(kind, datetime):
        return _time
    if issubclass(kind, Decimal):
        return _decimal
    return (lambda _: "") if kind is NoneType else str


WRITERS = Writers(_writer)


def _decimal(value: Decimal) -> str:
    text = str(value)  # which is several times quicker than a format
    return f"{value:f}" if "E" in text else text


def _time(at: datetime) -> str:
    """As `clock.iso`, which is asked only once for each hour."""
    if at.tzinfo is not UTC or at.microsecond or at.year < 1900:  # Pacific time was not always whole hours from UTC
        return clock.iso(at)
    before, after = _hour(at.toordinal(), at.hour)
    return f"{before}{_SIXTY[at.minute]}{_SIXTY[at.second]}{after}"


@lru_cache
def _hour(day: int, hour: int) -> tuple[str, str]:
    before, _, after = clock.iso(datetime.combine(date.fromordinal(day), time(hour), UTC)).rpartition(":00:00")
    return before, after


def batches(rows: Iterable[Sequence[Cell]]) -> Iterator[tuple[int, list[Sequence[Cell]]]]:
    """Runs of rows that are equally long, each as a count and its columns, which are quicker to write than rows."""
    remaining = iter(rows)
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        for alike in (list(run) for _, run in groupby(some, len)):
            yield len(alike), list(zip(*alike, strict=True))


def each_written(column: Sequence[Any], writers: Writers) -> Iterable[str]:
    """A column mostly has one type, or few distinct values, and then its cells need not be looked at one by one."""
    kinds = set(map(type, column))
    # Not decimals, because those that are equal may be written differently.
    if kinds <= {str, NoneType} or kinds <= {int, NoneType}:
        return map({each: writers[type(each)](each) for each in set(column)}.__getitem__, column)
    return map(writers[kinds.pop()], column) if len(kinds) == 1 else [writers[type(each)](each) for each in column]


def listed(column: Ints | Bools) -> Iterator[int]:
    """An array's values as Python's own, without the memory that a list of them all would take."""
    return chain.from_iterable(column[at : at + _AT_A_TIME].tolist() for at in range(0, len(column), _AT_A_TIME))


def instants(seconds: Ints) -> Iterator[datetime]:
    """As `clock.at_second` of each, but several times quicker."""
    spans: Iterator[Any] = listed(seconds.astype("timedelta64[s]"))
    return map(clock.EPOCH.__add__, spans)
