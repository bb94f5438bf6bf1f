"""IESO's intertie failure charge, by its paper of 2008-03-05, as one result for each transaction and EST day."""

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


def failed_mwh(predispatch_kw: int, realtime_kw: int) -> Fraction:
    """Return the MWh that failed to flow in five minutes (IESO's formula, note 2).

    >>> int(failed_mwh(100_000, 40_000)), int(failed_mwh(40_000, 100_000))
    (5, 0)
    """
    return Fraction(max(predispatch_kw - realtime_kw, 0) * PERIOD, 1000 * clock.HOUR)


def import_rate(rt: Fraction, pd: Fraction, bias: Fraction) -> Fraction:
    """Return the $/MWh of a failed import, from the real-time and pre-dispatch prices (IESO's formula, "IMPORT").

    >>> int(import_rate(rt=Fraction(80), pd=Fraction(50), bias=Fraction(5)))
    35
    """
    return min(max(rt + bias - pd, Fraction()), max(rt, Fraction()))


def export_rate(rt: Fraction, pd: Fraction, bias: Fraction) -> Fraction:
    """Return the $/MWh of a failed export, from the real-time and pre-dispatch prices (IESO's formula, "EXPORT").

    >>> int(export_rate(rt=Fraction(-20), pd=Fraction(50), bias=Fraction(5)))
    50
    """
    return min(max(pd + bias - rt, Fraction()), max(pd, Fraction()))


def is_charged(step: Transaction) -> bool:
    """Return whether a failure for that reason is charged (IESO's lists of "Legitimate reasons" and the others).

    >>> from dataclasses import replace
    >>> at = clock.instant
    >>> step = Transaction("T", "Trader", "MI", Flow.IMPORT, at(0), at(60), 9000, 0, FailureReason.NO_TRANSMISSION)
    >>> is_charged(step), is_charged(replace(step, miso_realtime=True))
    (True, False)
    """
    return step.reason not in LEGITIMATE and not (step.reason is FailureReason.NO_TRANSMISSION and step.miso_realtime)


def day_of(minute: int) -> int:
    """Return the first minute of the EST day that holds a minute."""
    return clock.floor_to(minute - _EST, clock.DAY) + _EST


def periods(
    step: Transaction, prices: Mapping[PriceSeries, Series], conditions: Sequence[Condition], tariff: Tariff
) -> Iterator[Period]:
    """Yield each five minutes in which the step failed, with its MWh, its rate and whether it may have helped."""
    failed = failed_mwh(step.predispatch_kw, step.realtime_kw)
    if not failed:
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
        bias = bias or Fraction()
        if step.direction is Flow.IMPORT:
            rate, formula = import_rate(rt, pd, bias), _formula(rt, "+", bias, pd)
        elif tariff.at(EXPORT_BIAS, start) == "subtract":
            rate, formula = export_rate(rt, pd, -bias), _formula(pd, "−", bias, rt)
        else:
            rate, formula = export_rate(rt, pd, bias), _formula(pd, "+", bias, rt)
        yield Period(step, start, failed, rate, f"{formula} = ${units.about(rate, 6)}/MWh", lacks, helped)


def _averages(series: Series, starts: range) -> list[Fraction | None]:
    """Return the average $/MWh of each five minutes, or None where the series does not cover them in full."""
    totals, seconds = (each.tolist() for each in series.totals(starts.start * 60, PERIOD * 60, len(starts)))
    return [
        Fraction(t, s * units.PRICE_SCALE) if s == PERIOD * 60 else None for t, s in zip(totals, seconds, strict=True)
    ]


def _formula(first: Fraction, sign: str, bias: Fraction, second: Fraction) -> str:
    one, b, two = map(_figure, (first, bias, second))
    return f"the lesser of max(0, {one} {sign} {b} − {two}) and max(0, {one})"


def _figure(price: Fraction) -> str:
    return f"({units.about(price, 6)})" if price < 0 else units.about(price, 6)


def _row(found: list[Period]) -> Row:
    step, start = found[0].step, clock.instant(clock.floor_to(found[0].start, clock.HOUR))
    failed = units.rounded(Fraction(sum(each.mwh for each in found)), 3)
    cents = units.nearest(sum(each.mwh * each.rate for each in found) * Fraction(100))  # rounded once for the hour
    sentences, workings = [], []
    for (reason, charged), group in groupby(found, lambda each: (each.step.reason, is_charged(each.step))):
        energy, cause = (
            units.about(Fraction(sum(each.mwh for each in group)), 3),
            REASONS[reason] if reason else "no reason",
        )
        miso = " on a MISO real-time transaction" if not charged and reason not in LEGITIMATE else ""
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
        "failed_mwh": str(failed),
        "charge": dollars(cents),
        "review": any(each.helped for each in found),
        "provisional": bool(lacks),
    }
    return Row(start, cents, failed, figures, " ".join(sentences), tuple(workings))


def lacking(found: Iterable[Period]) -> tuple[Period, PriceSeries] | None:
    """Return the first charged period that has no real-time or pre-dispatch price, and which it lacks."""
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
        lacks_bias = any(PriceSeries.IESO_BIAS in each.lacks for each in found)
        helped = any(each.helped for each in found)
        used = [EXPORT_BIAS] if step.direction is Flow.EXPORT else []
        yield Result(
            kind=SettlementKind.INTERTIE,
            customer=step.participant,
            subject=name,
            start=clock.instant(day),
            stop=clock.instant(day + clock.DAY),
            title=f"{name}, failed {step.direction} at {step.intertie}",
            rows=rows,
            provisional="The price bias is missing." if lacks_bias else "",
            blocked=f"There is no {gap[1]} price for {eastern(clock.instant(gap[0].start))}." if gap else "",
            review=f"It failed during {condition}, and may have helped the grid." if helped else "",
            tariff=tuple(tariff.in_effect(used, day, day + clock.DAY)),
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
    """Return failed over pre-dispatch MWh by day, month or year, for any reason (IESO's "Total Failure Rate").

    >>> step = Transaction("T", "Trader", "MI", Flow.IMPORT, clock.instant(300), clock.instant(360), 80_000, 60_000)
    >>> failure_rates([step])[0].percent
    Decimal('25.00')
    """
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
    """Return the last EST day for a Notice of Disagreement (a ruling).

    Holidays are not skipped, so the day is never later than IESO's.

    >>> disagreement_due(datetime(2025, 6, 6, 12, tzinfo=clock.EASTERN_STANDARD), 10)
    datetime.date(2025, 6, 20)
    """
    day = issued_at.astimezone(clock.EASTERN_STANDARD).date()
    for _ in range(business_days):
        day += timedelta(days={4: 3, 5: 2}.get(day.weekday(), 1))
    return day
