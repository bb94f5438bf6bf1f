"""A Pacific month's charges for each resource, totalled by the database."""

from collections import Counter
from datetime import date

from django.db.models import Q, QuerySet, Sum

from ftc.charges.models import Charge, IntervalFigures
from portal.core import clock


def reaching(charges: QuerySet[Charge], month: date) -> QuerySet[Charge]:
    """Return the charges that may have an interval in the month."""
    start, stop = clock.pacific_month(month)
    return charges.filter(start_at__lt=stop, current__intervals__last_start__gte=clock.down(start)).order_by()


def recomputed(charges: QuerySet[Charge], month: date) -> Counter[int]:
    """Return the cents of the intervals that start in the month, by resource."""
    start, stop = clock.pacific_month(month)
    minutes, charges = range(clock.down(start), clock.down(stop)), reaching(charges, month)
    inside = Q(start_at__gte=start, current__intervals__last_start__lt=minutes.stop)
    cents = Counter(dict(charges.filter(inside).values_list("resource").annotate(Sum("current__cents"))))
    # Only a charge that runs across the month's first or last midnight has to be taken apart.
    for resource_id, packed in charges.exclude(inside).values_list("resource", "current__intervals__packed"):
        cents[resource_id] += sum(
            its for first, its, *_ in IntervalFigures.LAYOUT.iter_unpack(packed) if first in minutes
        )
    return cents
