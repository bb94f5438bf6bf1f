"""Which changes to the records call for a resource to be assessed again, and when."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet

from ftc.charges import operations, unreleased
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
        return Resource.objects.filter(pk__in=_orders_near(*_hull(payload)).values("resource"))

    def needed(self, payloads: dict[int, Payload], changes: Changes) -> list[int]:
        """Return the resources that have an order near their change. Mark those whose order has stood for a day."""
        if changes.removes or not payloads:
            return list(payloads)
        spans = {pk: _hull(its) for pk, its in payloads.items()}
        whole = min(start for start, _ in spans.values()), max(stop for _, stop in spans.values())
        found = set()
        orders = _orders_near(*whole).filter(resource__in=payloads)
        for pk, start, stop, is_open in orders.values_list("resource", "start_at", "stop_at", "is_open"):
            if start < spans[pk][1] and (is_open or stop > spans[pk][0]):
                found.add(pk)
                if is_open and changes.at - start >= unreleased.TOO_LONG:
                    payloads[pk]["has_stood"] = True
        return [pk for pk in payloads if pk in found]

    def due_at(self, payload: Payload, changes: Changes) -> datetime | None:
        """Let one assessment serve the posts of a minute or, once an order has stood for a day, of an hour."""
        if payload.get("has_stood") and changes.adds_live_readings:
            return clock.instant(clock.ceil_to(clock.down(changes.at) + 1, clock.HOUR))
        return changes.end_of_minute()

    def compute(self, resource: Resource, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        # Every job is asked, because this one sees a correction even if another was queued for it.
        queued = Job.objects.filter(kind__in=self.names, key__in=["", resource.pk], payload__has_key="corrector")
        operations.reassess(resource, spans, tables, now, set(queued.values_list("payload__corrector", flat=True)))


def waiting(resource_ids: Iterable[int]) -> QuerySet[Job]:
    """Return the jobs that may yet change those resources' charges, failed ones first."""
    return jobs.waiting([ASSESS, FAN_OUT], resource_ids)


def behind(resource_ids: Collection[int]) -> bool:
    """Return whether any job is waiting. Ask before reading the charges, or old figures may look current."""
    return bool(resource_ids) and waiting(resource_ids).exists()


def _hull(payload: Payload) -> clock.Span:
    return clock.instant(payload["spans"][0][0]), clock.instant(payload["spans"][-1][1])


def _orders_near(start: datetime, stop: datetime) -> QuerySet[Order]:
    return Order.objects.filter(Q(stop_at__gt=start) | Q(is_open=True), start_at__lt=stop)
