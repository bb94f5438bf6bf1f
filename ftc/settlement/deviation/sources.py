"""Work out persistent deviation charges from the stored records. Nothing here writes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from django.db.models import Max, Min

from ftc.charges.inputs import span
from ftc.evidence.facts import loadable
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.deviation.rules import hours as hourly
from ftc.settlement.results import Found, Result
from portal.core import clock, facts
from portal.core import settlement_tariff as parameters
from portal.core.facts import Dataset, PriceSeries
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.records import queries as records
from portal.records.models import Resource


def deviation_inputs(resource: Resource, frame: MinuteRange, tariff: Tariff) -> deviation.Inputs:
    return _priced(resource, _unpriced(resource, frame, tariff), [span(deviation.around(frame, tariff))])


def _unpriced(resource: Resource, frame: MinuteRange, tariff: Tariff) -> deviation.Inputs:
    """Return the facts that measure and flag the hours, without prices or waivers."""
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
    """Return the Pacific days of those minutes, from the resource's first reading there to its last."""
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
    measured = inputs.hours(deviation.around(frame, tariff))
    runs = clock.union((hour, hour + clock.HOUR) for hour in hourly.flags(measured, tariff))
    if not runs:
        return
    inputs = _priced(resource, inputs, clock.union(span(days) for run in runs for days in deviation.whole_days(*run)))
    for result, hours in deviation.judge(inputs, frame, measured):
        yield Found(result, resource.customer.simulated, partial(_deviation_facts, inputs, result, hours))


def _deviation_facts(inputs: deviation.Inputs, result: Result, hours: Sequence[int]) -> Dataset:
    """Return the facts that recompute a result. They need no orders, as an hour under one is in no run."""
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
    """Yield the hour's one-minute averages, with equal neighbours as one reading."""
    start = hour * 60
    for kw, same in groupby(readings.minute_averages(hour, hour + clock.HOUR).tolist()):
        stop = start + 60 * len(list(same))
        yield start, stop, kw
        start = stop
