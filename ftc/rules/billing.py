"""From each minute's excess to each interval's charge (B.5, C.3, and F.1 of version 13)."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from ftc.rules.minutes import Minutes
from ftc.rules.waivers import WHOLE, shares
from portal.core import clock, units
from portal.core.facts import PriceSeries, ResourceKind, Waiver
from portal.core.series import Series
from portal.core.tariff import ALLOWANCE_KWH, INDEX_MULTIPLE, INDEX_SERIES, RATE_FLOOR, Tariff

_NOTHING, _NO_SHARE = Decimal("0.00"), Fraction()
Allowance = Callable[[int, Decimal | None], int]  # `after_allowance`, or another reading of it


@dataclass(frozen=True, slots=True)
class Rate:
    floor: Decimal
    multiple: Decimal
    index: Fraction | None  # the hour's time-weighted index in $/MWh, which need not be a finite decimal
    complete: bool  # the index covers the whole hour

    @property
    def per_mwh(self) -> Fraction:
        return rate(self.floor, self.multiple, self.index)

    def ratio(self) -> tuple[int, int]:
        return self.per_mwh.as_integer_ratio()


@dataclass(frozen=True, slots=True)
class Interval:
    start: int
    minutes: tuple[int, ...]  # those with an excess or a deficit, as minutes past the hour
    missing_minutes: int
    kw_seconds: int  # the billing factor, unrounded
    allowance_kwh: Decimal | None  # None for a load
    billed_kw_seconds: int
    rate: Rate
    charge: Decimal  # after any waiver
    waived_share: Fraction = Fraction()  # of the billing factor
    waived: Decimal = Decimal("0.00")

    @property
    def assessed(self) -> Decimal:
        """The charge before any waiver."""
        return self.charge + self.waived

    @property
    def kwh(self) -> Decimal:
        return units.kwh(self.kw_seconds)

    @property
    def billed_kwh(self) -> Decimal:
        return units.kwh(self.billed_kw_seconds)

    @property
    def awaits_index(self) -> bool:
        """An interval with nothing billed does not wait, because no index can change its charge."""
        return self.billed_kw_seconds > 0 and not self.rate.complete

    @property
    def provisional(self) -> bool:
        return self.awaits_index or self.missing_minutes > 0


def billing_factor(excess: Sequence[int], deficit: Sequence[int]) -> int:
    """Return an interval's billing factor in kW-seconds: its minutes' excess (B.5.c) plus their deficit (B.5.d).

    Three minutes at 1 MW over the level are 50 kWh:

    >>> units.kwh(billing_factor(excess=[60_000, 60_000, 60_000], deficit=[0, 0, 0]))
    Decimal('50.000')
    """
    return sum(excess) + sum(deficit)


def after_allowance(kw_seconds: int, allowance_kwh: Decimal | None) -> int:
    """Return the kW-seconds to bill: none up to the allowance, and all of them above it (B.5.e). A load has none.

    >>> [after_allowance(kwh * 3600, Decimal(100)) // 3600 for kwh in (100, 101)]
    [0, 101]
    """
    return 0 if allowance_kwh is not None and kw_seconds <= allowance_kwh * 3600 else kw_seconds


def rate(floor: Decimal, multiple: Decimal, index: Fraction | None) -> Fraction:
    """Return the $/MWh: the greater of the floor and a multiple of the hour's index, if any (F.1 of version 13).

    >>> [str(rate(Decimal(500), Decimal("1.5"), index)) for index in (Fraction(40), Fraction(400), None)]
    ['500', '600', '500']
    """
    return max(Fraction(floor), Fraction(multiple) * index) if index else Fraction(floor)


def priced(kw_seconds: int, rate: Rate) -> Decimal:
    """Return the charge in dollars: the unrounded energy times the unrounded rate, rounded to the cent.

    >>> priced(101 * 3600, Rate(floor=Decimal(500), multiple=Decimal("1.5"), index=Fraction(400), complete=True))
    Decimal('60.60')
    """
    if not kw_seconds:
        return _NOTHING
    dollars, mwh = rate.ratio()
    return units.quotient(int(kw_seconds) * dollars, 3600 * 1000 * mwh, 2)


def bill(
    kind: ResourceKind,
    minutes: Minutes,
    prices: Mapping[PriceSeries, Series],
    tariff: Tariff,
    waivers: Sequence[Waiver] = (),
    to_bill: Allowance = after_allowance,
) -> tuple[Interval, ...]:
    """Apply the rules above to every interval that has a minute with a level or a floor."""
    at, missing = minutes.minute.tolist(), minutes.missing.tolist()
    excess, deficit = minutes.excess.tolist(), minutes.deficit.tolist()
    starts = sorted(set((minutes.minute[minutes.judged] // clock.INTERVAL * clock.INTERVAL).tolist()))
    rates = {hour: _rate_in(hour, prices, tariff) for hour in {clock.floor_to(start, clock.HOUR) for start in starts}}
    forgiven = ((minutes.excess + minutes.deficit) * shares(waivers, minutes.minute)).tolist() if waivers else []
    intervals = []
    for start in starts:
        part = slice(bisect_left(at, start), bisect_left(at, start + clock.INTERVAL))
        kw_seconds = billing_factor(excess[part], deficit[part])
        allowance = None if kind is ResourceKind.LOAD else tariff.at(ALLOWANCE_KWH, start)
        billed, its_rate = to_bill(kw_seconds, allowance), rates[clock.floor_to(start, clock.HOUR)]
        assessed = priced(billed, its_rate)
        share = Fraction(sum(forgiven[part]), kw_seconds * WHOLE) if billed and waivers else _NO_SHARE
        waived = units.rounded(Fraction(assessed) * share, 2) if share else _NOTHING
        over = (at[i] % clock.HOUR for i in range(part.start, part.stop) if excess[i] or deficit[i])
        intervals.append(
            Interval(
                start=start,
                minutes=tuple(over) if kw_seconds else (),
                missing_minutes=sum(missing[part]),
                kw_seconds=kw_seconds,
                allowance_kwh=allowance,
                billed_kw_seconds=billed,
                rate=its_rate,
                charge=assessed - waived,
                waived_share=share,
                waived=waived,
            )
        )
    return tuple(intervals)


def _rate_in(hour: int, prices: Mapping[PriceSeries, Series], tariff: Tariff) -> Rate:
    series = prices.get(tariff.at(INDEX_SERIES, hour))
    total, seconds = series.total(hour * 60, hour * 60 + 3600) if series else (0, 0)
    index = Fraction(total, seconds * units.PRICE_SCALE) if seconds else None
    return Rate(tariff.at(RATE_FLOOR, hour), tariff.at(INDEX_MULTIPLE, hour), index, seconds == 3600)
