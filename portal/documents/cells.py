"""The values that a cell of an exported table can hold. A cell's type alone says whether it is a formula."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain

from portal.core import clock
from portal.core.clock import Bools, Ints

Value = str | int | Decimal | bool | date | datetime | None
_AT_A_TIME = 4096


@dataclass(frozen=True, slots=True)
class Formula:
    """A workbook's formula, with the value to show until it is worked out. Never build one from users' text."""

    text: str
    value: Value


Cell = Value | Formula


def written(value: Value) -> str:
    """Return a value as text. Times are Pacific with their offset, and numbers never have an exponent."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return clock.iso(value)
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else str(value)


def listed(column: Ints | Bools) -> Iterator[int]:
    """Return an array's values as Python integers, without holding a list of them all."""
    return chain.from_iterable(column[at : at + _AT_A_TIME].tolist() for at in range(0, len(column), _AT_A_TIME))


def instants(seconds: Ints) -> Iterator[datetime]:
    return map(clock.at_second, listed(seconds))
