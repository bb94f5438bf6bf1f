"""From changed records to jobs, and from jobs to reassessment."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet

from ftc.charges import operations
from ftc.rules import episodes
from portal.core import clock
from portal.core.frame import Frame
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records.changes import Changes, Touched, records_changed
from portal.records.models import Order, Resource

ASSESS, FAN_OUT = "ftc.assess", "ftc.fan_out"
ALL_TIME = 0, 200 * 366 * clock.DAY


def connect() -> None:
    records_changed.connect(_on_change)
    queue.register(ASSESS, _assess)
    queue.register(FAN_OUT, _fan_out)


def waiting(resource_ids: Iterable[int]) -> QuerySet[Job]:
    """The jobs that may yet change those resources' charges."""
    return Job.objects.filter(Q(kind=FAN_OUT) | Q(kind=ASSESS, key__in=[str(pk) for pk in resource_ids]))


def _on_change(changes: Changes, **kwargs: Any) -> None:
    by_resource = defaultdict(list)
    for touched in changes.touched:
        by_resource[touched.resource_id].append(touched)
    # Prices and the tariff find their resources after the commit. Looking now would miss a concurrent load's orders.
    if shared := by_resource.pop(None, None):
        queue.add(FAN_OUT, {"": _payload(shared)}, changes.at)
    payloads = {pk: _payload(touched) for pk, touched in by_resource.items() if pk}
    needed = {str(pk): each for pk, each in payloads.items() if _orders_near(each).filter(resource=pk).exists()}
    queue.add(ASSESS, needed, changes.at)


def _payload(touched: list[Touched]) -> dict[str, Any]:
    return {"spans": clock.union(map(_reach, touched)), "tables": sorted({each.table for each in touched})}


def _reach(touched: Touched) -> tuple[int, int]:
    """The minutes whose result the change can affect directly. A later Touch Line effect stays inside the episode."""
    if touched.span is None:
        return ALL_TIME
    frame = Frame(clock.down(touched.span[0]), clock.up(touched.span[1]))
    if touched.table == "prices":
        return clock.floor_to(frame.start, clock.HOUR), clock.ceil_to(frame.stop, clock.HOUR)
    if touched.table != "meter":
        frame = episodes.reach(frame)
    return frame.start, frame.stop


def _orders_near(payload: dict[str, Any]) -> QuerySet[Order]:
    start, stop = clock.instant(payload["spans"][0][0]), clock.instant(payload["spans"][-1][1])
    return Order.objects.filter(Q(stop_at__gt=start) | Q(is_open=True), start_at__lt=stop)


def _fan_out(job: Job, now: datetime) -> None:
    resource_ids = _orders_near(job.payload).values_list("resource", flat=True).distinct()
    queue.add(ASSESS, {str(pk): job.payload for pk in resource_ids}, now)


def _assess(job: Job, now: datetime) -> None:
    resource = Resource.objects.select_for_update(no_key=True).get(pk=job.key)
    operations.reassess(resource, [(start, stop) for start, stop in job.payload["spans"]], job.payload["tables"], now)
