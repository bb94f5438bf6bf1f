"""A report's facts, read through the gate."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import compress
from typing import Any, cast

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, QuerySet

from ftc.charges import jobs, month_totals, progress, unjudged
from ftc.charges import queries as charges
from ftc.charges.models import Charge, Outcome
from ftc.report import amounts, measures, periods
from ftc.report.amounts import Amount
from ftc.report.periods import Period
from ftc.rules import archive, explain
from ftc.rules.assessment import Assessment
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.billing import money
from portal.core import clock
from portal.core.facts import Channel, ResourceKind
from portal.records import queries as records
from portal.records.models import Order, ReadingBlock, Resource, SentHour, TagStep

_DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Event:
    """The part of an episode that lies in one month."""

    charge_id: int
    plant: Resource
    month: date
    start: datetime
    orders_text: str
    responses: list[measures.Response]  # to the orders that start in the month
    given_up: int | None  # kW-seconds
    penalty: Decimal
    missing_minutes: int
    provisional: bool
    causes: str


@dataclass(frozen=True, slots=True)
class Report:
    period: Period
    subject: str
    plants: list[Resource]
    events: list[Event]
    # Each plant's penalty in each month of the trend. A month is left out if the plant's data cannot say.
    penalties: dict[tuple[Resource, date], Decimal]
    partly_read: set[tuple[Resource, date]]  # the readings start after the month's first day or end before its last
    billed: list[Amount]
    claimed: list[Amount] | None  # None: the reader may not see claims
    recovered: list[Amount] | None
    undivided: set[tuple[int, date]]  # the customers and months with a claim that is not by plant
    unsignalled: list[str]  # an own copy's wind plants whose Limits are not known
    lacks_target: bool  # a Limit came with no target
    behind: bool  # stored data is waiting for a worker
    made_at: datetime

    @property
    def title(self) -> str:
        return f"Dispatch orders and penalties, {self.period.name}"

    @property
    def simulated(self) -> bool:
        return any(plant.customer.simulated for plant in self.plants)


def report(user: User, period: Period, now: datetime, customer: str = "", resource: str = "") -> Report:
    rows = gate.visible(user, Resource).select_related("customer").order_by("name", "pk")
    rows = rows.filter(**{lookup: name for lookup, name in (("customer__name", customer), ("name", resource)) if name})
    plants = {row.pk: row for row in rows}
    behind = jobs.behind(plants)
    standing = charges.charges(user).filter(resource__in=plants).exclude(current__outcome=Outcome.VOIDED)
    # A whole customer's amount belongs to no one plant.
    wanted = {(row.customer_id, name) for row in plants.values() for name in (row.name, resource or None)}
    pairs = list(amounts.claimed_and_recovered(user, period.months))
    disputed = [pair for pair in pairs if pair[0][:2] in wanted]
    sees_claims, span = installation.is_own() or not user.plants, periods.span(period.months)
    return Report(
        period=period,
        subject=resource or ", ".join(sorted({row.customer.name for row in plants.values()})),
        plants=list(plants.values()),
        events=sorted(_events(standing, plants, period, now), key=lambda each: (each.start, each.plant.name)),
        penalties=_penalties(standing, plants, _matching(rows, plants, period.trend, _has_data), period.trend),
        partly_read=_matching(rows, plants, period.trend, lambda month: _lacks_an_end(month, now)),
        billed=[each for each in amounts.billed(user, period.months) if each[:2] in wanted],
        claimed=[claimed for claimed, _ in disputed] if sees_claims else None,
        recovered=[recovered for _, recovered in disputed] if sees_claims else None,
        undivided={(each.customer_id, each.month) for each, _ in pairs if each.resource is None},
        unsignalled=_unsignalled(rows, *span) if installation.is_own() else [],
        lacks_target=bool(unjudged.within(rows, *span).without_target),
        behind=behind,
        made_at=now,
    )


def _events(standing: QuerySet[Charge], plants: dict[int, Resource], period: Period, now: datetime) -> Iterator[Event]:
    start, stop = periods.span(period.months)
    overlapping = standing.filter(start_at__lt=min(stop, now), current__stop_at__gt=start).order_by("start_at")
    by_plant: dict[Resource, dict[int, Assessment]] = defaultdict(dict)
    for plant_id, pk, packed in overlapping.values_list("resource", "pk", "current__result"):
        by_plant[plants[plant_id]][pk] = progress.so_far(archive.unpack_assessment(packed), now)
    for plant, its in by_plant.items():
        before = {pk: measures.minute_before(assessment) for pk, assessment in its.items()}
        near = clock.union((clock.instant(minute), clock.instant(minute + 1)) for minute in before.values())
        readings = records.readings(plant, near[0][0], near[-1][1], near=near)
        for pk, assessment in its.items():
            kw = int(readings.minute_averages(before[pk], before[pk] + 1)[0])
            yield from (each for each in _by_month(pk, plant, assessment, kw, now) if each.month in period.months)


def _by_month(pk: int, plant: Resource, assessment: Assessment, kw_before: int, now: datetime) -> Iterator[Event]:
    responses, frame = list(measures.responses(assessment, clock.down(now))), assessment.frame
    month = periods.month_of(min(order.start for order in assessment.orders))
    while (start := clock.down(clock.pacific_midnight(month))) < frame.stop:
        stop = clock.down(clock.pacific_month(month)[1])
        minutes = assessment.minutes.between(start, stop)
        intervals = [each for each in assessment.intervals if start <= each.start < stop]
        yield Event(
            charge_id=pk,
            plant=plant,
            month=month,
            start=clock.instant(max(start, frame.start)),
            orders_text=", ".join(map(explain.named, assessment.orders[:3])) + " and more" * (len(responses) > 3),
            responses=[each for each in responses if start <= clock.down(each.order.start) < stop],
            given_up=measures.given_up(minutes, kw_before),
            penalty=sum((each.charge for each in intervals), money.amount(0)),
            missing_minutes=sum(each.missing_minutes for each in intervals),
            provisional=assessment.provisional,
            causes=" ".join(measures.causes(minutes, responses)),
        )
        month = periods.shifted(month, 1)


def _matching(
    rows: QuerySet[Resource], plants: dict[int, Resource], months: list[date], test: Callable[[date], Any]
) -> set[tuple[Resource, date]]:
    """Return each plant and month for which the database finds the test true, in one query."""
    answers = rows.values_list("pk", *map(test, months))
    return {(plants[pk], month) for pk, *its in answers for month in compress(months, its)}


def _penalties(
    standing: QuerySet[Charge], plants: dict[int, Resource], known: set[tuple[Resource, date]], months: list[date]
) -> dict[tuple[Resource, date], Decimal]:
    found = dict.fromkeys(known, money.amount(0))
    for month in months:
        for pk, cents in month_totals.recomputed(standing, month).items():
            if cents:
                found[plants[pk], month] = money.amount(cents)
    return found


def _unsignalled(rows: QuerySet[Resource], start: datetime, stop: datetime) -> list[str]:
    its = {"resource": OuterRef("pk"), "start_at__gte": start, "start_at__lt": stop}
    sent = Exists(SentHour.objects.filter(**its)) | Exists(Order.objects.filter(**its, channel=Channel.SIGNAL))
    return list(rows.filter(~sent, kind=ResourceKind.WIND).values_list("name", flat=True))


def _has_data(month: date) -> Exists:
    """Match a resource whose records can show that a month had no penalty.

    That takes readings. An own copy also needs tags or orders, or it would take an order that it lacks for none.
    """
    start, stop = clock.pacific_month(month)
    blocks = _blocks(start, stop).filter(metered_until__lte=stop)  # a block can begin the evening before its readings
    tags = TagStep.objects.filter(resource=OuterRef("resource"), stop_at__gt=start, start_at__lt=stop)
    orders = Order.objects.filter(resource=OuterRef("resource"), stop_at__gt=start, start_at__lt=stop)
    return Exists(blocks.filter(Exists(tags) | Exists(orders)) if installation.is_own() else blocks)


def _lacks_an_end(month: date, now: datetime) -> Any:
    start, stop = clock.pacific_month(month)
    stop = min(stop, now)
    both = Exists(_blocks(start, start + _DAY)) & Exists(_blocks(stop - _DAY, stop))
    return ExpressionWrapper(~both, BooleanField())


def _blocks(start: datetime, stop: datetime) -> QuerySet[ReadingBlock]:
    return records.reading_blocks(cast(Resource, OuterRef("pk")), records.BPA, start, stop)
