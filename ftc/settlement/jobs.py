"""From changed records to jobs, and from jobs to new versions."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from ftc.charges.inputs import span
from ftc.charges.jobs import ALL_TIME
from ftc.settlement import operations
from ftc.settlement.deviation import alerts
from ftc.settlement.deviation import sources as deviation
from ftc.settlement.deviation.rules import hours
from ftc.settlement.intertie import sources as intertie
from ftc.settlement.models import Charge
from ftc.settlement.offset import sources as offset
from ftc.settlement.queries import DEVIATION, FAN_OUT, INTERTIE, OFFSET
from ftc.settlement.results import SettlementKind
from portal.billing.approvals import holds
from portal.billing.approvals.amounts import Scope
from portal.config import database
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import queries as records
from portal.records.changes import Changes, Touched, records_changed
from portal.records.models import ReadingBlock, Resource

_OF_A_RESOURCE = {"resources", "tags", "terminations", "orders", "meter", "targets", "waivers"}
_SHARED = {
    FAN_OUT: {"prices", "tariff"},
    OFFSET: {"offsets", "demand"},
    INTERTIE: {"transactions", "conditions", "prices", "tariff"},
}


def connect() -> None:
    records_changed.connect(_on_change)
    for name, handler in ((DEVIATION, _deviation), (FAN_OUT, _fan_out), (OFFSET, _offset), (INTERTIE, _intertie)):
        queue.register(name, handler)


def _on_change(changes: Changes, **kwargs: Any) -> None:
    for name, tables in _SHARED.items():
        if touched := [each for each in changes.touched if each.table in tables]:
            queue.add(name, {"": _payload(touched)}, changes.at)
    by_resource = defaultdict(list)
    for each in changes.touched:
        if each.table in _OF_A_RESOURCE:
            by_resource[each.resource_id].append(each)
    payloads = {str(pk): _payload(touched) for pk, touched in by_resource.items()}
    hour = clock.down(clock.hour_of(changes.at))
    # What bears only on the hour in progress waits for its end, so that a live feed makes one job an hour.
    later = {key: each for key, each in payloads.items() if each["spans"] == [[hour, hour + clock.HOUR]]}
    if changes.from_feed and later:
        due_at = clock.instant(hour + clock.HOUR)
        pending = set(Job.objects.filter(kind=DEVIATION, due_at=due_at, attempts=0).values_list("key", flat=True))
        queue.add(DEVIATION, {key: each for key, each in later.items() if key not in pending}, changes.at, due_at)
        payloads = {key: each for key, each in payloads.items() if key not in later}
    # A resource whose readings have all been voided still has charges to bring to nothing.
    metered = ReadingBlock.objects.filter(source=records.BPA, resource=OuterRef("pk"))
    charged = Charge.objects.filter(kind=SettlementKind.DEVIATION, subject=OuterRef("name"))
    judged = Resource.objects.filter(Exists(metered) | Exists(charged), pk__in=[int(key) for key in payloads])
    queue.add(DEVIATION, {str(pk): payloads[str(pk)] for pk in judged.values_list("pk", flat=True)}, changes.at)


def _payload(touched: list[Touched]) -> dict[str, Any]:
    spans = (
        (clock.down(clock.hour_of(each.span[0])), clock.ceil_to(clock.up(each.span[1]), clock.HOUR))
        if each.span
        else ALL_TIME
        for each in touched
    )
    return {"spans": [list(each) for each in clock.union(spans)], "tables": sorted({each.table for each in touched})}


def _fan_out(job: Job, now: datetime) -> None:
    """A price can change only hours that are flagged already. A tariff value can flag others."""
    resources = Resource.objects.order_by("name", "pk")  # the order in which they are locked
    if "tariff" not in job.payload["tables"]:
        whole = MinuteRange(job.payload["spans"][0][0], job.payload["spans"][-1][1])
        resources = resources.filter(name__in=_charges(SettlementKind.DEVIATION, whole).values("subject"))
    # A hold finds the author of a change by the time of its import.
    queue.add(DEVIATION, {str(pk): job.payload for pk in resources.values_list("pk", flat=True)}, job.created_at)


def _charges(kind: SettlementKind, frame: MinuteRange) -> QuerySet[Charge]:
    start, stop = span(frame)
    return Charge.objects.filter(kind=kind, start_at__lt=stop, stop_at__gt=start)


def _deviation(job: Job, now: datetime) -> None:
    resource, tariff = Resource.objects.select_for_update(no_key=True).get(pk=job.key), records.tariff()
    reach = hours.reach(tariff)
    with holds.watched(Scope([resource.customer_id], SettlementKind.DEVIATION, resource.name), job, now):
        # As far as a run can carry a change, in both directions.
        for start, stop in clock.union((start - reach, stop + reach) for start, stop in job.payload["spans"]):
            for frame in _days(resource, start, stop):
                stored = _charges(SettlementKind.DEVIATION, frame).filter(subject=resource.name)
                operations.sync(stored, deviation.deviations(resource, frame, tariff), job.payload["tables"], now)
    if job.payload["spans"][-1][1] >= clock.down(now) - reach:
        alerts.warn(resource, tariff, now)


def _days(resource: Resource, start: int, stop: int) -> list[MinuteRange]:
    """Return the days of those minutes that have readings, or that have a charge although their readings are gone."""
    frames = deviation.metered_days(resource, start, stop)
    first, last = map(clock.down, resource.tenure.span)
    standing = _charges(SettlementKind.DEVIATION, MinuteRange(max(start, first), min(stop, last))).filter(
        subject=resource.name, current__rows__gt=0
    )
    unmetered = {
        day for day in standing.values_list("start_at", "stop_at") if not any(each.overlaps(*day) for each in frames)
    }
    return frames + [MinuteRange(*map(clock.down, day)) for day in sorted(unmetered)]


def _offset(job: Job, now: datetime) -> None:
    database.lock(OFFSET)
    frames, period = [MinuteRange(*each) for each in job.payload["spans"]], ("simulated", "start_at", "stop_at")
    amounts = {(row.simulated, row.start_at, row.stop_at): row for each in frames for row in offset.offsets(each)}
    # An amount that was voided still has its shares to bring to nothing.
    shared = {key for each in frames for key in _charges(SettlementKind.OFFSET, each).values_list(*period).distinct()}
    with holds.watched(Scope(kind=SettlementKind.OFFSET), job, now):
        for key in sorted({*amounts, *shared}):
            stored = Charge.objects.filter(kind=SettlementKind.OFFSET, **dict(zip(period, key, strict=True)))
            operations.sync(stored, offset.shares(amounts[key]) if key in amounts else (), job.payload["tables"], now)


def _intertie(job: Job, now: datetime) -> None:
    database.lock(INTERTIE)
    tariff, days = records.tariff(), set()
    for start, stop in job.payload["spans"]:
        days.update(intertie.transaction_days(start, stop))
        # A day that no transaction reaches any more still has its charges to bring to nothing.
        stored = (
            _charges(SettlementKind.INTERTIE, MinuteRange(start, stop)).values_list("start_at", flat=True).distinct()
        )
        days.update(MinuteRange(clock.down(at), clock.down(at) + clock.DAY) for at in stored)
    with holds.watched(Scope(kind=SettlementKind.INTERTIE), job, now):
        for day in sorted(days, key=lambda each: each.start):
            operations.sync(
                _charges(SettlementKind.INTERTIE, day), intertie.failures(day, tariff), job.payload["tables"], now
            )
