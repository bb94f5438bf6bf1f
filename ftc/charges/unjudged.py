"""What no charge stands for, so that a total of $0 is never taken for compliance."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from portal.accounts import installation
from portal.core import clock, signals
from portal.records import queries
from portal.records.models import Order, ReadingBlock, Resource, SentHour

MOST_HOURS = 20


@dataclass(frozen=True, slots=True)
class Unjudged:
    without_orders: list[str]  # the resources that have readings and no order
    without_target: list[tuple[str, datetime, datetime]]  # the latest times of a Limit with no target, by resource


def within(resources: QuerySet[Resource], start: datetime, stop: datetime) -> Unjudged:
    """Return what was not judged in a span. The resources must have come through the gate."""
    its = {"resource": OuterRef("pk"), "start_at__lt": stop}
    metered = ReadingBlock.objects.filter(**its, source=queries.BPA, metered_until__gt=start)
    idle = resources.filter(Exists(metered), ~Exists(Order.objects.filter(**its, stop_at__gt=start)))
    hours = SentHour.objects.filter(resource__in=resources, lacks_target=True, start_at__lt=stop)
    latest = hours.filter(start_at__gte=clock.hour_of(start)).select_related("resource").order_by("-start_at")
    limits = (
        limit
        for hour in (latest[:MOST_HOURS] if installation.is_own() else ())
        for limit in signals.limits(hour.signals(hour.resource.name))
    )
    return Unjudged(
        sorted(set(idle.values_list("name", flat=True))),
        [(limit.resource, *span) for limit in limits if (span := limit.without_target)],
    )
