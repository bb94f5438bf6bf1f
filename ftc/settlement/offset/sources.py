"""Work out shares of the congestion offset from the stored records. Nothing here writes."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from django.db.models import QuerySet, Sum

from ftc.settlement.offset import rules as offset
from ftc.settlement.results import Found
from portal.core import clock, facts
from portal.core.facts import Dataset
from portal.core.minute_range import MinuteRange
from portal.files import limits
from portal.records import models


def offsets(frame: MinuteRange) -> QuerySet[models.Offset]:
    return models.Offset.objects.filter(stop_at__gt=clock.instant(frame.start), start_at__lt=clock.instant(frame.stop))


def shares(row: models.Offset) -> Iterator[Found]:
    demand = models.Demand.objects.filter(simulated=row.simulated, start_at__gte=row.start_at, start_at__lt=row.stop_at)
    by_customer = dict(demand.values_list("customer__name").annotate(total=Sum("wh")))

    def its_facts(customer: str) -> Dataset:
        own = demand.filter(customer__name=customer).order_by("start_at").values_list("start_at", "wh")
        others = sum(by_customer.values()) - by_customer[customer]
        # The other customers' demand is one sum, split into rows small enough for a table.
        most, name = limits.DEMAND_MWH * 10**6, facts.OTHER_CUSTOMERS
        rest = [
            facts.Demand(name, row.start_at + n * timedelta.resolution, min(others - n * most, most))
            for n in range(others // most + 1)
        ]
        return Dataset(offsets=[row.fact()], demand=[*(facts.Demand(customer, *each) for each in own), *rest])

    for result in offset.share_out(row.fact(), by_customer):
        yield Found(result, row.simulated, partial(its_facts, result.customer))
