"""Stored records as facts. These serve workers and loads; a page must get its resource through the gate first."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import islice
from typing import Any, TypeVar

from django.db.models import Max, Q, QuerySet

from portal.audit.models import Entry
from portal.core import clock, facts
from portal.core import tags as tag_arithmetic
from portal.core.series import Series, overlay
from portal.core.tariff import Tariff
from portal.files import limits
from portal.files.errors import quoted
from portal.files.reading import Known
from portal.files.tables.spacing import commonest
from portal.records import blocks
from portal.records.models import (
    Allocation,
    Order,
    OtherName,
    Price,
    ReadingBlock,
    Resource,
    Tag,
    TagStep,
    TariffValue,
    Waiver,
)

T = TypeVar("T")
BPA = facts.MeterSource.BPA
# How far ahead of ours a feed's clock may be. A sample from the future makes every true one late until then.
CLOCK_SKEW = timedelta(minutes=1)
# How long before an instant the block that holds its reading can have begun.
_BLOCK_REACH = timedelta(seconds=blocks.DAY + limits.READING_SECONDS)
_STEP = "stop_at", "kw", "submitted_at", "status", "decided_at", "reason"
_STATUSES = {status.value: status for status in facts.RequestStatus}


def batches(items: Iterable[T], size: int = 500) -> Iterator[list[T]]:
    """Yield the items in lists that are short enough for SQL's IN on either database."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def reading_blocks(resource: Resource, source: str, start: datetime, stop: datetime) -> QuerySet[ReadingBlock]:
    return ReadingBlock.objects.filter(
        resource=resource, source=source, start_at__gt=start - _BLOCK_REACH, start_at__lt=stop, metered_until__gt=start
    )


def decoded(rows: Iterable[ReadingBlock]) -> blocks.Sourced:
    return blocks.decode_all((clock.second_of(row.start_at), row.data) for row in rows)


def readings(
    resource: Resource, start: datetime, stop: datetime, source: str = BPA, *, near: Sequence[clock.Span] = ()
) -> Series:
    """Return the readings in a span. With `near`, readings that touch none of those spans may be left out."""
    rows = reading_blocks(resource, source, start, stop)
    if len(near) > 1:  # blocks are few, so picking among them here is quicker than naming each span in SQL
        opens, closes = zip(*near, strict=True)
        extents = rows.values_list("start_at", "metered_until")
        rows = rows.filter(start_at__in={a for a, b in extents if bisect_right(closes, a) < bisect_left(opens, b)})
    found = sorted(rows.values_list("start_at", "data"))
    series = blocks.decode_all((clock.second_of(at), data) for at, data in found).series
    return series.overlapping(clock.second_of(start), clock.second_of(stop))


def sourced_readings(resource: Resource, start: datetime, stop: datetime, source: str = BPA) -> blocks.Sourced:
    """Return the readings in a span, each with the id of its import."""
    found = decoded(reading_blocks(resource, source, start, stop))
    return found.take((found.series.stop > clock.second_of(start)) & (found.series.start < clock.second_of(stop)))


def _near(rows: QuerySet[Any, T], spans: Sequence[clock.Span]) -> set[T]:
    """Return the rows that touch any of the ordered spans. The caller has already left out those beyond them all."""
    if len(spans) <= 1:
        return set(rows)

    def touching(opens: datetime, closes: datetime) -> Q:
        return Q(start_at__lt=closes, stop_at__gt=opens)

    found: set[T] = set()
    for batch in batches(spans, 30):
        any_span = Q(*(touching(*span) for span in batch), _connector=Q.OR)
        found.update(rows.filter(touching(batch[0][0], batch[-1][1]), any_span))
    return found


def metered_until(resource: Resource) -> datetime | None:
    rows = ReadingBlock.objects.filter(resource=resource, source=BPA)
    latest = rows.aggregate(at=Max("start_at"))["at"]
    return rows.filter(start_at__gt=latest - _BLOCK_REACH).aggregate(at=Max("metered_until"))["at"] if latest else None


def orders(resource: Resource, start: datetime, stop: datetime) -> list[facts.Order]:
    rows = Order.objects.filter(resource=resource, stop_at__gt=start, start_at__lt=stop)
    return [row.fact(resource.name) for row in rows]


def tags(resource: Resource, start: datetime, stop: datetime, naming: Collection[str] = ()) -> list[facts.Tag]:
    """Return the tags with a step in the span, and steps at any time whose reason may name a tag in `naming`."""
    return tags_in(resource, [(start, stop)], naming)


def tags_in(resource: Resource, spans: Sequence[clock.Span], naming: Collection[str] = ()) -> list[facts.Tag]:
    """Return what `tags` does, for several spans that are in order and apart."""
    steps = TagStep.objects.filter(resource=resource).values_list("position", "start_at", "pk", "tag", *_STEP)
    found = _near(steps.filter(stop_at__gt=spans[0][0], start_at__lt=spans[-1][1]), spans)
    for codes in batches({tag_arithmetic.code(tag_id) for tag_id in naming}, 200):
        found.update(steps.exclude(reason="").filter(reason__regex="|".join(map(re.escape, codes))))
    by_tag = defaultdict(list)
    for _, begins, _, tag, ends, kw, submitted_at, status, decided_at, reason in sorted(found):
        by_tag[tag].append(facts.TagStep(begins, ends, kw, submitted_at, _STATUSES[status], decided_at, reason))
    named = Tag.objects.values_list("pk", "name", "termination__submitted_at", "termination__start_at")
    about = {
        pk: (name, facts.Termination(ended_at, ends) if ended_at else None)
        for batch in batches(by_tag)
        for pk, name, ended_at, ends in named.filter(pk__in=batch)
    }
    return [facts.Tag(about[pk][0], resource.name, tuple(rows), about[pk][1]) for pk, rows in by_tag.items()]


def waivers(
    resource: Resource, start: datetime, stop: datetime, penalty: facts.Penalty = facts.Penalty.FTC
) -> list[facts.Waiver]:
    rows = Waiver.objects.filter(resource=resource, penalty=penalty, stop_at__gt=start, start_at__lt=stop)
    return [row.fact(resource.name) for row in rows]


def price_rows(series: str, start: datetime, stop: datetime) -> QuerySet[Price]:
    latest = stop + timedelta(seconds=limits.PRICE_SECONDS)
    return Price.objects.filter(series=series, stop_at__range=(start, latest), start_at__lt=stop).order_by("stop_at")


def as_series(rows: Iterable[Price]) -> Series:
    return Series.of((clock.second_of(row.start_at), clock.second_of(row.stop_at), row.millionths) for row in rows)


def prices(
    series: facts.PriceSeries,
    start: datetime,
    stop: datetime,
    *,
    simulated: bool = False,
    near: Sequence[clock.Span] = (),
) -> Series:
    """Return the prices in a span. With `simulated`, the demo's prices fill the time that real ones leave.

    With `near`, prices that touch none of those spans may be left out.
    """
    columns = price_rows(series, start, stop).values_list("start_at", "stop_at", "millionths", "simulated")
    real: list[tuple[int, int, int]] = []
    demo: list[tuple[int, int, int]] = []
    for begins, ends, millionths, is_demo in sorted(_near(columns, near)):
        (demo if is_demo else real).append((clock.second_of(begins), clock.second_of(ends), millionths))
    return overlay(Series.of(demo), Series.of(real)).merged if simulated else Series.of(real)


def tariff() -> Tariff:
    return Tariff(row.fact() for row in TariffValue.objects.all())


class Stored(Known):
    """What the database already holds, for new input to refer to."""

    def __init__(self, *, move_resources: bool = False, now: datetime | None = None) -> None:
        self.move_resources = move_resources
        self.latest_sample = now and now + CLOCK_SKEW

    def groups(self) -> Collection[str]:
        dated = Allocation.objects.values_list("group", flat=True).distinct()
        return {name for name in (*dated, *Resource.objects.values_list("group", flat=True)) if name}

    def links(self) -> Mapping[str, str]:
        return dict(Resource.objects.filter(held_until=None).values_list("name", "link"))

    def readings(self, resource: str, source: str, start: int, stop: int) -> Series:
        rows = Resource.objects.filter(name=resource).order_by("pk")
        return Series.join(readings(row, clock.at_second(start), clock.at_second(stop), source) for row in rows)

    def prices(self, series: facts.PriceSeries, start: int, stop: int) -> Series:
        return prices(series, clock.at_second(start), clock.at_second(stop))

    def resources(self) -> Collection[str]:
        return set(Resource.objects.values_list("name", flat=True))

    def owners(self) -> Collection[tuple[str, str]]:
        return set(Resource.objects.values_list("customer__name", "name"))

    def other_names(self) -> Mapping[str, str]:
        return dict(OtherName.objects.values_list("name", "resource"))

    def capacities(self) -> Mapping[str, int | None]:
        return dict(Resource.objects.filter(held_until=None).values_list("name", "capacity_kw"))

    def holds_tariff_value(self, value: facts.TariffValue) -> bool:
        return TariffValue.objects.filter(parameter=value.parameter, start_at=value.start, value=value.value).exists()

    def former_names(self) -> Mapping[str, str]:
        """Return customers' present names by their former ones, from the audit trail, which nothing can change."""
        rows = Entry.objects.filter(action="customer.renamed").order_by("pk").values_list("before", "customer__name")
        return {before["name"].casefold(): name for before, name in rows}

    def tag_resources(self, tag_ids: Collection[str]) -> Mapping[str, str]:
        rows = Tag.objects.values_list("name", "resource__name")
        return {tag_id: resource for batch in batches(tag_ids) for tag_id, resource in rows.filter(name__in=batch)}

    def spacing(self, resource: str, source: str, near: int) -> int | None:
        rows = ReadingBlock.objects.filter(resource__name=resource, source=source).order_by("start_at")
        row = rows.filter(start_at__lte=clock.at_second(near)).last() or rows.first()
        if not row:
            return None
        series = decoded([row]).series
        return commonest(series.stop - series.start)[0]

    def objection(self, resource: str, customer: str) -> str | None:
        present = Resource.objects.filter(name=resource, held_until=None)
        owner = present.values_list("customer__name", flat=True).first()
        if owner in (None, customer) or self.move_resources:
            return None
        return (
            f"{quoted(resource)} belongs to {quoted(owner or '')}. Moving it would show all of its history to "
            f"{quoted(customer)}. If it was sold, record the change of owner and its date instead. If the stored "
            "customer is a mistake, load this file with --move-resources"
        )
