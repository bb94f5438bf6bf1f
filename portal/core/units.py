"""Exact arithmetic for power, energy and money. Every rounding is half away from zero."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from portal.core.clock import Ints

# Stands for "no limit" or "no reading" in arrays of kW. It is above any real sum, and still fits in an int32.
NONE = 2**31 - 1
# Prices are held as whole millionths of a dollar a MWh, so that they fit the same arrays as power.
PRICE_SCALE = 1_000_000


def nearest(value: Fraction) -> int:
    return _nearest(value.numerator, value.denominator)


def _nearest(numerator: int, denominator: int) -> int:
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -whole if numerator < 0 else whole


def rounded(value: Fraction, places: int) -> Decimal:
    return quotient(value.numerator, value.denominator, places)


def quotient(numerator: int, denominator: int, places: int) -> Decimal:
    """Divide, and round to that many places. The denominator must be above zero."""
    return Decimal(_nearest(numerator * 10**places, denominator)).scaleb(-places)


def divide(numerators: Ints, denominators: Ints) -> Ints:
    """Divide, and round to whole numbers. The denominators must be above zero."""
    quotients: Ints = np.sign(numerators) * ((2 * np.abs(numerators) + denominators) // (2 * denominators))
    return quotients


def kwh(kw_seconds: int) -> Decimal:
    return Decimal(_nearest(int(kw_seconds) * 1000, 3600)).scaleb(-3)


def mw(kw: int) -> Decimal:
    return Decimal(int(kw)).scaleb(-3)


def price(millionths: int) -> Decimal:
    return Decimal(int(millionths)) / PRICE_SCALE


def trimmed(value: Decimal) -> str:
    """Write a number with thousands separators and no trailing zeros: 1,200.5."""
    return f"{value.normalize():,f}"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun: 1 day, or 1,200 days."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def mw_text(kw: int) -> str:
    return f"{trimmed(mw(kw))} MW"


def live_mw(kw: int) -> str:
    """Write power for a live display, to the nearest tenth of a MW.

    >>> live_mw(61_767), live_mw_down(61_767), live_mw_up(61_707)
    ('61.8 MW', '61.7 MW', '61.8 MW')
    """
    return f"{quotient(int(kw), 1000, 1):,} MW"


def live_mw_down(kw: int) -> str:
    """Write a limit or a target, rounded down so that a plant which holds the figure shown complies."""
    return live_mw(kw // 100 * 100)


def live_mw_up(kw: int) -> str:
    """Write a floor, an excess or a cut, rounded up so that the figure shown is always enough."""
    return live_mw(-(-kw // 100) * 100)


def dollars(amount: Decimal) -> str:
    return f"-${-amount:,.2f}" if amount < 0 else f"${amount:,.2f}"


def percent(share: Decimal) -> str:
    return f"{trimmed(share * 100)}%"


def price_text(amount: Decimal) -> str:
    """Write dollars to the cent, or to as many more places as the price has."""
    if amount == amount.quantize(Decimal("0.01")):
        return dollars(amount)
    return f"{'-' if amount < 0 else ''}${trimmed(abs(amount))}"


def apportion(total: int, weights: Sequence[int]) -> list[int]:
    """Split a total exactly into whole shares, in proportion to the weights, or equally if all are 0.

    What rounding down leaves over goes to the largest remainders, and the earlier of two equal ones.
    """
    weights = weights if any(weights) else [1] * len(weights)
    whole = sum(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda index: -(total * weights[index] % whole))
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares


def mw_json(kw: int | None) -> str | None:
    return None if kw is None else str(mw(kw))


def about(value: Fraction, places: int) -> str:
    """Write a number to that many places, with an ellipsis if more digits follow."""
    whole, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    shown = Decimal(-whole if value.numerator < 0 else whole).scaleb(-places)
    return f"{shown:,f}…" if rest else trimmed(shown)
