"""What a cell of an exported table can hold. Only the type says what it is, so text is never taken for more."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

from portal.core import clock
from portal.core.clock import Bools, Ints

Value = str | int | Decimal | bool | date | datetime | None
_AT_A_TIME = 4096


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
        return clock.iso
    if issubclass(kind, Decimal):
        return "{:f}".format
    return (lambda _: "") if kind is type(None) else str


WRITERS = Writers(_writer)


def listed(column: Ints | Bools) -> Iterator[int]:
    """An array's values as Python's own, without the memory that a list of them all would take."""
    return chain.from_iterable(column[at : at + _AT_A_TIME].tolist() for at in range(0, len(column), _AT_A_TIME))
