"""Samples, events and plants as the rules take them. A page must choose what to show of these through the gate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields
from datetime import datetime, timedelta
from itertools import pairwise

from django.db.models import F, Q, QuerySet

from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.records import models, reports
from portal.records import queries as records
from portal.records.models import Resource
from windstate.engine.models import Area
from windstate.rules import targets
from windstate.rules.targets import Plant

_SAMPLE_FIELDS = [field.name for field in fields(facts.ReserveSample)]
# A feed is stale when nothing has come for twice its usual gap, within these bounds, or when it runs this far behind.
SOONEST_STALE, LATEST_STALE, MOST_LAG = timedelta(seconds=15), timedelta(seconds=70), timedelta(seconds=30)


def samples(simulated: bool) -> QuerySet[models.ReserveSample]:
    """Return the samples that are still rows, as those of the last hour are. `samples_between` finds them all."""
    return models.ReserveSample.objects.filter(simulated=simulated).order_by("at")


def as_samples(rows: QuerySet[models.ReserveSample]) -> Iterator[facts.ReserveSample]:
    return (facts.ReserveSample(*values) for values in rows.values_list(*_SAMPLE_FIELDS))


def samples_between(simulated: bool, start: datetime, stop: datetime) -> list[facts.ReserveSample]:
    """Return the samples from `start` until just before `stop`, in time order."""
    return list(map(_sample, reports.between("reserves", [simulated], start, stop)))


def _sample(report: reports.Report) -> facts.ReserveSample:
    return facts.ReserveSample(*(getattr(report, name) for name in _SAMPLE_FIELDS))


def latest_samples(simulated: bool, until: datetime) -> list[facts.ReserveSample]:
    """Return the last few samples up to an instant, newest first."""
    return list(map(_sample, reports.latest("reserves", simulated, until, 6)))


def fresh_until(latest: list[facts.ReserveSample], arrived_at: datetime) -> datetime:
    """Return when a live feed goes stale, given its `latest_samples` and when the newest arrived."""
    gaps = sorted(later.at - earlier.at for later, earlier in pairwise(latest)) or [timedelta()]
    silence = min(max(2 * gaps[len(gaps) // 2], SOONEST_STALE), LATEST_STALE)
    return min(latest[0].at + MOST_LAG, arrived_at) + silence


def areas() -> dict[bool, Area]:
    """Return the area that real plants follow, under False, and the one that the demo's follow, under True.

    The demo's plants follow a real feed from the time that it goes live until the simulator next does.
    """
    stored = {area.simulated: area for area in Area.objects.all()}
    real, demo = stored.get(False, Area(simulated=False)), stored.get(True)
    leads = demo and (not real.live_at or (demo.live_at and demo.live_at > real.live_at))
    return {False: real, True: demo if demo and leads else real}


def wind_plants(at: datetime | None = None) -> QuerySet[Resource]:
    """Return the wind plants as they were owned at that instant, or else now."""
    held = Resource.held_at(at) if at else Q(held_until=None)
    return Resource.objects.filter(held, kind=facts.ResourceKind.WIND).select_related("customer")


def plants(resources: Iterable[Resource], frame: MinuteRange, tariff: Tariff) -> dict[Resource, Plant]:
    """Return each resource's facts over whole hours, in a fixed number of queries."""
    rows = {resource.pk: resource for resource in resources}
    start, stop = clock.instant(frame.start), clock.instant(frame.stop)
    within = {"resource__in": rows, "stop_at__gt": start, "start_at__lt": stop}
    steps: dict[int, dict[tuple[int, str], list[facts.TagStep]]] = defaultdict(lambda: defaultdict(list))
    stored_steps = models.TagStep.objects.filter(**within)
    for step in stored_steps.annotate(tag_name=F("tag__name")).order_by("position", "start_at"):
        steps[step.resource_id][step.tag_id, step.tag_name].append(step.fact())
    ended = {row.tag_id: row.fact() for row in models.Termination.objects.filter(tag__in=stored_steps.values("tag"))}
    orders, blocks, allocations = defaultdict(list), defaultdict(list), defaultdict(list)
    for order in models.Order.objects.filter(**within):
        orders[order.resource_id].append(order.fact(rows[order.resource_id].name))
    for block in _blocks(start - targets.FRESH, stop).filter(resource__in=rows):
        blocks[block.resource_id].append(block)
    for dated in models.Allocation.objects.filter(resource__in=rows, start_at__lt=stop).order_by("start_at"):
        allocations[dated.resource_id].append(dated.fact(rows[dated.resource_id].name))
    bought = models.Supplemental.objects.filter(stop_at__gt=start, start_at__lt=stop).select_related("resource")
    supplemental = [each.fact(each.resource.name if each.resource else "") for each in bought]
    return {
        row: Plant(
            resource=row.fact(),
            frame=frame,
            tariff=tariff,
            tags=[facts.Tag(name, row.name, tuple(its), ended.get(tag)) for (tag, name), its in steps[pk].items()],
            orders=orders[pk],
            readings=records.decoded(blocks[pk]).series,
            allocations=allocations[pk],
            supplemental=supplemental,
        )
        for pk, row in rows.items()
    }


def _blocks(start: datetime, stop: datetime) -> QuerySet[models.ReadingBlock]:
    # A day's block can hold a reading of up to 25 hours, so none that began three days ago reaches `start`.
    began = start - 3 * clock.DAY * clock.MINUTE, stop
    return models.ReadingBlock.objects.filter(source=records.BPA, start_at__range=began, metered_until__gt=start)


def pools(found: dict[Resource, Plant], at: datetime) -> list[list[Plant]]:
    """Group plants by their target. A simulated plant never shares one with a real plant, whatever its group's name."""
    return [
        pool
        for simulated in (False, True)
        for pool in targets.pools((plant for row, plant in found.items() if row.customer.simulated == simulated), at)
    ]


def hour_frame(at: datetime) -> MinuteRange:
    start = clock.down(clock.hour_of(at))
    return MinuteRange(start, start + clock.HOUR)
