"""What a tariff parameter is, and the kinds of value that one can have."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Generic, TypeVar

from portal.core import clock
from portal.core.facts import PriceSeries, ResourceKind

T = TypeVar("T")
ALWAYS = date(1970, 1, 1)


@dataclass(frozen=True)
class Parameter(Generic[T]):
    name: str
    label: str
    parse: Callable[[str], T]  # raises ValueError with a cause that a user can act on
    built_in: tuple[tuple[date, str, str], ...]  # from, value, source
    unconfirmed: str = ""  # what could not be checked, for those that are in doubt and move money
    # The least and the most that a new value may be. `parse` is wider, because what was once stored must always load.
    sane: tuple[str, str] | None = None

    @property
    def range_text(self) -> str:
        return f"from {Decimal(self.sane[0]):,} to {Decimal(self.sane[1]):,}" if self.sane else ""

    def check(self, text: str) -> T:
        """Parse a value that is being entered. Raise ValueError, as `parse` does, if it is out of range too."""
        if self.sane:
            with suppress(InvalidOperation):  # `parse` says what is wrong with text that is no number
                if not Decimal(self.sane[0]) <= Decimal(text) <= Decimal(self.sane[1]):
                    raise ValueError(f"must be {self.range_text}. The built-in value is {self.built_in[-1][1]}")
        return self.parse(text)


def amount(text: str) -> Decimal:
    try:
        value = Decimal(text)
        if 0 <= value <= 100_000 and value == round(value, 6):
            return value
    except InvalidOperation:
        pass
    raise ValueError("must be a number from 0 to 100000, with at most six decimals")


def minutes(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text[:5]) <= clock.DAY):
        raise ValueError(f"must be a whole number of minutes from 0 to {clock.DAY}")
    return int(text)


def yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no", "true", "false"):
        raise ValueError("must be yes or no")
    return text.lower() in ("yes", "true")


def series(text: str) -> PriceSeries:
    if text.lower() not in set(PriceSeries):
        raise ValueError(f"must be one of {', '.join(PriceSeries)}")
    return PriceSeries(text.lower())


def generator_kinds(text: str) -> frozenset[ResourceKind]:
    words = set(text.lower().replace(",", " ").split()) - {"none"}
    if not words <= {ResourceKind.WIND, ResourceKind.GENERATOR}:
        raise ValueError("must be wind, generator, both of those words, or none")
    return frozenset(map(ResourceKind, words))


def minute_of_hour(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:5]) <= clock.HOUR):
        raise ValueError("must be a whole number of minutes past the hour, from 1 to 60")
    return int(text)


def whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text[:9]) <= most):
            raise ValueError(f"must be a whole number from {least} to {most}")
        return int(text)

    return parse


def one_of(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in words:
            raise ValueError(f"must be {' or '.join(words)}")
        return text.lower()

    return parse
