"""What BPA billed, beside what the rules give, for each interval."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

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
        """Above zero when the bill is the higher."""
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
        """The likeliest place to look."""
        if not self.differs:
            return "Agrees."
        if not self.interval:
            return "No order gave a minute of this interval a level."
        notes = [self._cause(self.interval)]
        if self.interval.missing_minutes:
            notes.append(f"{self.interval.missing_minutes} of its minutes have no reading here.")
        if self.interval.awaits_index:
            notes.append("The index here does not cover the hour.")
        return " ".join(notes)

    def _cause(self, interval: Interval) -> str:
        if not self.bill:
            return "It is on no bill."
        if interval.waived and self.billed == interval.assessed:
            return f"The bill does not take off the {units.dollars(interval.waived)} that was waived."
        if not interval.kw_seconds:
            return "No minute was over or short."
        if not interval.billed_kw_seconds:
            return f"Its {units.trimmed(interval.kwh)} kWh are within the allowance."
        if not self.same_energy:
            gap = self.bill.kwh - interval.billed_kwh
            return f"The bill has {units.trimmed(abs(gap))} kWh {'more' if gap > 0 else 'less'}."
        at_our_rate = units.rounded(Fraction(self.bill.kwh) / 1000 * interval.rate.per_mwh, 2)
        if (
            abs(self.difference) <= Decimal("0.01")
            or (self.billed == at_our_rate and not interval.waived)
            or not self.bill.kwh
        ):
            return "The kWh agree, and the difference comes from the rounding."
        if interval.waived:
            return f"The kWh agree, and {units.dollars(interval.waived)} was waived here."
        implied = units.rounded(Fraction(self.billed) * 1000 / Fraction(self.bill.kwh), 2)
        rate = units.price_text(units.rounded(interval.rate.per_mwh, 3))
        return f"The kWh agree. The bill comes to {units.dollars(implied)}/MWh, and the rate here is {rate}."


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
    """A bill's Wh, to as many places as it gives. A bill for nothing may still state the kWh that it did not charge."""
    step = next(step for step in (1000, 100, 10, 1) if not wh % step)
    ours = (billed_kw_seconds,) if is_charged else (billed_kw_seconds, 0, kw_seconds)
    return any(wh == step * units.nearest(Fraction(each * 1000, 3600 * step)) for each in ours)


def check(bills: Iterable[Bill], intervals: Iterable[tuple[str, Interval]]) -> list[Check]:
    """By resource and then by time. `intervals` come with their resource."""
    billed = {(bill.resource, clock.down(bill.start)): bill for bill in bills}
    ours = {(resource, interval.start): interval for resource, interval in intervals}
    keys = billed.keys() | {key for key, interval in ours.items() if interval.charge}
    return [Check(*key, billed.get(key), ours.get(key)) for key in sorted(keys)]


def totals(checks: Sequence[Check]) -> Totals:
    return Totals(
        billed=sum((each.billed for each in checks), _NOTHING),
        recomputed=sum((each.recomputed for each in checks), _NOTHING),
        over=sum((each.difference for each in checks if each.difference > 0), _NOTHING),
        under=sum((-each.difference for each in checks if each.difference < 0), _NOTHING),
        differences=sum(each.differs for each in checks),
    )
