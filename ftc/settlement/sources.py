"""From stored records to results, each with the facts that a download needs to recompute it. Nothing here writes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from itertools import groupby

from django.db.models import F, Max, Min, QuerySet, Sum

from ftc.charges.inputs import span
from ftc.evidence.facts import loadable
from ftc.rules.settlement import deviation, intertie, offset
from ftc.rules.settlement import hours as hourly
from ftc.rules.settlement.results import Result
from portal.core import clock, facts
from portal.core import settlement_tariff as parameters
from portal.core.facts import Dataset, PriceSeries
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.files import limits
from portal.records import models
from portal.records import queries as records
from portal.records.models import Resource


@dataclass(frozen=True, slots=True)
class Found:
    result: Result
    simulated: bool
    facts: Callable[[], Dataset]  # called only if the result is new


def deviation_inputs(resource: Resource, frame: MinuteRange, tariff: Tariff) -> deviation.Inputs:
    return _priced(resource, _unpriced(resource, frame, tariff), [span(deviation.around(frame, tariff))])


def _unpriced(resource: Resource, frame: MinuteRange, tariff: Tariff) -> deviation.Inputs:
    """Enough to measure and flag the hours."""
    within = span(deviation.around(frame, tariff))
    return deviation.Inputs(
        resource=resource.fact(),
        tags=records.tags(resource, *within),
        orders=records.orders(resource, *within),
        readings=records.readings(resource, *within),
        targets=records.readings(resource, *within, facts.TARGETS),
        lmp=Series.of(),
        waivers=(),
        tariff=tariff,
    )


def _priced(resource: Resource, inputs: deviation.Inputs, spans: Sequence[clock.Span]) -> deviation.Inputs:
    within = spans[0][0], spans[-1][1]
    return replace(
        inputs,
        lmp=records.prices(PriceSeries.LMP, *within, simulated=resource.customer.simulated, near=spans),
        waivers=records.waivers(resource, *within, facts.Penalty.DEVIATION),
    )


def metered_days(resource: Resource, start: int, stop: int) -> list[MinuteRange]:
    """The Pacific days of those minutes, from the resource's first reading there to its last."""
    held_from, held_until = map(clock.down, resource.tenure.span)
    start, stop = max(start, held_from), min(stop, held_until)  # the other days' charges are another owner's
    blocks = records.reading_blocks(resource, records.BPA, clock.instant(start), clock.instant(stop))
    found = blocks.aggregate(first=Min("start_at"), last=Max("metered_until"), shortest=Min("seconds"))
    if not found["first"] or start >= stop:
        return []
    first, last = max(start, clock.down(found["first"])), min(stop, clock.up(found["last"]))
    # Blocks of a day hold no reading under a minute, so more days fit in memory and can share their queries.
    return list(deviation.whole_days(first, last, 122 if found["shortest"] == clock.DAY * 60 else 31))


def deviations(resource: Resource, frame: MinuteRange, tariff: Tariff) -> Iterator[Found]:
    inputs = _unpriced(resource, frame, tariff)
    measured = inputs.measured(deviation.around(frame, tariff))
    runs = clock.union((hour, hour + clock.HOUR) for hour in hourly.flags(measured, tariff))
    if not runs:
        return
    inputs = _priced(resource, inputs, clock.union(span(days) for run in runs for days in deviation.whole_days(*run)))
    for result, hours in deviation.judge(inputs, frame, measured):
        yield Found(result, resource.customer.simulated, partial(_deviation_facts, inputs, result, hours))


def _deviation_facts(inputs: deviation.Inputs, result: Result, hours: Sequence[int]) -> Dataset:
    """No order touches these hours, or they would not be in a run."""
    name, frames = (
        inputs.resource.name,
        [MinuteRange(*each) for each in clock.union((h, h + clock.HOUR) for h in hours)],
    )
    start, stop = clock.instant(frames[0].start), clock.instant(frames[-1].stop)
    near = (
        replace(tag, steps=tuple(s for s in steps if any(f.overlaps(s.start, s.stop) for f in frames)))
        for tag in inputs.tags
        if (steps := [s for s in tag.steps if s.start < stop and s.stop > start])
    )
    return Dataset(
        resources={name: inputs.resource},
        tags={tag.tag_id: tag for tag in near if tag.steps},
        meter={(name, records.BPA): Series.of(row for hour in hours for row in _minutes(inputs.readings, hour))},
        targets={name: Series.join(inputs.targets.clipped(f.start * 60, f.stop * 60) for f in frames)},
        prices={PriceSeries.LMP: inputs.lmp.clipped(clock.second_of(result.start), clock.second_of(result.stop))},
        deviation_waivers=[each for each in inputs.waivers if each.start < result.stop and each.stop > result.start],
        tariff=loadable(inputs.tariff.values([*parameters.DEVIATION_PARAMETERS, parameters.BASE_LEAD])),
    )


def _minutes(readings: Series, hour: int) -> Iterator[tuple[int, int, int]]:
    """The hour's one-minute averages, with equal neighbours as one reading."""
    start = hour * 60
    for kw, same in groupby(readings.minute_averages(hour, hour + clock.HOUR).tolist()):
        stop = start + 60 * len(list(same))
        yield start, stop, kw
        start = stop


def offsets(frame: MinuteRange) -> QuerySet[models.Offset]:
    return models.Offset.objects.filter(stop_at__gt=clock.instant(frame.start), start_at__lt=clock.instant(frame.stop))


def shares(row: models.Offset) -> Iterator[Found]:
    demand = models.Demand.objects.filter(simulated=row.simulated, start_at__gte=row.start_at, start_at__lt=row.stop_at)
    by_customer = dict(demand.values_list("customer__name").annotate(total=Sum("wh")))

    def its_facts(customer: str) -> Dataset:
        own = demand.filter(customer__name=customer).order_by("start_at").values_list("start_at", "wh")
        others = sum(by_customer.values()) - by_customer[customer]
        # As one sum, in rows that a table can hold.
        most, name = limits.DEMAND_MWH * 10**6, facts.OTHER_CUSTOMERS
        rest = [
            facts.Demand(name, row.start_at + n * timedelta.resolution, min(others - n * most, most))
            for n in range(others // most + 1)
        ]
        return Dataset(offsets=[row.fact()], demand=[*(facts.Demand(customer, *each) for each in own), *rest])

    for result in offset.share_out(row.fact(), by_customer):
        yield Found(result, row.simulated, partial(its_facts, result.customer))


def steps(frame: MinuteRange) -> QuerySet[models.Transaction]:
    start, stop = span(frame)
    longest = timedelta(days=limits.TRANSACTION_DAYS)
    return models.Transaction.objects.filter(start_at__gt=start - longest, start_at__lt=stop, stop_at__gt=start)


def transaction_days(start: int, stop: int) -> list[MinuteRange]:
    """The EST days of those minutes, from the first transaction there to the last."""
    whole = MinuteRange(intertie.day_of(start), intertie.day_of(stop - 1) + clock.DAY)
    found = steps(whole).aggregate(first=Min("start_at"), last=Max("stop_at"))
    if not found["first"]:
        return []
    first, last = intertie.day_of(max(start, clock.down(found["first"]))), min(stop, clock.up(found["last"]))
    return [MinuteRange(day, day + clock.DAY) for day in range(first, last, clock.DAY)]


def failures(day: MinuteRange, tariff: Tariff) -> Iterator[Found]:
    start, stop = span(day)
    rows = (
        steps(day)
        .filter(realtime_kw__lt=F("predispatch_kw"))
        .select_related("customer")
        .order_by("customer__simulated", "pk")
    )
    for simulated, group in groupby(rows, lambda row: row.customer.simulated):
        conditions = models.Condition.objects.filter(
            start_at__lt=stop, stop_at__gt=start, simulated__in={False, simulated}
        )
        seconds = day.start * 60, day.stop * 60
        dataset = Dataset(
            transactions=[
                replace(t, start=max(t.start, start), stop=min(t.stop, stop)) for t in (r.fact() for r in group)
            ],
            prices={n: records.prices(n, start, stop, simulated=simulated).clipped(*seconds) for n in intertie.SERIES},
            conditions=[each.fact() for each in conditions],
            tariff=loadable(tariff.values([parameters.EXPORT_BIAS])),
        )
        for result in intertie.results(dataset, tariff):
            own = [each for each in dataset.transactions if each.transaction_id == result.subject]
            yield Found(result, simulated, partial(replace, dataset, transactions=own))
