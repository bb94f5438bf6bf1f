"""Price the flagged hours of persistent deviation, as one result for each resource and Pacific day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from ftc.settlement.deviation.rules import hours as hourly
from ftc.settlement.deviation.rules.hours import KW_MINUTES, Hour, Run
from ftc.settlement.results import Result, Row, SettlementKind, dollars
from portal.core import clock, facts, implied, units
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
        kind = self.resource.kind
        return hourly.measure(kind, self.tags, self.orders, self.readings, self.targets, frame, self.tariff)

    measured = hours


def around(frame: MinuteRange, tariff: Tariff) -> MinuteRange:
    return MinuteRange(frame.start - hourly.reach(tariff), frame.stop + hourly.reach(tariff))


def whole_days(start: int, stop: int, most: int = 31) -> Iterator[MinuteRange]:
    """Yield the Pacific days that those minutes fall in, in frames of at most `most` days to bound memory."""
    day, last = (clock.pacific_date(clock.instant(minute)) for minute in (start, stop - 1))
    while day <= last:
        end = min(day + timedelta(days=most), last + timedelta(days=1))
        yield MinuteRange(clock.down(clock.pacific_midnight(day)), clock.down(clock.pacific_midnight(end)))
        day = end


def charge_rate(lmp: Fraction | None, multiple: Decimal, floor: Decimal) -> Fraction:
    """Return the $/MWh charged for a positive deviation (slide "Penalty Calculation").

    It is the greater of a multiple of the hour's LMP and the floor. With no LMP, it is the floor.

    >>> [int(charge_rate(lmp, Decimal("1.25"), Decimal(100))) for lmp in (Fraction(120), Fraction(60), None)]
    [150, 100, 100]
    """
    return max(Fraction(multiple) * (lmp or 0), Fraction(floor))


def forfeit_rate(lmp: Fraction | None) -> Fraction:
    """Return the $/MWh of payment that a negative deviation loses (slide "Penalty Calculation").

    >>> [int(forfeit_rate(lmp)) for lmp in (Fraction(60), Fraction(-5), None)]
    [60, 0, 0]
    """
    return max(lmp or Fraction(), Fraction())


def amount(energy: Fraction, rate: Fraction, waived: Decimal = Decimal(0)) -> int:
    """Return an hour's cents for its MWh at a rate in $/MWh, less the share waived. It is rounded once (a ruling).

    >>> amount(Fraction(25), Fraction(100)), amount(Fraction(25), Fraction(100), waived=Decimal("0.4"))
    (250000, 150000)
    """
    return units.nearest(energy * rate * 100 * (1 - Fraction(waived)))


def waiver_of(start: datetime, waivers: Sequence[facts.Waiver]) -> facts.Waiver | None:
    """Return the waiver with the largest share among those that cover the whole hour from `start` (a ruling)."""
    covering = (w for w in waivers if w.share and w.start <= start <= w.stop - clock.HOUR * clock.MINUTE)
    return max(covering, key=lambda each: each.share, default=None)


def judge(
    inputs: Inputs, frame: MinuteRange, hours: Sequence[Hour] | None = None
) -> Iterator[tuple[Result, list[int]]]:
    """Yield a result for each day with a flagged hour, and the starts of the hours that its flags rest on.

    A caller that has already measured the hours `around` the frame can give them.
    """
    tariff, reach = inputs.tariff, hourly.reach(inputs.tariff)
    hours = hours or inputs.hours(around(frame, tariff))
    flagged = hourly.flags(hours, tariff)
    under_both = hourly.flags(hours, tariff.always(parameters.THRESHOLDS, "both", "")) if flagged else {}
    mine = [hour for hour in hours if hour.start in flagged and frame.start <= hour.start < frame.stop]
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
        "The LMP does not cover every flagged hour." if unpriced else "",
        "A charged hour has nothing scheduled. Its tags may not be loaded." if unplanned else "",
    )
    return " ".join(filter(None, doubts))


def _row(inputs: Inputs, hour: Hour, runs: list[Run], under_both: bool) -> Row:
    size, start = Fraction(abs(hour.deviation), KW_MINUTES), clock.instant(hour.start)
    total, seconds = inputs.lmp.total(hour.start * 60, hour.start * 60 + 3600)
    lmp = Fraction(total, seconds * units.PRICE_SCALE) if seconds else None
    pays = inputs.resource.kind is not ResourceKind.WIND
    rate, why = _rate(hour, lmp, inputs.tariff) if pays else (Fraction(), "A wind plant is flagged, and pays nothing.")
    waiver = waiver_of(start, inputs.waivers)
    assessed = amount(size, rate)
    cents = amount(size, rate, waiver.share) if waiver else assessed
    tiers = [run.tier.number for run in runs]
    sentences = [_measured(hour, inputs.resource.kind), why]
    if rate:
        sentences.append(f"{_about(size)} MWh × ${_about(rate)}/MWh = {_text(assessed)}.")
    if waiver and assessed:
        sentences.append(f"{units.trimmed(waiver.share * 100)}% is waived, leaving {_text(cents)}: {waiver.reason}")
    shown_rate, forfeited = units.rounded(rate, 6), Decimal(cents if hour.deviation < 0 else 0).scaleb(-2)
    figures = {
        "resource": inputs.resource.name,
        "start": clock.iso(start),
        "tiers": tiers,
        "basis": hour.basis,
        **{f"{name}_mwh": str(mwh(getattr(hour, name))) for name in ("planned", "atf", "metered", "deviation")},
        "lmp": None if lmp is None else str(units.rounded(lmp, 6)),
        "rate": str(shown_rate),
        "charge": dollars(cents if hour.deviation > 0 else 0),
        "forfeited": str(forfeited),
        "waived": dollars(assessed - cents),
        "provisional": pays and seconds < 3600,
        "flagged_under_both": under_both,
    }
    reason, workings = " ".join(sentences), tuple(_tests(hour, runs, inputs))
    return Row(start, cents, mwh(abs(hour.deviation)), figures, reason, workings, shown_rate, forfeited)


def _rate(hour: Hour, lmp: Fraction | None, tariff: Tariff) -> tuple[Fraction, str]:
    """Return the hour's rate in $/MWh, with the sentence that explains it."""
    if hour.deviation < 0:
        if rate := forfeit_rate(lmp):
            return rate, "The payment for it, at the LMP, is forfeited."
        return rate, f"{'There is no LMP yet' if lmp is None else 'The LMP is not above 0'}: nothing is forfeited."
    floor, multiple = (tariff.at(each, hour.start) for each in (parameters.DEVIATION_FLOOR, parameters.LMP_MULTIPLE))
    rate = charge_rate(lmp, multiple, floor)
    if lmp is None:
        return rate, "There is no LMP yet, so the lowest rate applies for now."
    of_lmp = f"{units.trimmed(multiple * 100)}% of the {units.price_text(units.rounded(lmp, 6))} LMP"
    return rate, f"The rate is {of_lmp}." if rate > floor else f"The lowest rate applies: {of_lmp} is no higher."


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
        named = {
            f"{percent}% of the ATF value ({_about(share / KW_MINUTES)} MW)": share,
            f"{_about(fixed / KW_MINUTES)} MW": fixed,
        }
        over = " and ".join(words for words, limit in named.items() if abs(hour.deviation) > limit)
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
        orders=implied.orders(dataset, name),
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
