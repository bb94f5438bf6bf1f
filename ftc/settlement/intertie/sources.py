"""Work out intertie failure charges from the stored records. Nothing here writes."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import groupby

from django.db.models import F, Max, Min, QuerySet

from ftc.charges.inputs import span
from ftc.evidence.facts import loadable
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.results import Found
from portal.core import clock
from portal.core import settlement_tariff as parameters
from portal.core.facts import Dataset
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.files import limits
from portal.records import models
from portal.records import queries as records


def steps(frame: MinuteRange) -> QuerySet[models.Transaction]:
    start, stop = span(frame)
    longest = timedelta(days=limits.TRANSACTION_DAYS)
    return models.Transaction.objects.filter(start_at__gt=start - longest, start_at__lt=stop, stop_at__gt=start)


def transaction_days(start: int, stop: int) -> list[MinuteRange]:
    """Return the EST days of those minutes, from the first transaction there to the last."""
    whole = MinuteRange(intertie.day_of(start), intertie.day_of(stop - 1) + clock.DAY)
    found = steps(whole).aggregate(first=Min("start_at"), last=Max("stop_at"))
    if not found["first"]:
        return []
    first, last = intertie.day_of(max(start, clock.down(found["first"]))), min(stop, clock.up(found["last"]))
    return [MinuteRange(day, day + clock.DAY) for day in range(first, last, clock.DAY)]


def failures(day: MinuteRange, tariff: Tariff) -> Iterator[Found]:
    start, stop = span(day)
    rows = (
        steps(day)
        .filter(realtime_kw__lt=F("predispatch_kw"))
        .select_related("customer")
        .order_by("customer__simulated", "pk")
    )
    for simulated, group in groupby(rows, lambda row: row.customer.simulated):
        conditions = models.Condition.objects.filter(
            start_at__lt=stop, stop_at__gt=start, simulated__in={False, simulated}
        )
        seconds = day.start * 60, day.stop * 60
        dataset = Dataset(
            transactions=[
                replace(t, start=max(t.start, start), stop=min(t.stop, stop)) for t in (r.fact() for r in group)
            ],
            prices={n: records.prices(n, start, stop, simulated=simulated).clipped(*seconds) for n in intertie.SERIES},
            conditions=[each.fact() for each in conditions],
            tariff=loadable(tariff.values([parameters.EXPORT_BIAS])),
        )
        for result in intertie.results(dataset, tariff):
            own = [each for each in dataset.transactions if each.transaction_id == result.subject]
            yield Found(result, simulated, partial(replace, dataset, transactions=own))
