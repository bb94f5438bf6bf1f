"""IESO's intertie failure charge as of 2008, as one result for each transaction and EST day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from ftc.settlement.results import Result, Row, SettlementKind, dollars, eastern
from portal.core import clock, units
from portal.core.facts import Condition, Dataset, FailureReason, Flow, GridCondition, PriceSeries, Transaction
from portal.core.series import Series
from portal.core.settlement_tariff import EXPORT_BIAS
from portal.core.tariff import Tariff

PERIOD = 5  # minutes
SERIES = PriceSeries.IESO_RT, PriceSeries.IESO_PD, PriceSeries.IESO_BIAS
LEGITIMATE = FailureReason.ISO_CURTAILMENT, FailureReason.INTERTIE_LIMIT, FailureReason.EXTERNAL_RAMP
REASONS = {
    FailureReason.ISO_CURTAILMENT: "an ISO's curtailment",
    FailureReason.INTERTIE_LIMIT: "a reduced intertie limit",
    FailureReason.EXTERNAL_RAMP: "an external ISO's ramping capacity",
    FailureReason.TAGGING_ERROR: "a tagging error",
    FailureReason.NO_TRANSMISSION: "want of transmission service",
    FailureReason.BID_ERROR: "a bid or offer error",
    FailureReason.ECONOMIC: "economic selection",
    FailureReason.RAMP_NOT_ACQUIRED: "ramping capacity that was not acquired",
}
HELPS_DURING = {Flow.IMPORT: GridCondition.EXCESS_BASELOAD, Flow.EXPORT: GridCondition.GENERATOR_LOSS}
_EST = 5 * clock.HOUR


@dataclass(frozen=True, slots=True)
class Period:
    """Five minutes in which a transaction failed."""

    step: Transaction
    start: int
    mwh: Fraction
    rate: Fraction
    formula: str
    lacks: tuple[PriceSeries, ...]
    helped: bool


def is_charged(step: Transaction) -> bool:
    return step.reason not in LEGITIMATE and not (step.reason is FailureReason.NO_TRANSMISSION and step.miso_realtime)


def day_of(minute: int) -> int:
    """The first minute of its EST day."""
    return clock.floor_to(minute - _EST, clock.DAY) + _EST


def periods(
    step: Transaction, prices: Mapping[PriceSeries, Series], conditions: Sequence[Condition], tariff: Tariff
) -> Iterator[Period]:
    failed = Fraction(step.predispatch_kw - step.realtime_kw, 1000 * clock.HOUR // PERIOD)
    if failed <= 0:
        return
    starts = range(clock.down(step.start), clock.down(step.stop), PERIOD)
    averages = [_averages(prices.get(name, Series.of()), starts) for name in SERIES]
    near = [
        c
        for c in conditions
        if c.condition is HELPS_DURING[step.direction] and c.start < step.stop and c.stop > step.start
    ]
    for start, rt, pd, bias in zip(starts, *averages, strict=True):
        if not is_charged(step):
            yield Period(step, start, failed, Fraction(), "", (), False)
            continue
        lacks = tuple(name for name, price in zip(SERIES, (rt, pd, bias), strict=True) if price is None)
        helped = any(each.start < clock.instant(start + PERIOD) and each.stop > clock.instant(start) for each in near)
        if rt is None or pd is None:
            yield Period(step, start, failed, Fraction(), "a price is missing", lacks, helped)
            continue
        first, second = (rt, pd) if step.direction is Flow.IMPORT else (pd, rt)
        sign = -1 if step.direction is Flow.EXPORT and tariff.at(EXPORT_BIAS, start) == "subtract" else 1
        rate = min(max(first + sign * (bias or 0) - second, Fraction()), max(first, Fraction()))
        one, b, two = (_figure(price) for price in (first, bias or Fraction(), second))
        formula = f"the lesser of max(0, {one} {'+' if sign > 0 else '−'} {b} − {two}) and max(0, {one})"
        yield Period(step, start, failed, rate, f"{formula} = ${units.about(rate, 6)}/MWh", lacks, helped)


def _averages(series: Series, starts: range) -> list[Fraction | None]:
    """None for five minutes that the series does not cover in full."""
    totals, seconds = (each.tolist() for each in series.totals(starts.start * 60, PERIOD * 60, len(starts)))
    return [
        Fraction(t, s * units.PRICE_SCALE) if s == PERIOD * 60 else None for t, s in zip(totals, seconds, strict=True)
    ]


def _figure(price: Fraction) -> str:
    return f"({units.about(price, 6)})" if price < 0 else units.about(price, 6)


def _row(found: list[Period]) -> Row:
    step, start = found[0].step, clock.instant(clock.floor_to(found[0].start, clock.HOUR))
    failed, cents = (
        sum(each.mwh for each in found),
        units.nearest(sum(each.mwh * each.rate for each in found) * Fraction(100)),
    )
    sentences, workings = [], []
    for (reason, charged), group in groupby(found, lambda each: (each.step.reason, is_charged(each.step))):
        energy, cause = (
            units.about(Fraction(sum(each.mwh for each in group)), 3),
            REASONS[reason] if reason else "no reason",
        )
        miso = " on a MISO real-time transaction" * (not charged and reason not in LEGITIMATE)
        sentences.append(f"{energy} MWh failed for {cause}, which is {'' if charged else 'not '}charged{miso}.")
    stretches = groupby(enumerate(found), lambda pair: (pair[1].start - pair[0] * PERIOD, pair[1].formula))
    for (_, formula), pairs in stretches:
        same = [each for _, each in pairs]
        if formula:
            span = "–".join(eastern(clock.instant(at), "%H:%M") for at in (same[0].start, same[-1].start + PERIOD))
            size = Fraction(sum(each.mwh for each in same))
            workings.append(f"{span}: {formula}, × {units.about(size, 3)} MWh = ${units.about(size * same[0].rate, 4)}")
    lacks = {name for each in found for name in each.lacks}
    if PriceSeries.IESO_BIAS in lacks:
        sentences.append("The price bias is missing, and is taken as 0.")
    figures = {
        "transaction_id": step.transaction_id,
        "participant": step.participant,
        "intertie": step.intertie,
        "direction": step.direction.value,
        "start": clock.iso(start),
        "failed_mwh": str(units.rounded(Fraction(failed), 3)),
        "charge": dollars(cents),
        "review": any(each.helped for each in found),
        "provisional": bool(lacks),
    }
    return Row(start, cents, Decimal(str(figures["failed_mwh"])), figures, " ".join(sentences), tuple(workings))


def lacking(found: Iterable[Period]) -> tuple[Period, PriceSeries] | None:
    """The first charged period with no real-time or pre-dispatch price."""
    return next(((each, name) for each in found for name in each.lacks if name is not PriceSeries.IESO_BIAS), None)


def results(dataset: Dataset, tariff: Tariff) -> Iterator[Result]:
    days = defaultdict(list)
    for step in sorted(dataset.transactions, key=lambda each: each.start):
        for period in periods(step, dataset.prices, dataset.conditions, tariff):
            days[day_of(period.start), step.transaction_id].append(period)
    for (day, name), found in sorted(days.items()):
        step, gap = found[0].step, lacking(found)
        rows = tuple(_row(list(group)) for _, group in groupby(found, lambda each: each.start // clock.HOUR))
        condition = "excess baseload generation" if step.direction is Flow.IMPORT else "the loss of a generator"
        yield Result(
            kind=SettlementKind.INTERTIE,
            customer=step.participant,
            subject=name,
            start=clock.instant(day),
            stop=clock.instant(day + clock.DAY),
            title=f"{name}, failed {step.direction} at {step.intertie}",
            rows=rows,
            provisional="The price bias is missing." * any(PriceSeries.IESO_BIAS in each.lacks for each in found),
            blocked=f"There is no {gap[1]} price for {eastern(clock.instant(gap[0].start))}." if gap else "",
            review=f"It failed during {condition}, and may have helped the grid." * any(each.helped for each in found),
            tariff=tuple(tariff.in_effect([EXPORT_BIAS] * (step.direction is Flow.EXPORT), day, day + clock.DAY)),
        )


@dataclass(frozen=True, slots=True)
class FailureRate:
    period: date  # its first EST day
    direction: Flow
    intertie: str
    predispatch_mwh: Decimal
    failed_mwh: Decimal
    percent: Decimal


def failure_rates(steps: Iterable[Transaction], by: str = "month", *, by_intertie: bool = True) -> list[FailureRate]:
    """Whatever the reason. `by` is day, month or year."""
    sums: dict[tuple[date, Flow, str], list[int]] = defaultdict(lambda: [0, 0])
    for step in steps:
        start, stop = clock.down(step.start), clock.down(step.stop)
        for first in range(day_of(start), stop, clock.DAY):
            day, minutes = clock.instant(first).date(), min(stop, first + clock.DAY) - max(start, first)
            period = {"day": day, "month": day.replace(day=1), "year": day.replace(month=1, day=1)}[by]
            its = sums[period, step.direction, step.intertie if by_intertie else ""]
            its[0] += step.predispatch_kw * minutes
            its[1] += max(step.predispatch_kw - step.realtime_kw, 0) * minutes
    return [
        FailureRate(*key, _mwh(whole), _mwh(failed), units.rounded(Fraction(100 * failed, whole), 2))
        for key, (whole, failed) in sorted(sums.items())
        if whole
    ]


def _mwh(kw_minutes: int) -> Decimal:
    return units.rounded(Fraction(kw_minutes, 60_000), 3)


def disagreement_due(issued_at: datetime, business_days: int) -> date:
    """The last EST day for a Notice of Disagreement. Holidays are not skipped, so it is never later than IESO's."""
    day = issued_at.astimezone(clock.EASTERN_STANDARD).date()
    for _ in range(business_days):
        day += timedelta(days={4: 3, 5: 2}.get(day.weekday(), 1))
    return day
