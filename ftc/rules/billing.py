"""From each minute's excess to each interval's charge (B.5, C.3, and F.1 of version 13)."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import compress

from ftc.rules.minutes import Minutes
from ftc.rules.waivers import WHOLE, shares
from portal.core import clock, units
from portal.core.facts import PriceSeries, ResourceKind, Waiver
from portal.core.series import Series
from portal.core.tariff import ALLOWANCE_KWH, INDEX_MULTIPLE, INDEX_SERIES, RATE_FLOOR, Tariff

_NOTHING, _NO_SHARE = Decimal("0.00"), Fraction()


@dataclass(frozen=True, slots=True)
class Rate:
    floor: Decimal
    multiple: Decimal
    index: Fraction | None  # the hour's time-weighted index in $/MWh, which need not be a finite decimal
    complete: bool  # the index covers the whole hour

    @property
    def per_mwh(self) -> Fraction:
        return Fraction(*self.ratio())

    def ratio(self) -> tuple[int, int]:
        """The $/MWh as two integers, which are many times as quick as a Fraction."""
        floor, per = self.floor.as_integer_ratio()
        (a, b), (c, d) = self.multiple.as_integer_ratio(), (self.index or 0).as_integer_ratio()
        return (a * c, b * d) if a * c * per > floor * b * d else (floor, per)


@dataclass(frozen=True, slots=True)
class Interval:
    start: int
    minutes: tuple[int, ...]  # past the hour, with an excess or a deficit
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
        """No index can change an interval with nothing billed."""
        return self.billed_kw_seconds > 0 and not self.rate.complete

    @property
    def provisional(self) -> bool:
        return self.awaits_index or self.missing_minutes > 0


def bill(
    kind: ResourceKind,
    minutes: Minutes,
    prices: Mapping[PriceSeries, Series],
    tariff: Tariff,
    waivers: Sequence[Waiver] = (),
) -> tuple[Interval, ...]:
    """Every interval that has a minute with a level or a floor."""
    judged = minutes.minute[minutes.judged]
    starts = sorted(set((judged - judged % clock.INTERVAL).tolist()))
    rates = {hour: _rate(hour, prices, tariff) for hour in {clock.floor_to(start, clock.HOUR) for start in starts}}
    energy = minutes.excess + minutes.deficit
    forgiven = energy * shares(waivers, minutes.minute) if waivers else None
    # As lists, which are quicker than arrays over fifteen minutes.
    at, energies, readings = minutes.minute.tolist(), energy.tolist(), minutes.reading.tolist()
    missing = minutes.missing.tolist() if units.NONE in readings else []
    intervals = []
    for start in starts:
        part = slice(bisect_left(at, start), bisect_left(at, start + clock.INTERVAL))
        kw_seconds, rate = sum(energies[part]), rates[clock.floor_to(start, clock.HOUR)]
        allowance = None if kind is ResourceKind.LOAD else tariff.at(ALLOWANCE_KWH, start)
        billed = kw_seconds if allowance is None or kw_seconds > allowance * 3600 else 0
        share = Fraction(int(forgiven[part].sum()), billed * WHOLE) if billed and forgiven is not None else _NO_SHARE
        assessed = priced(billed, rate)
        waived = units.rounded(Fraction(assessed) * share, 2) if share else _NOTHING
        intervals.append(
            Interval(
                start=start,
                minutes=tuple([m % clock.HOUR for m in compress(at[part], energies[part])]) if kw_seconds else (),
                missing_minutes=sum(missing[part]),
                kw_seconds=kw_seconds,
                allowance_kwh=allowance,
                billed_kw_seconds=billed,
                rate=rate,
                charge=assessed - waived,
                waived_share=share,
                waived=waived,
            )
        )
    return tuple(intervals)


def priced(kw_seconds: int, rate: Rate) -> Decimal:
    if not kw_seconds:
        return _NOTHING
    dollars, mwh = rate.ratio()
    return units.quotient(int(kw_seconds) * dollars, 3600 * 1000 * mwh, 2)


def _rate(hour: int, prices: Mapping[PriceSeries, Series], tariff: Tariff) -> Rate:
    series = prices.get(tariff.at(INDEX_SERIES, hour))
    total, seconds = series.total(hour * 60, hour * 60 + 3600) if series else (0, 0)
    index = Fraction(total, seconds * units.PRICE_SCALE) if seconds else None
    return Rate(tariff.at(RATE_FLOOR, hour), tariff.at(INDEX_MULTIPLE, hour), index, seconds == 3600)
