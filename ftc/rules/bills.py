"""What BPA billed, beside what the rules give, for each interval."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from ftc.rules.billing import Interval
from portal.core import clock, units
from portal.core.facts import Bill

_NOTHING = Decimal("0.00")


@dataclass(frozen=True, slots=True)
class Check:
    """One interval that was billed, or should have been."""

    resource: str
    start: int
    bill: Bill | None
    interval: Interval | None  # None: no minute of it had a level

    @property
    def at(self) -> datetime:
        return clock.instant(self.start)

    @property
    def billed(self) -> Decimal:
        return self.bill.charge if self.bill else _NOTHING

    @property
    def recomputed(self) -> Decimal:
        return self.interval.charge if self.interval else _NOTHING

    @property
    def recomputed_kwh(self) -> Decimal:
        return self.interval.billed_kwh if self.interval else Decimal("0.000")

    @property
    def difference(self) -> Decimal:
        """The difference is above zero when the bill is the higher."""
        return self.billed - self.recomputed

    @property
    def same_energy(self) -> bool:
        if not self.bill:
            return not self.recomputed
        ours = (self.interval.kw_seconds, self.interval.billed_kw_seconds) if self.interval else (0, 0)
        return energy_agrees(int(self.bill.kwh.scaleb(3)), bool(self.billed), *ours)

    @property
    def differs(self) -> bool:
        return bool(self.difference) or not self.same_energy

    @property
    def why(self) -> str:
        """The likeliest cause of the difference, in words."""
        if not self.differs:
            return "Agrees."
        if not self.interval:
            return "No order gave a minute of this interval a level."
        notes = list(self._causes(self.interval))
        if self.interval.missing_minutes:
            notes.append(f"{self.interval.missing_minutes} of its minutes have no reading here.")
        if self.interval.awaits_index:
            notes.append("The index here does not cover the hour.")
        return " ".join(notes)

    def _causes(self, interval: Interval) -> Iterator[str]:
        if not self.bill:
            yield "It is on no bill."
        elif not interval.kw_seconds:
            yield "No minute was over or short."
        elif not interval.billed_kw_seconds:
            yield f"Its {units.trimmed(interval.kwh)} kWh are within the allowance."
            if self.bill.kwh and not self._states(interval.kw_seconds):
                yield _energy_gap(self.bill.kwh - interval.kwh)
        elif not self.billed and self.recomputed:
            here = f"{units.trimmed(interval.billed_kwh)} kWh over or short here"
            stated = "" if self._states(interval.kw_seconds) else f" It states {units.trimmed(self.bill.kwh)} kWh."
            yield f"The bill charges nothing for the {here}.{stated}"
        elif interval.waived and self.billed == interval.assessed:
            yield _not_waived(interval)
        elif self._states(interval.billed_kw_seconds):
            yield self._pricing(self.bill, interval) or "The kWh agree, and the difference comes from the rounding."
        else:
            yield _energy_gap(self.bill.kwh - interval.billed_kwh)
            if self.difference and (pricing := self._pricing(self.bill, interval)):
                yield pricing

    def _states(self, kw_seconds: int) -> bool:
        """Return whether the bill gives that energy, to as many places as it has."""
        return bool(self.bill and energy_agrees(int(self.bill.kwh.scaleb(3)), True, kw_seconds, kw_seconds))

    def _pricing(self, bill: Bill, interval: Interval) -> str:
        """Say how the bill's dollars depart from its own kWh at our rate, or nothing if only by rounding."""
        if _priced_at(bill, interval.rate.per_mwh * (1 - interval.waived_share)):
            return ""
        if interval.waived and _priced_at(bill, interval.rate.per_mwh):
            return _not_waived(interval)
        if not bill.kwh:
            return f"It charges {units.dollars(self.billed)} for no energy."
        implied = units.dollars(units.rounded(Fraction(self.billed) * 1000 / Fraction(bill.kwh), 2))
        rate = units.price_text(units.rounded(interval.rate.per_mwh, 3))
        waived = f", less the {units.dollars(interval.waived)} that was waived" if interval.waived else ""
        agree = "The kWh agree. " if self._states(interval.billed_kw_seconds) else ""
        return f"{agree}The bill comes to {implied}/MWh, and the rate here is {rate}{waived}."


def _priced_at(bill: Bill, per_mwh: Fraction) -> bool:
    """Return whether the bill is at that rate, allowing for rounded kWh and for whole cents or whole dollars."""
    wh = int(bill.kwh.scaleb(3))
    slack = Fraction(_step(wh), 2 * 10**6) * per_mwh + (Fraction(1, 100) if bill.charge % 1 else Fraction(1, 2))
    return abs(Fraction(bill.charge) - Fraction(wh, 10**6) * per_mwh) <= slack


def _step(wh: int) -> int:
    """Return the Wh in the last place that a bill gives."""
    return next(step for step in (1000, 100, 10, 1) if not wh % step)


def _energy_gap(kwh: Decimal) -> str:
    return f"The bill has {units.trimmed(abs(kwh))} kWh {'more' if kwh > 0 else 'less'}."


def _not_waived(interval: Interval) -> str:
    return f"The bill does not take off the {units.dollars(interval.waived)} that was waived."


@dataclass(frozen=True, slots=True)
class Totals:
    billed: Decimal
    recomputed: Decimal
    over: Decimal  # in the intervals where the bill is the higher
    under: Decimal
    differences: int

    @property
    def difference(self) -> Decimal:
        return self.billed - self.recomputed


def energy_agrees(wh: int, is_charged: bool, kw_seconds: int, billed_kw_seconds: int) -> bool:
    """Return whether a bill's Wh are ours, to the places that it gives. A bill for $0 may state uncharged energy."""
    step = _step(wh)
    ours = (billed_kw_seconds,) if is_charged else (billed_kw_seconds, 0, kw_seconds)
    return any(wh == step * units.nearest(Fraction(each * 1000, 3600 * step)) for each in ours)


def check(bills: Iterable[Bill], intervals: Iterable[tuple[str, Interval]]) -> list[Check]:
    """Pair bills with intervals, by resource and then by time. Each interval comes with its resource's name."""
    billed = {(bill.resource, clock.down(bill.start)): bill for bill in bills}
    ours = {(resource, interval.start): interval for resource, interval in intervals}
    keys = billed.keys() | {key for key, interval in ours.items() if interval.charge}
    return [Check(*key, billed.get(key), ours.get(key)) for key in sorted(keys)]


class Compared(Protocol):
    """An interval or a whole month, billed against recomputed."""

    @property
    def billed(self) -> Decimal: ...
    @property
    def recomputed(self) -> Decimal: ...
    @property
    def difference(self) -> Decimal: ...
    @property
    def differs(self) -> bool: ...


def totals(checks: Sequence[Compared]) -> Totals:
    return Totals(
        billed=sum((each.billed for each in checks), _NOTHING),
        recomputed=sum((each.recomputed for each in checks), _NOTHING),
        over=sum((each.difference for each in checks if each.difference > 0), _NOTHING),
        under=sum((-each.difference for each in checks if each.difference < 0), _NOTHING),
        differences=sum(each.differs for each in checks),
    )
