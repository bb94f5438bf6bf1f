"""Which changes to the records call for a resource to be assessed again, and when."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet

from ftc.charges import operations
from ftc.rules import episodes
from portal.billing import jobs
from portal.billing.jobs import Payload, ResourceJob, Spans
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.jobs.models import Job
from portal.records.changes import Changes
from portal.records.models import Order, Resource

ASSESS, FAN_OUT = "ftc.assess", "ftc.fan_out"
TABLES = {"resources", "tags", "terminations", "orders", "meter", "prices", "tariff", "waivers"}


class AssessJob(ResourceJob):
    name, fan_out, tables = ASSESS, FAN_OUT, TABLES

    def reach(self, table: str, changed: MinuteRange) -> tuple[int, int]:
        """Return the minutes that a change affects directly. A later Touch Line effect stays inside the episode."""
        if table == "prices":
            return super().reach(table, changed)
        reached = changed if table == "meter" else episodes.reach(changed)
        return reached.start, reached.stop

    def reached(self, payload: Payload) -> QuerySet[Resource]:
        return Resource.objects.filter(pk__in=_orders_near(payload).values("resource"))

    def needed(self, payloads: dict[int, Payload], changes: Changes) -> list[int]:
        return [pk for pk, its in payloads.items() if changes.removes or _orders_near(its).filter(resource=pk).exists()]

    def due_at(self, payload: Payload, changes: Changes) -> datetime | None:
        """Telemetry that only adds to the minute in progress waits for its end, or each post would make a version."""
        minute, earliest = clock.down(changes.at), changes.earliest_reading
        if not changes.from_feed or changes.corrections or not earliest or clock.down(earliest) != minute:
            return None
        return clock.instant(minute + 1) if all(each.table == "meter" for each in changes.touched) else None

    def compute(self, resource: Resource, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        operations.reassess(resource, spans, tables, now)


def waiting(resource_ids: Iterable[int]) -> QuerySet[Job]:
    """Return the jobs that may yet change those resources' charges, failed ones first."""
    return jobs.waiting([ASSESS, FAN_OUT], resource_ids)


def behind(resource_ids: Collection[int]) -> bool:
    """Return whether any job is waiting. Ask before reading the charges, or old figures may look current."""
    return bool(resource_ids) and waiting(resource_ids).exists()


def _orders_near(payload: Payload) -> QuerySet[Order]:
    start, stop = clock.instant(payload["spans"][0][0]), clock.instant(payload["spans"][-1][1])
    return Order.objects.filter(Q(stop_at__gt=start) | Q(is_open=True), start_at__lt=stop)
