"""A Pacific month's charges for each resource, totalled by the database."""

from collections import Counter
from datetime import date

from django.db.models import Case, Q, QuerySet, Sum, When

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
    # Only a charge that runs across the month's first or last midnight has to be taken apart.
    across, cents = Case(When(~inside, then="current__intervals__packed")), Counter[int]()
    for resource_id, packed, whole in charges.values_list("resource", across).annotate(Sum("current__cents")):
        figures = IntervalFigures.LAYOUT.iter_unpack(packed or b"")
        cents[resource_id] += sum(its for first, its, *_ in figures if first in minutes) if packed else whole
    return cents
