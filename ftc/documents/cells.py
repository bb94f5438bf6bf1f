"""What a cell of an exported table can hold. Only the type says what it is, so text is never taken for more."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from portal.core import clock

Value = str | int | Decimal | bool | date | datetime | None


@dataclass(frozen=True, slots=True)
class Formula:
    """A workbook's formula, with the value to show until it is worked out. Never made of users' text."""

    text: str
    value: Value


Cell = Value | Formula


def written(value: Value) -> str:
    """Times are Pacific with their offset, and numbers never have an exponent."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return clock.iso(value)
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else str(value)
