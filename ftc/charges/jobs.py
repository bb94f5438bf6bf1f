"""From changed records to jobs, and from jobs to reassessment."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from ftc.charges import operations
from ftc.rules import episodes
from portal.billing.approvals import holds
from portal.billing.approvals.amounts import Scope
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records.changes import Changes, Touched, records_changed
from portal.records.models import Order, Resource

ASSESS, FAN_OUT = "ftc.assess", "ftc.fan_out"
TABLES = {"resources", "tags", "terminations", "orders", "meter", "prices", "tariff", "waivers"}
ALL_TIME = 0, 200 * 366 * clock.DAY


def connect() -> None:
    records_changed.connect(_on_change)
    queue.register(ASSESS, _assess)
    queue.register(FAN_OUT, _fan_out)


def waiting(resource_ids: Iterable[int]) -> QuerySet[Job]:
    """The jobs that may yet change those resources' charges, failed ones first."""
    jobs = Job.objects.filter(Q(kind=FAN_OUT) | Q(kind=ASSESS, key__in=[str(pk) for pk in resource_ids]))
    return jobs.exclude(attempts=0, due_at__gt=Now()).order_by("-error")  # the minute in progress is not yet owed


def behind(resource_ids: Collection[int]) -> bool:
    """Ask before reading the charges, or a job that ends in between makes old figures look current."""
    return bool(resource_ids) and waiting(resource_ids).exists()


def _on_change(changes: Changes, **kwargs: Any) -> None:
    by_resource = defaultdict(list)
    for touched in (each for each in changes.touched if each.table in TABLES):
        by_resource[touched.resource_id].append(touched)
    # Prices and the tariff find their resources after the commit. Looking now would miss a concurrent load's orders.
    if shared := by_resource.pop(None, None):
        queue.add(FAN_OUT, {"": _payload(shared)}, changes.at)
    payloads = {pk: _payload(touched) for pk, touched in by_resource.items() if pk}
    needed = {
        str(pk): each
        for pk, each in payloads.items()
        if changes.removes or _orders_near(each).filter(resource=pk).exists()
    }
    due_at = _end_of_minute(changes)
    if due_at:
        pending = Job.objects.filter(kind=ASSESS, key__in=needed, due_at=due_at, attempts=0)
        covered = {job.key for job in pending if job.payload == needed[job.key]}
        needed = {key: payload for key, payload in needed.items() if key not in covered}
    queue.add(ASSESS, needed, changes.at, due_at)


def _end_of_minute(changes: Changes) -> datetime | None:
    """Telemetry that only adds to the minute in progress waits for its end, or each post would make a version."""
    minute = clock.down(changes.at)
    only_adds = changes.from_feed and not changes.corrections and all(each.table == "meter" for each in changes.touched)
    if only_adds and changes.earliest_reading and clock.down(changes.earliest_reading) == minute:
        return clock.instant(minute + 1)
    return None


def _payload(touched: list[Touched]) -> dict[str, Any]:
    return {
        "spans": [list(span) for span in clock.union(map(_reach, touched))],
        "tables": sorted({each.table for each in touched}),
    }


def _reach(touched: Touched) -> tuple[int, int]:
    """The minutes whose result the change can affect directly. A later Touch Line effect stays inside the episode."""
    if touched.span is None:
        return ALL_TIME
    frame = MinuteRange(clock.down(touched.span[0]), clock.up(touched.span[1]))
    if touched.table == "prices":
        return clock.floor_to(frame.start, clock.HOUR), clock.ceil_to(frame.stop, clock.HOUR)
    if touched.table != "meter":
        frame = episodes.reach(frame)
    return frame.start, frame.stop


def _orders_near(payload: dict[str, Any]) -> QuerySet[Order]:
    start, stop = clock.instant(payload["spans"][0][0]), clock.instant(payload["spans"][-1][1])
    return Order.objects.filter(Q(stop_at__gt=start) | Q(is_open=True), start_at__lt=stop)


def _fan_out(job: Job, now: datetime) -> None:
    # By name, as a load locks them. The jobs take the import's time, by which a hold finds its author.
    resource_ids = _orders_near(job.payload).order_by("resource__name").values_list("resource", flat=True).distinct()
    queue.add(ASSESS, {str(pk): job.payload for pk in resource_ids}, job.created_at)


def _assess(job: Job, now: datetime) -> None:
    resource = Resource.objects.select_for_update(no_key=True).get(pk=job.key)
    spans = [(start, stop) for start, stop in job.payload["spans"]]
    with holds.watched(Scope([resource.customer_id], "ftc", str(resource.pk)), job, now):
        operations.reassess(resource, spans, job.payload["tables"], now)
