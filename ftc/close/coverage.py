"""Which days of a month lack readings, tags or prices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from ftc.charges.models import Charge
from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import PriceSeries
from portal.core.series import Series
from portal.core.tariff import INDEX_SERIES
from portal.records import blocks
from portal.records import queries as records
from portal.records.models import Price, ReadingBlock, Resource, TagStep

_PRICES = {PriceSeries.MIDC: "Mid-C index", PriceSeries.LMP: "LMP"}
_Seconds = tuple[int, int]


class Day(NamedTuple):
    date: date
    start: datetime
    stop: datetime


@dataclass(slots=True)
class Row:
    """A resource, or a series of prices, that lacks something."""

    name: str
    customer: str = ""  # blank for prices
    missing: dict[date, int] = field(default_factory=dict)  # the minutes with no reading, or no price
    untagged: set[date] = field(default_factory=set)
    ordered: dict[date, int] = field(default_factory=dict)  # a charge that lacks readings on that day


@dataclass(frozen=True, slots=True)
class Coverage:
    days: list[Day]
    rows: list[Row]  # those with a gap under an order come first
    resources: int
    never_tagged: int


def of_month(staff: User, month: date, now: datetime, doubtful: QuerySet[Charge]) -> Coverage:
    """Look at the month's days that are over."""
    dates = (month + timedelta(days=n) for n in range(31))
    every = (Day(d, clock.pacific_midnight(d), clock.pacific_midnight(d + timedelta(days=1))) for d in dates)
    if not (days := [day for day in every if day.date.month == month.month and day.stop <= now]):
        return Coverage([], [], 0, 0)
    held = gate.visible(staff, Resource).exclude(held_from__gte=days[-1].stop).exclude(held_until__lte=days[0].start)
    steps = TagStep.objects.filter(resource=OuterRef("pk"))
    tagged = {f"on_{day.date.day}": Exists(steps.filter(stop_at__gt=day.start, start_at__lt=day.stop)) for day in days}
    resources: list[Any] = list(
        held.select_related("customer").annotate(uses_tags=Exists(steps), **tagged).order_by("name", "pk")
    )
    metered, rows = _metered(days), {}
    for each in resources:
        its_days = [day for day in days if each.tenure.holds(day.start)]
        untagged = {day.date for day in its_days if each.uses_tags and not getattr(each, f"on_{day.date.day}")}
        rows[each.pk] = Row(each.name, each.customer.name, _missing(metered[each.pk], its_days), untagged)
    unread = doubtful.filter(current__missing_minutes__gt=0).values_list(
        "pk", "resource", "start_at", "current__stop_at"
    )
    for pk, resource_id, start, stop in (each for each in unread if each[1] in rows):
        row = rows[resource_id]
        row.ordered |= {d.date: pk for d in days if d.date in row.missing and d.start < stop and start < d.stop}
    lacking = [*_prices(days, {each.customer.simulated for each in resources}), *rows.values()]
    lacking = sorted((row for row in lacking if row.missing or row.untagged), key=lambda row: -len(row.ordered))
    return Coverage(days, lacking, len(resources), sum(not each.uses_tags for each in resources))


def _metered(days: Sequence[Day]) -> dict[int, list[_Seconds]]:
    """Return the time that each resource has readings for. Only a block that may have a gap is unpacked."""
    first, last = clock.second_of(days[0].start), clock.second_of(days[-1].stop)
    whole = clock.ceil_to(first, blocks.DAY), clock.floor_to(last, blocks.DAY)
    inside = Q(start_at__gte=clock.at_second(whole[0]), start_at__lt=clock.at_second(whole[1]))
    stored = ReadingBlock.objects.filter(
        source=records.BPA,
        start_at__range=(days[0].start - timedelta(days=2), days[-1].stop),
        metered_until__gt=days[0].start,
    )
    sums = stored.filter(inside, gapless=True).values_list("resource").annotate(Sum("seconds"))
    complete = [pk for pk, seconds in sums if seconds == whole[1] - whole[0]]
    found: dict[int, list[_Seconds]] = defaultdict(list, {pk: [whole] for pk in complete})
    rest = stored.exclude(inside & Q(resource__in=complete)) if complete else stored
    for pk, start, until in rest.filter(gapless=True).values_list("resource", "start_at", "metered_until"):
        found[pk].append((clock.second_of(start), clock.second_of(until)))
    for pk, start, data in rest.exclude(gapless=True).values_list("resource", "start_at", "data").iterator(500):
        found[pk] += _runs(blocks.decode(clock.second_of(start), data).series)
    return found


def _runs(series: Series) -> Iterable[_Seconds]:
    if not len(series):
        return ()
    breaks = np.flatnonzero(series.start[1:] != series.stop[:-1])
    return zip(
        series.start[np.append(0, breaks + 1)].tolist(), series.stop[np.append(breaks, -1)].tolist(), strict=True
    )


def _missing(covered: Iterable[_Seconds], days: Sequence[Day]) -> dict[date, int]:
    """Return the minutes that each day lacks, if it lacks a whole one."""
    starts, stops = np.array(clock.union(covered), np.int64).reshape(-1, 2).T
    found = {}
    for day in days:
        first, last = clock.second_of(day.start), clock.second_of(day.stop)
        if minutes := (last - first - int((stops.clip(first, last) - starts.clip(first, last)).sum())) // 60:
            found[day.date] = minutes
    return found


def _prices(days: Sequence[Day], areas: set[bool]) -> Iterator[Row]:
    """Look at the tariff's index, and at the LMP if any has ever been loaded. The demo has prices of its own."""
    span = days[0].start, days[-1].stop
    used = set(records.tariff().during(INDEX_SERIES, *map(clock.down, span)))
    used |= {PriceSeries.LMP} if Price.objects.filter(series=PriceSeries.LMP).exists() else set()
    for series in sorted(used):
        for simulated in sorted(areas):
            name = f"Prices: {_PRICES.get(series, series)}{' (simulated)' if simulated else ''}"
            yield Row(name, missing=_missing(_runs(records.prices(series, *span, simulated=simulated)), days))
