"""Persistent deviation: flagged hours, priced, as one result for each resource and Pacific day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from ftc.settlement.deviation.rules import hours as hourly
from ftc.settlement.deviation.rules.hours import KW_MINUTES, Hour, Run
from ftc.settlement.results import Result, Row, SettlementKind, dollars
from portal.core import clock, facts, units
from portal.core import settlement_tariff as parameters
from portal.core.facts import Dataset, MeterSource, PriceSeries, ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff


@dataclass(frozen=True, slots=True)
class Inputs:
    """One resource's facts. They must reach `hours.reach` beyond whatever is judged from them."""

    resource: facts.Resource
    tags: Sequence[facts.Tag]
    orders: Sequence[facts.Order]
    readings: Series
    targets: Series
    lmp: Series
    waivers: Sequence[facts.Waiver]
    tariff: Tariff

    def hours(self, frame: MinuteRange) -> list[Hour]:
        return list(self.measured(frame))

    def measured(self, frame: MinuteRange) -> Sequence[Hour]:
        kind = self.resource.kind
        return hourly.measured(kind, self.tags, self.orders, self.readings, self.targets, frame, self.tariff)


def around(frame: MinuteRange, tariff: Tariff) -> MinuteRange:
    return MinuteRange(frame.start - hourly.reach(tariff), frame.stop + hourly.reach(tariff))


def whole_days(start: int, stop: int, most: int = 31) -> Iterator[MinuteRange]:
    """The Pacific days that those minutes fall in, as frames of at most `most` days, so that memory stays flat."""
    day, last = (clock.pacific_date(clock.instant(minute)) for minute in (start, stop - 1))
    while day <= last:
        end = min(day + timedelta(days=most), last + timedelta(days=1))
        yield MinuteRange(clock.down(clock.pacific_midnight(day)), clock.down(clock.pacific_midnight(end)))
        day = end


def judge(
    inputs: Inputs, frame: MinuteRange, hours: Sequence[Hour] | None = None
) -> Iterator[tuple[Result, list[int]]]:
    """Each day of the frame that has a flagged hour, with the starts of the hours that its flags rest on.

    A caller that has already measured the hours `around` the frame can give them.
    """
    tariff, reach = inputs.tariff, hourly.reach(inputs.tariff)
    hours = hours or inputs.measured(around(frame, tariff))
    flagged = hourly.flags(hours, tariff)
    under_both = hourly.flags(hours, tariff.always(parameters.THRESHOLDS, "both", "")) if flagged else {}
    starts = sorted(start for start in flagged if frame.start <= start < frame.stop)
    mine = (run.hours[(start - run.start) // clock.HOUR] for start in starts for run in flagged[start][:1])
    for _, group in groupby(mine, lambda hour: clock.pacific_date(clock.instant(hour.start))):
        its = list(group)
        (day,) = whole_days(its[0].start, its[0].start + 1)
        rows = tuple(_row(inputs, hour, flagged[hour.start], hour.start in under_both) for hour in its)
        runs = {(run.start, run.stop) for hour in its for run in flagged[hour.start]}
        spans = clock.union((max(start, day.start - reach), min(stop, day.stop + reach)) for start, stop in runs)
        result = Result(
            kind=SettlementKind.DEVIATION,
            customer=inputs.resource.customer,
            subject=inputs.resource.name,
            start=clock.instant(day.start),
            stop=clock.instant(day.stop),
            title=f"{inputs.resource.name}, persistent deviation",
            rows=rows,
            provisional=_doubts(its, rows),
            tariff=tuple(tariff.in_effect(parameters.DEVIATION_PARAMETERS, day.start, day.stop)),
        )
        yield result, [hour for start, stop in spans for hour in range(start, stop, clock.HOUR)]


def _doubts(hours: Sequence[Hour], rows: Sequence[Row]) -> str:
    unpriced = any(row.figures["provisional"] for row in rows)
    unplanned = any(row.cents and not (hour.atf or hour.planned) for hour, row in zip(hours, rows, strict=True))
    doubts = (
        "The LMP does not cover every flagged hour." * unpriced,
        "A charged hour has nothing scheduled. Its tags may not be loaded." * unplanned,
    )
    return " ".join(filter(None, doubts))


def _row(inputs: Inputs, hour: Hour, runs: list[Run], under_both: bool) -> Row:
    size, start = Fraction(abs(hour.deviation), KW_MINUTES), clock.instant(hour.start)
    total, seconds = inputs.lmp.total(hour.start * 60, hour.start * 60 + 3600)
    lmp = Fraction(total, seconds * units.PRICE_SCALE) if seconds else None
    pays = inputs.resource.kind is not ResourceKind.WIND
    rate, why = _rate(hour, lmp, inputs.tariff) if pays else (Fraction(), "A wind plant is flagged, and pays nothing.")
    covering = (w for w in inputs.waivers if w.share and w.start <= start <= w.stop - clock.HOUR * clock.MINUTE)
    waiver = max(covering, key=lambda each: each.share, default=None)
    assessed = units.nearest(size * rate * 100)
    cents = units.nearest(size * rate * 100 * (1 - Fraction(waiver.share))) if waiver else assessed
    tiers = [run.tier.number for run in runs]
    sentences = [_measured(hour, inputs.resource.kind), why]
    if rate:
        sentences.append(f"{_about(size)} MWh × ${_about(rate)}/MWh = {_text(assessed)}.")
    if waiver and assessed:
        sentences.append(f"{units.trimmed(waiver.share * 100)}% is waived, leaving {_text(cents)}: {waiver.reason}")
    figures = {
        "resource": inputs.resource.name,
        "start": clock.iso(start),
        "tiers": tiers,
        "basis": hour.basis,
        **{f"{name}_mwh": str(mwh(getattr(hour, name))) for name in ("planned", "atf", "metered", "deviation")},
        "lmp": None if lmp is None else str(units.rounded(lmp, 6)),
        "rate": str(units.rounded(rate, 6)),
        "charge": dollars(cents if hour.deviation > 0 else 0),
        "forfeited": dollars(cents if hour.deviation < 0 else 0),
        "waived": dollars(assessed - cents),
        "provisional": pays and seconds < 3600,
        "flagged_under_both": under_both,
    }
    return Row(start, cents, mwh(abs(hour.deviation)), figures, " ".join(sentences), tuple(_tests(hour, runs, inputs)))


def _rate(hour: Hour, lmp: Fraction | None, tariff: Tariff) -> tuple[Fraction, str]:
    if hour.deviation < 0:
        if lmp is None or lmp <= 0:
            return (
                Fraction(),
                f"{'There is no LMP yet' if lmp is None else 'The LMP is not above 0'}: nothing is forfeited.",
            )
        return lmp, "The payment for it, at the LMP, is forfeited."
    floor, multiple = (tariff.at(each, hour.start) for each in (parameters.DEVIATION_FLOOR, parameters.LMP_MULTIPLE))
    if lmp is None:
        return Fraction(floor), "There is no LMP yet, so the lowest rate applies for now."
    of_lmp = f"{units.trimmed(multiple * 100)}% of the {units.price_text(units.rounded(lmp, 6))} LMP"
    if Fraction(multiple) * lmp > floor:
        return Fraction(multiple) * lmp, f"The rate is {of_lmp}."
    return Fraction(floor), f"The lowest rate applies: {of_lmp} is no higher."


def _measured(hour: Hour, kind: ResourceKind) -> str:
    metered, planned, off = (units.trimmed(mwh(each)) for each in (hour.metered, hour.planned, abs(hour.deviation)))
    subject, side = (
        "Load" if kind is ResourceKind.LOAD else "Generation",
        "over" if hour.metered > hour.planned else "under",
    )
    return f"{subject} was {metered} MWh, which is {off} {side} its {hour.basis} of {planned}."


def _tests(hour: Hour, runs: list[Run], inputs: Inputs) -> Iterator[str]:
    for run in runs:
        share, fixed = hourly.thresholds(hour, run.tier, inputs.tariff)
        percent = inputs.tariff.at(run.tier.percent, hour.start)
        named = (f"{percent}% of the ATF value ({{}} MW)", share), ("{} MW", fixed)
        over = " and ".join(
            words.format(_about(Fraction(limit.numerator, limit.denominator * KW_MINUTES)))
            for words, limit in named
            if abs(hour.deviation) * limit.denominator > limit.numerator
        )
        yield f"Tier {run.tier.number}: over {over}, in a run of {run.needed} hours or more."


def mwh(kw_minutes: int) -> Decimal:
    return units.quotient(kw_minutes, KW_MINUTES, 3)


def _about(value: Fraction) -> str:
    return units.about(value, 3)


def _text(cents: int) -> str:
    return units.dollars(Decimal(cents).scaleb(-2))


def inputs_of(dataset: Dataset, name: str, tariff: Tariff) -> Inputs:
    return Inputs(
        resource=dataset.resources[name],
        tags=[
            replace(tag, termination=dataset.terminations.get(tag.tag_id, tag.termination))
            for tag in dataset.tags.values()
            if tag.resource == name
        ],
        orders=[order for order in dataset.orders if order.resource == name],
        readings=dataset.meter.get((name, MeterSource.BPA), Series.of()),
        targets=dataset.targets.get(name, Series.of()),
        lmp=dataset.prices.get(PriceSeries.LMP, Series.of()),
        waivers=[waiver for waiver in dataset.deviation_waivers if waiver.resource == name],
        tariff=tariff,
    )


def results(dataset: Dataset, tariff: Tariff) -> Iterator[Result]:
    for name in sorted(dataset.resources):
        inputs = inputs_of(dataset, name, tariff)
        readings = inputs.readings
        for frame in whole_days(int(readings.start[0]) // 60, -(-int(readings.stop[-1]) // 60)) if readings else ():
            if readings.overlapping(frame.start * 60, frame.stop * 60):
                yield from (result for result, _ in judge(inputs, frame))
