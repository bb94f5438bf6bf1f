"""Guidance and projections for a fleet in which every plant is under a limit."""

import time
from collections.abc import Callable, Iterator
from statistics import median

import numpy as np
from django.utils import timezone

from benchmarks import fleet, generate, report
from benchmarks.site import Site
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.live import guidance
from portal.records import operations
from portal.records.models import Resource
from windstate.engine import queries

SIZES = ("usual",)


def run(site: Site) -> Iterator[report.Line]:
    name, (count, tries) = site.new_database(), (3, 1) if site.size.name == "tiny" else (500, 3)
    hour = clock.down(clock.hour_of(timezone.now())) - clock.HOUR
    now, tariff = clock.instant(hour + 27), Tariff()
    operations.store(_fleet(count, hour), fleet.SOURCE, now)
    site.sql(name, "ANALYZE")
    loaded = queries.plants(
        Resource.objects.select_related("customer"), MinuteRange(hour - clock.HOUR, hour + 4 * clock.HOUR), tariff
    )
    works: list[Callable[[], object]] = [
        lambda: guidance.for_each(loaded, now),
        lambda: {row: guidance.for_resource(row, tariff, now) for row in loaded},
        lambda: guidance.for_each(loaded, now + 4 * clock.MINUTE),  # by then the readings are stale
    ]
    found = guidance.for_each(loaded, now)
    report.check_equal("the guidance", found, works[1]())
    report.check_equal("the projections", sum(bool(each and each.projection) for each in found.values()), count)
    ours, alone, bare = map(median, zip(*([_seconds(work) for work in works] for _ in range(tries)), strict=True))
    work, size = "Guidance with projections", f"{count} plants under orders"
    yield report.Line(work, size, report.time(ours), f"with no projection: {report.time(bare)}", f"{ours / bare:.1f}x")
    yield report.Line(
        work, size, report.time(ours), f"each plant read alone: {report.time(alone)}", f"{alone / ours:.1f}x as fast"
    )


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _fleet(count: int, hour: int) -> facts.Dataset:
    """Return plants that were limited at :22 past the hour, and are on their way down at :27."""
    made, given, top = facts.Dataset(), clock.instant(hour + 22), clock.instant(hour + clock.HOUR)
    starts = np.arange(hour - clock.HOUR, hour + 27) * 60
    readings = Series(starts, starts + 60, 120_000 - np.maximum(starts - clock.second_of(given), 0) * 40)
    for plant in map(generate.resource, range(count)):
        made.resources[plant.name], made.meter[plant.name, generate.BPA] = plant, readings
        made.tags[plant.name] = facts.Tag(plant.name, plant.name, (facts.TagStep(clock.instant(hour), top, 80_000),))
        steps = (facts.OrderStep(given, top, 90_000),)
        made.orders.append(facts.Order("L", plant.name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, given, steps))
    return made
